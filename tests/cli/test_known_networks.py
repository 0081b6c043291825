"""The shared networks give their published or independently computed optima on the command line."""

import csv
import json

import pytest

from cflp_xl.cli import main
from tests.conftest import SHARED


def expected_rows():
    path = SHARED / "networks" / "expected.csv"
    if not path.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="the public data is not in ../shared"))]
    with open(path, encoding="utf-8") as file:
        return [
            pytest.param(row, id=row["input"]) for row in csv.DictReader(file) if row["command"] == "solve"
        ]


@pytest.mark.parametrize("row", expected_rows())
def test_a_shared_network_has_its_known_optimum(row, capsys):
    folder = SHARED / "networks" / row["input"]
    assert main(["solve", str(folder), "--layout", "standard", "--time-limit", "300", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["status"] == "optimal"
    assert result[row["key"]] == pytest.approx(float(row["value"]), abs=1e-4)
    assert sum(result["cost_parts"].values()) == pytest.approx(result["cost"])
    assert not result["warnings"]
