import json
import os
import signal
import subprocess
import sys

import openpyxl
import pytest

from cflp_xl import generate
from cflp_xl.actions import dispatch
from cflp_xl.cli import main
from cflp_xl.files.write import new_workbook
from cflp_xl.reports.inputs.simple_layout import input_page
from tests.files.package.books import faults

ROWS = [
    ["Site", "Fixed cost", "Capacity", "North", "Mid", "South"],
    ["Győr", 100, 50, 1, 2, 9],
    ["York", 500, 100, 9, 9, 9],
    ["007", 70, 100, 8, 3, 1],
    ["Demand", None, None, 30, 40, 20],
]
CFLP = [sys.executable, "-m", "cflp_xl"]


@pytest.fixture
def book(tmp_path):
    made = openpyxl.Workbook()
    made.active.title = "Data"
    for row in ROWS:
        made.active.append(row)
    made.save(tmp_path / "plan.xlsx")
    return tmp_path / "plan.xlsx"


@pytest.fixture
def csv(tmp_path):
    lines = (",".join("" if cell is None else str(cell) for cell in row) for row in ROWS)
    (tmp_path / "plan.csv").write_text("\n".join(lines), "utf-8")
    return tmp_path / "plan.csv"


@pytest.fixture
def cflp(capfd):
    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capfd.readouterr()

    return run


def edit(path, **cells):
    book = openpyxl.load_workbook(path)
    for cell, value in cells.items():
        book["Data"][cell] = value
    book.save(path)


def total(path):
    return openpyxl.load_workbook(path)["CFLP Results"]["B4"].value


def test_json_is_one_object_and_the_workbook_gains_the_same_plan(cflp, book):
    their_faults = faults(book)
    code, out, _ = cflp("solve", book, "--json")
    data = json.loads(out)
    expected = {"status": "optimal", "method": "auto", "cost": 320, "fixed_cost": 170, "transport_cost": 150}
    assert (code, {key: data[key] for key in expected}) == (0, expected)
    assert (data["lower_bound"], data["efficiency"], data["open_sites"]) == (
        pytest.approx(320),
        100,
        ["Győr", "007"],
    )
    assert data["flows"][0] == {"site": "Győr", "customer": "North", "quantity": 30}
    assert data["seconds"] > 0
    assert any("Data" in note for note in data["notes"])
    assert openpyxl.load_workbook(book).sheetnames == [
        "Data",
        "CFLP Results",
        "CFLP Customers",
        "CFLP Flows",
        "CFLP Reading",
    ]
    assert (total(book), faults(book)) == (320, their_faults)


def test_solving_again_follows_the_data(cflp, book):
    cflp("solve", book)
    edit(book, B2=1000)
    code, out, err = cflp("solve", book, "--method", "Method 2", "--time-limit", "5")
    assert (code, total(book)) == (0, 450)
    assert "450.00" in out
    assert "Method 2" in out
    assert f"Saved in {book}" in err


def test_compare_gives_an_object_for_each_method(cflp, book):
    code, out, _ = cflp("compare", book, "--json")
    data = json.loads(out)
    assert (code, list(data), data["auto"]["cost"]) == (0, ["method1", "method2", "auto"], 320)
    assert data["method1"]["efficiency"] == pytest.approx(100 * (2 - data["method1"]["cost"] / 320))
    assert openpyxl.load_workbook(book).sheetnames == ["Data", "CFLP Compare", "CFLP Reading"]


def test_with_an_output_the_input_is_untouched_even_if_it_is_open(cflp, book):
    before = book.read_bytes()
    book.with_name("~$plan.xlsx").touch()
    code, out, err = cflp("solve", book)
    assert (code, "320.00" in out) == (1, True)
    assert "open in Excel" in err
    assert cflp("solve", book, "-o", book.with_name("copy.xlsx"))[0] == 0
    assert (book.read_bytes(), total(book.with_name("copy.xlsx"))) == (before, 320)


def test_a_csv_is_printed_and_its_workbook_solves_again(cflp, csv):
    code, out, _ = cflp("solve", csv)
    assert (code, list(csv.parent.iterdir())) == (0, [csv])
    assert ["007", "South", "20"] in [line.split() for line in out.splitlines()]
    made = csv.with_suffix(".xlsx")
    assert (cflp("solve", csv, "-o", made)[0], total(made), faults(made)) == (0, 320, set())
    assert json.loads(cflp("solve", made, "--json")[1])["open_sites"] == ["Győr", "007"]


def test_reading_flags_reach_the_reader(cflp, book):
    ranges = (
        "--costs=Data!D2:F4",
        "--capacities=Data!C2:C4",
        "--demands=Data!D5:F5",
        "--fixed-costs=Data!J2:J4",
    )
    assert json.loads(cflp("solve", book, "--json", "--whole-demand")[1])["cost"] == pytest.approx(82)
    assert json.loads(cflp("solve", book, "--json", "--capacity", "70")[1])["cost"] == pytest.approx(300)
    edit(book, J2=50, J3=100, J4=100)
    assert json.loads(cflp("solve", book, "--json", *ranges)[1])["cost"] == 300


