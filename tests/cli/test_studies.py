import json

import numpy as np
import pytest
from openpyxl import Workbook, load_workbook

from cflp_xl import generate, read, solve, transport
from cflp_xl.cli import main
from cflp_xl.registry import PAGES

TINY = ["--small-instances", "2", "--small-sites", "5", "--large-instances", "1", "--large-sites", "8"]
PROBLEM = generate(5, 8, 3, 2, 4)


@pytest.fixture
def book(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["generate", "-m", "5", "-n", "8", "--ratio", "3", "--type", "2", "--seed", "4"]) == 0
    capsys.readouterr()
    return tmp_path / "instance.xlsx"


def answer(capsys, *words):
    assert main([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("name", ["a.xlsx", "a.xlsm"])
def test_generate_makes_a_workbook_ready_to_solve(tmp_path, capsys, name):
    path = tmp_path / name
    assert (
        main(
            ["generate", "-o", str(path), "-m", "5", "-n", "8", "--ratio", "3", "--type", "2", "--seed", "4"]
        )
        == 0
    )
    capsys.readouterr()
    np.testing.assert_array_equal(read(path).costs, PROBLEM.costs)
    assert answer(capsys, "solve", path)["cost"] == pytest.approx(solve(PROBLEM).cost)


def test_generate_overwrites_only_when_forced(book, capsys):
    before = book.read_bytes()
    assert main(["generate"]) == 2
    assert "already exists" in capsys.readouterr().err
    assert main(["generate", "--force", "--ratio", "0.5"]) == 2
    assert book.read_bytes() == before
    assert main(["generate", "--force"]) == 0
    assert read(book).shape == (15, 100)


def test_the_what_ifs_add_their_sheets_and_agree_on_the_best_plan(book, capsys):
    best = pytest.approx(solve(PROBLEM).cost)
    assert answer(capsys, "why", book)["plan"]["cost"] == best
    counts = answer(capsys, "sites", book)
    assert counts["counts"][counts["best"] - 1]["cost"] == best
    today = answer(capsys, "today", book, "--open", "Site 1", "site 2", "--open", "Site 5")
    assert (today["today"]["cost"], today["best"]["cost"]) == (
        pytest.approx(transport(PROBLEM, [0, 1, 4]).cost),
        best,
    )
    flags = ["--scenario", "Dear", "transport=100%", "fixed-cost=100", "--scenario", "Fire", "closed=Site 3"]
    base, dear, fire = answer(capsys, "scenarios", book, *flags)["scenarios"]
    assert base["cost"] == best == dear["cost"] / 2
    assert fire["closed"] == ["Site 3"] and "Site 3" not in fire["open_sites"]
    wanted = {name for action in ("why", "sites", "today", "scenarios") for name in PAGES[action]}
    assert set(load_workbook(book).sheetnames) == {"Inputs", "Settings", "CFLP Reading", *wanted}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["today"], "command line: --open SITE"),
        (["today", "--open", "Sight 2"], 'Did you mean "Site 2"?'),
        (["scenarios", "--scenario", "demand=5", "capacity=5"], "must begin with a name"),
        (["scenarios", "--scenario", "A", "demand=lots"], 'cannot take "demand=lots"'),
        (["scenarios", "--scenario", "A", "price=5"], 'cannot take "price=5"'),
        (["scenarios", "--scenario", "A", "demand=5", "demand=6"], "once each"),
        (["scenarios", "--scenario", "A", "demand=-200"], "-100 or more"),
    ],
)
def test_a_faulty_what_if_is_bad_input(book, capsys, words, message):
    assert main([words[0], str(book), *words[1:]]) == 2
    assert message in capsys.readouterr().err


def test_the_experiment_takes_the_study_sheet_and_flags_overrule_it(tmp_path, capsys):
    path, workbook = tmp_path / "study.xlsx", Workbook()
    workbook.active.title = "Study"
    for row in (["Experiment seed", 5], ["Large types", "2; 3"], ["Small sites", "too many"]):
        workbook.active.append(row)
    workbook.save(path)
    data = answer(capsys, "experiment", path, *TINY, "--large-ratios", "2")
    assert [trial["seed"] for trial in data["large"]["trials"]] == [5_000_002, 5_000_003]
    assert [(row["type"], row["capacity_ratio"]) for row in data["table"]] == [(2, 2), (3, 2)]
    assert load_workbook(path).sheetnames == ["Study", *PAGES["experiment"]]


def test_the_experiment_keeps_what_its_output_already_holds(book, capsys):
    assert main(["experiment", *TINY]) == 0
    assert "The paper, both" in capsys.readouterr().out
    assert load_workbook("experiment.xlsx").sheetnames == list(PAGES["experiment"])
    assert main(["experiment", *TINY, "-o", str(book)]) == 0
    assert read(book).shape == (5, 8)
    book.write_text("not a workbook")
    assert main(["experiment", *TINY, "-o", str(book)]) == 2
    assert book.read_text() == "not a workbook"
