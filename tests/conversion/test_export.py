"""Plain HiGHS solves an exported file to the optimum of the input."""

import json
import re

import highspy
import pytest

from cflp_xl import InfeasibleError, InputError, Network, Problem, export
from cflp_xl.cli import main
from tests.conversion.test_from_problem import awkward_problem
from tests.reading.shared_inputs import expected_rows
from tests.solvers.two_echelon.oracle import optimum


def solved(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)  # HiGHS keeps one number of threads for the whole process.
    highs.setOptionValue("mip_rel_gap", 1e-9)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs


def objective_of(path):
    highs = solved(path)
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


@pytest.mark.parametrize("ending", [".lp", ".mps"])
def test_a_profit_is_maximised_in_the_planners_units_and_names(ending, tmp_path):
    network = Network(
        facilities=[{"Facility": "São Paulo", "Fixed cost": 1000, "Capacity": 3000}],
        production=[{"Unit cost": 2}],
        lanes=[{"To": "Customers", "Unit cost": 1}],
        demand=[{"Customer": "Rio", "Product": "Red paint", "Demand": 5000, "Price": 10}],
        settings={"Objective": "profit"},
    )
    highs = solved(export(network, tmp_path / f"model{ending}"))
    assert highs.getObjectiveValue() == pytest.approx(3000 * (10 - 2 - 1) - 1000)
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    assert values["ship(Sao_Paulo,Rio,Red_paint)"] == pytest.approx(3000)


def test_names_are_legal_and_distinct_whatever_the_planner_typed(tmp_path):
    names = ["a b", "a-b", "a_b", "北京", "上海", "e1", "free", "x" * 300, "x" * 301, "<=: \\ *"]
    problem = Problem([[1] * 10] * 10, [9] * 10, [1] * 10, [1] * 10, sites=names, customers=names)
    highs = solved(export(problem, tmp_path / "model.lp"))
    written = [*highs.getLp().col_names_, *highs.getLp().row_names_]
    assert highs.getObjectiveValue() == pytest.approx(10 + 2)
    assert len(set(written)) == len(written) and sum(name.startswith("ship(") for name in written) == 100
    assert all(re.fullmatch(r"[a-z][\w(),.]{0,254}", name, re.ASCII) for name in written)


@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 40), marks=pytest.mark.slow)])
def test_any_problem_has_the_optimum_of_an_independent_model(seeds, tmp_path):
    for seed in seeds:
        problem, path = awkward_problem(seed), tmp_path / f"{seed}{('.lp', '.mps')[seed % 2]}"
        best = optimum(problem)
        try:
            found = objective_of(export(problem, path))
        except InfeasibleError:
            found = None
        assert found == (best and pytest.approx(best[1], rel=1e-6, abs=1e-5)), seed


@pytest.mark.slow
def test_every_shared_network_has_its_known_optimum(shared, tmp_path, capsys):
    rows = [row for row in expected_rows("networks") if row["command"] == "solve"]
    assert rows
    for number, row in enumerate(rows):
        path = tmp_path / f"{number}{('.lp', '.mps')[number % 2]}"
        assert main(["export", str(row["path"]), "-o", str(path), "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["objective"] == row["key"]
        assert objective_of(path) == pytest.approx(float(row["value"]), rel=1e-6), row["input"]


def test_a_bad_target_is_refused_and_nothing_is_overwritten(tmp_path):
    (tmp_path / "model.lp").write_text("precious")
    for name, words in (
        ("model.lp", "already exists"),
        ("model.txt", r"end in \.lp"),
        ("a/b.lp", "no folder"),
    ):
        with pytest.raises(InputError, match=words):
            export(Problem([[1]], [1], [1], [1]), tmp_path / name)
    assert (tmp_path / "model.lp").read_text() == "precious"
