import json
import shutil
from pathlib import Path

import openpyxl
import pytest

from cflp_xl import compare_today, cost_by_service, read, solve
from cflp_xl.cli import main
from cflp_xl.excel.setup.templates import template
from cflp_xl.files.read import read_dataset
from cflp_xl.reports.inputs.read_back import difference
from tests.excel.cases import buttons
from tests.solvers.two_echelon.oracle import optimum
from workbook.network_sample import network_sample

BOOK = template("CFLP-network.xlsm")


def test_the_workbook_holds_the_sample_and_every_button():
    found = read_dataset(BOOK)
    assert difference(found, network_sample()) == "scenarios"  # Those of the plain workbook.
    assert found.warnings == ()
    assert set(buttons(BOOK).values()) == set(buttons(template("CFLP.xlsm")).values()) - {"CflpNew"}


def test_new_makes_it_and_it_solves_to_the_optimum_of_an_independent_model(tmp_path, capsys):
    path = str(tmp_path / "network.xlsm")
    assert main(["new", "--network", path]) == 0
    capsys.readouterr()
    assert main(["solve", path, "--json", "--strict"]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert plan["cost"] == pytest.approx(optimum(network_sample().problem)[1])
    assert plan["open_plants"] == ["Stoke", "Peterborough", "Doncaster"]
    assert sum(lane["quantity"] for lane in plan["inbound"]) == pytest.approx(80_700)


def test_todays_plants_and_a_closed_one_may_be_named_at_the_command_line(tmp_path, capsys):
    path = shutil.copy(BOOK, tmp_path)

    def run(*words):
        assert main([words[0], str(path), "--json", *words[1:]]) == 0
        return json.loads(capsys.readouterr().out)

    assert len(run("today")["today"]["open_plants"]) == 4
    assert run("today", "--open-plants", "stoke", "Doncaster")["today"]["status"] == "infeasible"
    cases = run("scenarios", "--scenario", "Fire", "closed=Peterborough", "closed_plant=Stoke")["scenarios"]
    assert cases[1]["closed_plants"] == ["Stoke", "Peterborough"]


def test_the_manual_has_its_figures():
    sample, text = (
        network_sample(),
        (Path(__file__).parents[2] / "docs/tutorials/plants-and-products.md").read_text("utf-8"),
    )
    problem, rules = sample.problem, sample.problem.rules
    today = compare_today(problem, sample.open_today, open_plants=sample.plants_today)
    best = today.best
    figures = [best.cost, *filter(None, best.cost_parts.values()), today.saving, today.current.cost]
    figures += [
        best.cost - cost_by_service(problem, levels=[0]).cheapest.cost,
        solve(problem.replace(rules=rules.replace(must_open_plants=[3]))).cost - best.cost,
        solve(problem.replace(rules=rules.replace(objective="fewest sites"))).cost,
    ]
    assert [figure for figure in figures if f"{figure:,.0f}" not in text] == []


def test_a_plant_a_product_and_an_objective_can_be_typed_in(tmp_path):
    book = openpyxl.load_workbook(BOOK)
    typed = {
        ("Plants", 9): ["Bristol", 100_000, 9_000, "must open", None, 51.45, -2.59],
        ("Production", 17): ["Bristol", "Slate", 80, 5_000],
        ("Demand", 74): ["Bristol", "Slate", 700],
    }
    for (sheet, row), values in typed.items():
        for column, value in enumerate(values, 1):
            book[sheet].cell(row, column, value)
    next(
        value for label, value, _ in book["Settings"].rows if label.value == "Objective"
    ).value = "most covered"
    book.save(tmp_path / "more.xlsx")
    problem = read(tmp_path / "more.xlsx", strict=True)
    assert (problem.plant_names[-1], problem.products[-1], problem.demands[:, -1].sum()) == (
        "Bristol",
        "Slate",
        700,
    )
    assert (problem.rules.must_open_plants, problem.rules.objective) == ((4,), "most covered")
    assert (
        problem.plants.product_capacities[:, -1] * (problem.plants.unit_costs[:, -1] == 80)
    ).sum() == 5_000
