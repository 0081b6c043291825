"""The workbook of `cflp new --standard`, solved headless."""

import json

import pytest

from cflp_xl import InputError, read
from cflp_xl.cli import main
from cflp_xl.excel.setup.templates import template
from cflp_xl.places import gazetteer
from cflp_xl.registry import ACTIONS
from tests.excel.cases import STANDARD_OPTIMUM, buttons
from tests.network.oracle import optimum
from workbook.standard_sample import standard_sample

BOOK = template("CFLP-standard.xlsm")


def test_the_workbook_holds_the_sample_without_a_warning():
    found = read(BOOK, strict=True)
    assert {table: list(rows) for table, rows in found.tables.items()} == {
        table: list(rows) for table, rows in standard_sample().tables.items()
    }


def test_each_button_on_start_takes_the_standard_tables():
    on_start = {macro for (sheet, _), macro in buttons(BOOK).items() if sheet == "Start"}
    able = {action.button.macro for action in ACTIONS.values() if "NetworkDataset" in action.handlers}
    assert on_start - able == {"CflpNew", "CflpStop", "CflpCheck"}


@pytest.mark.slow
def test_the_best_plan_opens_and_closes_facilities_year_by_year(tmp_path, capsys):
    path = str(tmp_path / "network.xlsm")
    assert main(["new", "--standard", path]) == 0
    capsys.readouterr()
    assert main(["solve", path, "--json", "--strict"]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert (plan["status"], plan["cost"]) == ("optimal", pytest.approx(STANDARD_OPTIMUM))
    years = {}
    for row in plan["open"]:
        years.setdefault(row["facility"], []).append(int(row["period"]))
    assert "Memphis" not in years
    assert years["Scranton"] == years["Albany"] == [2027]
    assert [years[new][0] for new in ("Fort Worth", "Las Vegas", "Waco", "Jacksonville")] == [
        2027,
        2027,
        2028,
        2029,
    ]


@pytest.mark.slow
def test_an_independent_model_has_the_same_optimum():
    sample = standard_sample()
    tables = {table.argument: list(rows) for table, rows in sample.tables.items()}
    del tables["scenarios"], tables["shipments"]
    assert optimum(tables | {"settings": sample.settings.given}, big=3e7) == pytest.approx(STANDARD_OPTIMUM)


def test_a_reader_of_format_2_refuses_it_and_still_takes_the_other_samples(monkeypatch):
    monkeypatch.setattr("cflp_xl.reading.pipeline.FORMAT", 2)
    assert read(template("CFLP.xlsm")).shape == (10, 25)
    assert read(template("CFLP-network.xlsm")).shape == (10, 23)
    with pytest.raises(InputError, match="has format 3"):
        read(BOOK)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["CFLP.xlsm", "CFLP-network.xlsm", "CFLP-standard.xlsm"])
def test_no_sample_waits_for_the_index_of_towns(name, tmp_path, monkeypatch):
    """They have coordinates, and the index takes ten seconds to build on a new computer."""
    gazetteer.gazetteer.cache_clear()
    monkeypatch.setattr(gazetteer, "kept", lambda *_: pytest.fail("the index was opened"))
    assert main(["solve", str(template(name)), "-o", str(tmp_path / "solved.xlsm")]) == 0
