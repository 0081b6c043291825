"""From a button's macro to the written cells, through xlwings' real engines for Windows and macOS."""

import json
from datetime import datetime

import openpyxl
import pytest

from cflp_xl.cells.page import Outcome, Page
from cflp_xl.cli import main
from cflp_xl.excel.setup import doctor
from cflp_xl.files.write import write_pages
from tests.excel import cases
from tests.excel.cases import beside, cells, words
from tests.excel.simulated import charts
from tests.excel.simulated.excel import Excel
from tests.excel.simulated.systems import Windows

RESULTS = "CFLP Results"
only_windows = pytest.mark.parametrize("system", [Windows], indirect=True)


def test_solve_writes_what_the_headless_path_writes(start, workbook, capsys):
    excel = start(workbook)
    excel.click("Solve")

    assert excel.messages == []
    assert main(["solve", str(workbook), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == pytest.approx(cases.sample_optimum())
    assert beside(excel.rows(RESULTS), "Total cost") == pytest.approx(cases.sample_optimum())
    saved = openpyxl.load_workbook(workbook)
    assert excel.sheet_names() == saved.sheetnames
    for name in ("CFLP Flows", "CFLP Moves", "CFLP Map"):
        assert cells(excel.rows(name)[2:]) == pytest.approx(cells(list(saved[name].values)[2:]))
    assert excel.sheet(RESULTS).Range("B4").NumberFormat == saved[RESULTS]["B4"].number_format
    assert excel.book.active_sheet.name == RESULTS
    assert [series["name"] for series in excel.charts("CFLP Map")[0]][-1] == '="Open sites"'
    cases.check_paper(excel)


@only_windows
def test_a_tab_gets_its_colour_live_and_in_a_saved_file(start, planners_file, monkeypatch):
    path, pages = planners_file(cases.SMALL), [Page(RESULTS, [["Results"]], tab_colour="102030")]
    monkeypatch.setattr("cflp_xl.actions.dispatch.run", lambda *_: Outcome(pages, ""))
    excel = start(path)
    excel.run("CflpSolve")
    assert excel.sheet(RESULTS).target.tab.set == {"color": 0x302010}  # Excel puts blue first.
    write_pages(path, pages)
    assert openpyxl.load_workbook(path)[RESULTS].sheet_properties.tabColor.rgb == "FF102030"


@pytest.mark.slow
def test_every_button_shows_its_sheet(start, system, workbook, examined):
    """Drawing is slow in the imitation, so the two systems take the buttons in turn."""
    excel = start(workbook)
    for row, (label, *_) in enumerate(excel.rows("Study"), 1):
        if label in cases.SMALL_STUDY:
            excel.sheet("Study").Cells(row, 2).Value = cases.SMALL_STUDY[label]
    first = 0 if isinstance(system, Windows) else 1
    for caption, sheet in list(cases.BUTTONS.items())[first::2]:
        excel.click(caption)
        assert excel.messages == []
        assert excel.book.active_sheet.name == sheet
        assert "Not solved" not in cells(excel.rows(sheet))


def test_progress_is_on_the_status_bar_and_then_cleared(start, workbook):
    excel = start(workbook)
    excel.click("Why this plan")
    assert any(" of " in status for status in excel.statuses if status)
    assert excel.app.application.status_bar is False
    assert excel.app.application.vba_get("ScreenUpdating") is True


@pytest.mark.slow
@only_windows
def test_a_site_typed_below_and_a_customer_typed_after_are_included(start, workbook):
    excel = start(workbook)
    inputs = excel.sheet("Inputs")
    inputs.Range("A18:C18").Value = [["Atlantis", 1, 99_000]]
    inputs.Range("J18:AI18").Value = [[1] * 26]
    inputs.Range("AI4:AI5").Value = [["Oslo"], [500]]
    excel.click("Solve", "Inputs")
    assert beside(excel.rows(RESULTS), "Total cost") == 1 + 44_000 + 500
    assert "Oslo" in cells(excel.rows("CFLP Flows"))


@pytest.mark.slow
@only_windows
def test_the_rule_columns_settings_and_scenarios_are_obeyed(start, workbook):
    excel = start(workbook)
    inputs = excel.sheet("Inputs")
    inputs.Range("D8").Value = "closed"  # Antwerp.
    inputs.Range("D12").Value, inputs.Range("F12").Value = "must open", 11_000  # Lyon.
    inputs.Range("G13:G14").Value = [["South"], ["South"]]  # Zaragoza and Piacenza.
    excel.sheet("Settings").Range("B7").Value = 6  # Min sites.
    excel.click("Solve", "Settings")
    loads = {row[0]: row[2] for row in excel.rows(RESULTS) if isinstance(row[2], float)}
    assert "Antwerp" not in loads
    assert loads["Lyon"] >= 11_000 - 1e-6
    assert not {"Zaragoza", "Piacenza"} <= set(loads)
    assert beside(excel.rows(RESULTS), "Sites open") >= 6
    excel.sheet("Scenarios").Range("A9:F9").Value = [["Flood", None, None, None, None, "Poznań; Győr"]]
    excel.click("Scenarios", "Scenarios")
    assert "Flood" in cells(excel.rows("CFLP Scenarios"))


@only_windows
def test_a_smaller_result_leaves_nothing_of_a_larger_one(start, planners_file):
    excel = start(planners_file(cases.SMALL))
    excel.run("CflpSolve")
    excel.sheet("Bob's data").Range("D4:F4").Value = [[0, 0, 0]]
    excel.sheet("Bob's data").Range("B4").Value = 1
    excel.run("CflpSolve")
    assert not {"Bristol", "Leeds"} & set(cells(excel.rows("CFLP Flows")))
    assert len(excel.charts(RESULTS)) == 1
    assert "CFLP Map" not in excel.sheet_names()


def test_an_error_cell_is_named_and_replaces_the_old_results(start, planners_file):
    excel = start(planners_file(cases.SMALL))
    excel.run("CflpSolve")
    excel.sheet("Bob's data").Range("E3").Formula = "=1/0"
    excel.run("CflpSolve")
    told = words(excel.rows(RESULTS))
    assert "Not solved" in told
    assert "E3" in told
    assert "#DIV/0!" in told
    assert "Bristol" not in cells(excel.rows("CFLP Flows"))
    assert excel.charts(RESULTS) == []


def test_the_add_in_solves_a_planners_own_workbook_with_every_digit_of_a_currency(start, planners_file):
    excel = start(planners_file(cases.SMALL, formats={"D2": '"$"#,##0.00', "XFD1048576": "0.0"}))
    excel.run("CflpSolve")
    assert beside(excel.rows(RESULTS), "Total cost") == pytest.approx(cases.SMALL_COST, rel=1e-12)
    assert [sheet.name for sheet in excel.own.sheets_] == ["Add-in"]


def test_a_date_is_not_a_cost(start, planners_file):
    rows = [row[:] for row in cases.SMALL]
    rows[2][4] = datetime(2026, 3, 4)
    excel = start(planners_file(rows))
    excel.run("CflpSolve")
    assert "Not solved" in words(excel.rows(RESULTS))
    assert "E3" in words(excel.rows(RESULTS))


def test_names_stay_text(start, planners_file):
    excel = start(planners_file(cases.AWKWARD))
    excel.run("CflpSolve")
    assert set(cases.NAMES) <= set(cells(excel.rows("CFLP Flows")))


@pytest.mark.slow
def test_generate_asks_first(start, workbook):
    excel = start(workbook)
    before = excel.rows("Inputs")
    excel.app.answer_dialogs(7, 6)  # No, then yes.
    excel.click("Generate")
    assert (excel.rows("Inputs"), excel.system.commands) == (before, [])
    excel.sheet("Study").Range("B5:B6").Value = [[6], [20]]
    excel.click("Solve")
    excel.click("Generate")
    assert "Antwerp" not in cells(excel.rows("Inputs"))
    assert excel.rows(RESULTS)[0][0].startswith("From an earlier run")
    excel.click("Solve", "Inputs")
    assert "6 sites and 20 customers" in words(excel.rows(RESULTS))
    assert beside(excel.rows(RESULTS), "Status") == "optimal"


def test_before_set_up_there_is_one_instruction(system, workbook, monkeypatch):
    excel = Excel(system, monkeypatch, workbook)
    excel.open()
    (message,) = excel.messages
    assert "cflp setup" in message
    assert excel.enter("Examples", "K1", "=CFLP_COST(2,10,5,7)") == [[message]]
    assert (excel.messages, system.commands) == ([message], [])


@pytest.mark.slow
def test_when_python_crashes_old_results_do_not_pass_for_new(start, workbook, system):
    excel = start(workbook)
    excel.click("Solve (Method 1)")
    excel.click("Compare")
    assert excel.rows(RESULTS)[0][0] == "Results"
    system.crashes = True
    excel.click("Solve")
    assert excel.rows(RESULTS)[0][0] in ("From an earlier run: Results", "Not updated yet: Results")


@only_windows
def test_a_moved_python_gets_its_cure(start, workbook, system):
    excel = start(workbook)
    system.computer.python.unlink()
    excel.click("Solve")
    assert excel.messages == [
        'Python has been moved or removed. Run "cflp setup" in a terminal, then try again.'
    ]


@only_windows
def test_macros_of_another_xlwings_say_what_to_run(start, workbook, system):
    excel = start(workbook)
    settings = system.computer.settings
    settings.write_bytes(settings.read_bytes().replace(doctor.XLWINGS.encode(), b"9.9.9"))
    excel.click("Solve")
    assert f'cflp refresh "{workbook.name}"' in excel.messages[0]
    assert system.commands == []


def test_a_protected_result_sheet_is_named(start, planners_file):
    excel = start(planners_file(cases.SMALL))
    excel.run("CflpSolve")
    excel.sheet(RESULTS).Protect()
    excel.run("CflpSolve")
    assert excel.messages == ["The sheet CFLP Results is protected. Choose Review > Unprotect Sheet."]
    assert excel.rows("CFLP Flows")[0][0].startswith("From an earlier run")


@only_windows
def test_a_chart_that_excel_refuses_does_not_stop_the_figures(start, planners_file, monkeypatch):
    monkeypatch.setitem(charts._NEEDS, "format", "never")
    excel = start(planners_file(cases.SMALL))
    excel.run("CflpSolve")
    assert "Leeds" in cells(excel.rows("CFLP Flows"))
    (message,) = excel.messages
    assert message.startswith("The figures are complete")


def test_protected_inputs_on_onedrive_are_solved(start, planners_file, system):
    excel = start(planners_file(cases.SMALL))
    excel.sheet("Bob's data").Protect()
    excel.book.path = "https://example.invalid/personal/me/Documents/R&D; 100%25"
    excel.run("CflpSolve")
    assert beside(excel.rows(RESULTS), "Total cost") == pytest.approx(cases.SMALL_COST)
    assert "example.invalid" not in system.commands[0]


def test_a_workbook_cannot_choose_the_interpreter(start, planners_file, system):
    path = planners_file(cases.SMALL)
    book = openpyxl.load_workbook(path)
    for name in ("cflp.conf", "xlwings.conf", "code.py"):
        sheet = book.create_sheet(name)
        for key in ("INTERPRETER_WIN", "INTERPRETER_MAC", "PYTHONPATH"):
            sheet.append([key, "elsewhere"])
    book.save(path)
    excel = start(path)
    excel.run("CflpSolve")
    assert "elsewhere" not in system.commands[0]
    assert beside(excel.rows(RESULTS), "Total cost") == pytest.approx(cases.SMALL_COST)


def test_a_name_that_xlwings_would_cut_is_refused(start, planners_file, system):
    excel = start(planners_file(cases.SMALL, "demand=high.xlsx"))
    excel.run("CflpSolve")
    assert excel.messages[0].startswith("Save this workbook under a name without")
    assert system.commands == []


@only_windows
def test_a_ribbon_button_runs_its_macro(start, planners_file):
    excel = start(planners_file(cases.SMALL))
    excel.app.add_module("Public ID As String", name="RibbonControl", kind="class")
    control = excel.app.interpreter.create("RibbonControl")
    control.vba_set("ID", "CflpCompare")
    excel.run("CflpRibbonClick", control)
    assert excel.book.active_sheet.name == "CFLP Compare"
