"""The shared networks have their published or independently computed optima."""

import csv

import pytest

from cflp_xl import solve
from tests.conftest import SHARED
from tests.network.csv_networks import network_in


def expected_rows():
    path = SHARED / "networks" / "expected.csv"
    if not path.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="the public data is not in ../shared"))]
    with open(path, encoding="utf-8") as file:
        return [
            pytest.param(row, id=row["input"]) for row in csv.DictReader(file) if row["command"] == "solve"
        ]


@pytest.mark.parametrize("row", expected_rows())
def test_a_shared_network_has_its_known_optimum(row):
    plan = solve(network_in(SHARED / "networks" / row["input"]), time_limit=300)
    assert plan.status == "optimal"
    assert getattr(plan, row["key"]) == pytest.approx(float(row["value"]), abs=1e-4)
    assert not plan.warnings