@pytest.mark.parametrize(("cells", "code", "said"), [({"E3": "nien"}, 2, "E3"), ({"D5": 900}, 3, "960")])
def test_a_failure_replaces_old_results_and_touches_no_workbook_without_any(cflp, book, cells, code, said):
    solved = book.with_name("solved.xlsx")
    cflp("solve", book, "-o", solved)
    for path in (book, solved):
        edit(path, **cells)
    before = book.read_bytes()
    for path in (book, solved):
        result = cflp("solve", path, "--json")
        assert result[:2] == (code, "")
        assert said in result[2]
    assert (book.read_bytes(), total(solved)) == (before, "Not solved")
    for sheet in openpyxl.load_workbook(solved).worksheets[1:]:
        assert not sheet._charts
        assert not any(isinstance(cell, int | float) for row in sheet.values for cell in row)


def test_a_failure_replaces_old_results_in_the_output_too(cflp, book):
    copy = book.with_name("copy.xlsx")
    cflp("solve", book, "-o", copy)
    edit(book, D5=900)
    assert (cflp("solve", book, "-o", copy)[0], total(copy)) == (3, "Not solved")


@pytest.mark.parametrize(
    "flags",
    [
        ["--method", "best"],
        ["--time-limit", "0"],
        ["--time-limit", "soon"],
        ["-o", "plan.csv"],
        ["--jsno"],
        ["--capacity=-1"],
    ],
)
def test_a_slip_in_a_flag_costs_no_results(cflp, book, flags):
    cflp("solve", book)
    before = book.read_bytes()
    code, out, err = cflp("solve", book, *flags)
    assert (code, out, book.read_bytes()) == (2, "", before)
    assert err


def test_a_missing_file_and_a_missing_command_are_bad_input(cflp, tmp_path):
    code, _, err = cflp("solve", tmp_path / "none.xlsx")
    assert (code, "none.xlsx" in err, list(tmp_path.iterdir())) == (2, True, [])
    assert cflp()[0] == 2
    assert cflp("--version")[0] == 0


def test_a_plan_that_cannot_be_saved_is_still_printed(cflp, book, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    before = book.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    code, out, err = cflp("solve", book)
    assert (code, book.read_bytes()) == (1, before)
    assert "320.00" in out
    assert "disk is full" in err


def test_bad_data_in_a_read_only_file_is_still_bad_input(cflp, book):
    edit(book, E3="nien")
    book.chmod(0o444)
    code, _, err = cflp("solve", book)
    assert (code, "E3" in err, "read-only" in err) == (2, True, False)


def test_a_workbook_changed_during_the_solve_gets_no_results_for_its_old_data(cflp, book, monkeypatch):
    run_on = dispatch.run_on
    monkeypatch.setattr(dispatch, "run_on", lambda *given: edit(book, B2=1000) or run_on(*given))
    code, _, err = cflp("solve", book)
    assert (code, openpyxl.load_workbook(book).sheetnames) == (1, ["Data"])
    assert "changed during the solve" in err


def test_a_second_ctrl_c_does_not_stop_the_save(cflp, book, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: signal.raise_signal(signal.SIGINT))
    assert (cflp("solve", book)[0], total(book)) == (0, 320)


def test_an_unexpected_error_is_one_line(cflp, csv, monkeypatch):
    monkeypatch.setattr("cflp_xl.actions.dispatch.run_on", lambda *given: 1 / 0)
    code, _, err = cflp("solve", csv)
    assert (code, len(err.splitlines())) == (1, 1)
    assert "ZeroDivisionError" in err


def test_a_terminal_that_knows_only_ascii_still_gets_the_plan(csv):
    run = subprocess.run(
        [*CFLP, "solve", csv], env={**os.environ, "PYTHONIOENCODING": "ascii"}, capture_output=True
    )
    assert run.returncode == 0
    assert rb"Gy\u0151r" in run.stdout


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.slow
def test_ctrl_c_keeps_and_writes_the_best_plan(tmp_path):
    path = tmp_path / "hard.xlsx"
    new_workbook(path, [input_page(generate(400, 400, 12, 3, 0))])
    with subprocess.Popen(
        [*CFLP, "solve", path, "--json", "--time-limit", "30"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job ignores it.
    ) as process:
        assert any("best cost" in line and "gap" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    data = json.loads(out)
    assert (process.returncode, data["status"], "Traceback" in err) == (0, "feasible", False)
    assert "Ctrl-C" in " ".join(data["notes"])
    assert openpyxl.load_workbook(path, read_only=True)["CFLP Results"]["B4"].value == data["cost"]
