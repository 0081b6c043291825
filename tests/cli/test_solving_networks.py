"""`cflp solve` on the standard tables, and the optimality gap for every layout."""

import json

import openpyxl
import pytest

from cflp_xl import Network, solvers
from cflp_xl.analysis import compare
from cflp_xl.cli import main
from cflp_xl.model import Interrupted
from tests.files.package.books import faults
from tests.reports.network.networks import bakery, write_folder

COST = 497 + 450 / 1.25
MATRIX = "Site,Fixed cost,Capacity,North,South\nLeeds,100,50,1,9\nYork,70,100,8,1\nDemand,,,30,20\n"


@pytest.fixture
def folder(tmp_path):
    return write_folder(bakery(), tmp_path / "bakery")


def solved(capsys, *arguments):
    assert main(["solve", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_json_has_exactly_the_documented_keys(folder, capsys):
    result = solved(capsys, folder)
    assert result.keys() == {
        *("status", "cost", "revenue", "profit", "bound", "gap", "engine", "cost_parts", "co2"),
        *("open", "flows", "production", "stock", "shortfalls", "warnings", "notes"),
    }
    assert (result["cost"], result["engine"]) == (pytest.approx(COST), "general")
    assert result["open"][0] == {"facility": "Mill", "size": None, "period": "Y1"}


@pytest.mark.slow
def test_a_saved_workbook_solves_again_and_loses_its_stale_results(folder, tmp_path, capsys):
    path = tmp_path / "plan.xlsx"
    assert main(["solve", str(folder), "-o", str(path), "--map-period", "y1"]) == 0
    assert capsys.readouterr().out.split()[:3] == ["Total", "cost", "857.00"]
    assert not faults(path)
    book = openpyxl.load_workbook(path)
    assert book["CFLP Results"]["B4"].value == pytest.approx(COST)
    assert book["CFLP Map"]["A1"].value == "Map of Y1"
    assert "CFLP Shortfalls" not in book.sheetnames

    (capacity,) = (cell for row in book["Production"].iter_rows() for cell in row if cell.value == 30)
    capacity.value = 99
    book.save(path)
    assert not solved(capsys, path)["stock"]
    assert "nothing to show" in openpyxl.load_workbook(path)["CFLP Stock levels"]["A4"].value


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        (["--map-period", "Y3"], 2, 'holds "Y3", which is no period. Type one of Y1 and Y2'),
        (["--method", "method1"], 2, "Use the method auto"),
    ],
)
def test_a_flag_that_does_not_suit_is_refused(folder, capsys, flags, code, message):
    assert main(["solve", str(folder), *flags]) == code
    assert message in capsys.readouterr().err


def test_no_plan_has_its_own_exit_code(tmp_path):
    assert (
        main(["solve", str(write_folder(bakery() | {"inventory": [{"Facility": "Old"}]}, tmp_path / "x"))])
        == 3
    )


def test_ctrl_c_keeps_the_best_plan_and_its_warnings(folder, capsys, monkeypatch):
    real_solve = solvers.solve

    def interrupted(*arguments, **keywords):
        raise Interrupted(
            real_solve(*arguments, **keywords).replace(bound=None, warnings=("Mind the circle.",))
        )

    monkeypatch.setattr(solvers, "solve", interrupted)
    result = solved(capsys, folder)
    assert (result["status"], result["bound"], result["gap"]) == ("feasible", None, None)
    assert "Mind the circle." in result["warnings"]


@pytest.mark.parametrize(("flags", "gap"), [([], 0.02), (["--gap", "5%"], 0.05), (["--gap", "0"], 0)])
def test_the_flag_overrides_the_setting_gap_in_either_layout(tmp_path, capsys, monkeypatch, flags, gap):
    real_solve, gaps = solvers.solve, []

    def spy(problem, *arguments, **keywords):
        gaps.append(problem.settings.gap if isinstance(problem, Network) else keywords["gap"])
        return real_solve(problem, *arguments, **keywords)

    monkeypatch.setattr(solvers, "solve", spy)
    monkeypatch.setattr(compare, "solve", spy)
    (tmp_path / "plan.csv").write_text(MATRIX)
    (tmp_path / "settings.csv").write_text("Setting,Value\nGap,2%\n")
    detected = solved(capsys, tmp_path / "plan.csv", tmp_path / "settings.csv", *flags)
    assert (detected["engine"], detected["warnings"]) == ("single-echelon", [])
    solved(capsys, write_folder(bakery() | {"settings": {"Gap": "2%"}}, tmp_path / "bakery"), *flags)
    assert gaps == pytest.approx([gap, gap])
