"""Where Excel or xlwings is known to do harm, or to stop a click."""

import subprocess
import sys

import pytest

from cflp_xl.actions.formulas import FUNCTIONS
from cflp_xl.excel.setup import doctor
from tests.excel import cases
from tests.excel.cases import beside, words
from tests.excel.simulated import charts
from tests.excel.simulated.process import process
from tests.excel.simulated.systems import Mac, Windows

RESULTS, DATA = "CFLP Results", "Bob's data"
FORMULA = f"=CFLP_COST({cases.SMALL_ARGUMENTS})"
only_windows = pytest.mark.parametrize("system", [Windows], indirect=True)
only_mac = pytest.mark.parametrize("system", [Mac], indirect=True)


@only_windows
def test_no_other_excel_is_killed(either, planners_file, system):
    excel = either(planners_file(cases.SMALL))
    excel.run("CflpSolve")
    assert excel.enter(DATA, "A10", FORMULA) == [[pytest.approx(cases.SMALL_COST)]]
    assert system.programs == []
    with process(system.armed):  # Left alone, xlwings does kill.
        pass
    assert system.programs[-1] == "taskkill /PID 8765 /F"


@only_mac
def test_only_our_own_clean_up_is_run(either, planners_file):
    excel = either(planners_file(cases.SMALL))
    excel.run("CflpSolve")
    assert [name for name in excel.called if "CleanUp" in name] == ["'CFLP.xlam'!xlwings.CleanUp"]


def test_xlwings_loads_neither_its_paid_part_nor_what_it_would_convert_to(tmp_path):
    for name in ("matplotlib", "pandas", "PIL", "plotly", "polars"):
        (tmp_path / f"{name}.py").write_text(f"print('{name}'); raise ImportError")
    code = "import cflp_xl.excel.engine, sys; print([m for m in sys.modules if 'xlwings.pro.' in m])"
    ended = subprocess.run([sys.executable, "-c", f"{code}; import PIL"], cwd=tmp_path, capture_output=True)
    assert ended.stdout.split() == [b"[]", b"PIL"]


def test_error_cells_shift_nothing(either, planners_file):
    excel = either(planners_file([[None, None, *row] for row in [[], [], *cases.SMALL]]))
    excel.sheet(DATA).Range("A2").Formula = excel.sheet(DATA).Range("A4:A5").Formula = "=NA()"
    excel.run("CflpSolve")
    assert beside(excel.rows(RESULTS), "Total cost") == pytest.approx(cases.SMALL_COST, rel=1e-15)


def test_a_date_out_of_range_stops_nothing_and_hides_no_other_date(either, planners_file):
    excel = either(planners_file([*cases.SMALL, [], [], [-693555]], formats={"A8": "yyyy-mm-dd"}))
    excel.run("CflpSolve")
    assert beside(excel.rows(RESULTS), "Total cost") == pytest.approx(cases.SMALL_COST)
    excel.sheet(DATA).Range("E3").Value = "2026-03-04"
    excel.sheet(DATA).Range("H1").Formula = "=NA()"
    excel.run("CflpSolve")
    assert "Not solved" in words(excel.rows(RESULTS))
    assert "E3" in words(excel.rows(RESULTS))


@only_windows
def test_a_csv_must_first_be_saved_as_a_workbook(either, planners_file):
    excel = either(planners_file(cases.SMALL))
    excel.book.name = "network.CSV"
    excel.run("CflpSolve")
    assert "Save As" in excel.messages[0]
    assert excel.sheet_names() == [DATA]


@pytest.mark.parametrize("thing", ["Table", "PivotTable"])
def test_a_table_or_pivot_on_a_result_sheet_is_not_wiped(either, planners_file, thing):
    excel = either(planners_file(cases.SMALL))
    excel.run("CflpSolve")
    flows = excel.sheet("CFLP Flows")
    if thing == "Table":
        flows.Range("K1:K2").Value = [["Mine"], [1]]
        flows.ListObjects.Add(1, flows.Range("K1:K2"))
    else:
        flows.target.pivots = charts.Items("PivotTable")
        flows.target.pivots.NewSeries()
    before = excel.rows("CFLP Flows")[1:]
    excel.run("CflpSolve")
    assert excel.messages[0].startswith(f"The sheet CFLP Flows holds a {thing}")
    assert excel.rows("CFLP Flows")[1:] == before


@only_windows
def test_hidden_rows_of_a_result_are_shown_again(start, planners_file):
    excel = start(planners_file(cases.SMALL))
    excel.run("CflpSolve")
    row = excel.sheet(RESULTS).Range("A4").EntireRow
    row.Hidden = True
    excel.run("CflpSolve")
    assert row.Hidden is False


@only_windows
def test_a_filter_on_a_result_hides_and_misplaces_nothing_of_the_next(either, planners_file):
    excel = either(planners_file(cases.SMALL))
    excel.run("CflpSolve")
    flows, before = excel.sheet("CFLP Flows"), excel.rows("CFLP Flows")[2:]
    lanes = [number for number, row in enumerate(before, 3) if row[0] in ("Bristol", "Leeds")][:3]
    rows = [flows.Range(f"A{number}").EntireRow for number in lanes]
    flows.Range(f"A{lanes[0] - 1}:B{lanes[-1]}").AutoFilter(1, "Bristol")
    assert [row.Hidden for row in rows] == [False, True, True]
    excel.run("CflpSolve")
    assert [row.Hidden for row in rows] == [False] * 3
    assert (excel.rows("CFLP Flows")[2:], flows.FilterMode) == (before, False)


@only_windows
def test_one_sheet_is_added_however_many_are_selected(start, planners_file):
    excel = start(planners_file(cases.SMALL))
    excel.selected_sheets = 2
    excel.run("CflpSolve")
    assert [name for name in excel.sheet_names() if not name.startswith("CFLP ")] == [DATA]


@only_windows
def test_protected_view_gets_its_cure(start, planners_file, system):
    excel = start(planners_file(cases.SMALL))
    excel.app.application.active_book = None  # All that a macro sees of a file in Protected View.
    excel.run("CflpSolve")
    assert ("Enable Editing" in excel.messages[0], system.commands) == (True, [])


@only_windows
def test_defenders_rule_is_named(start, planners_file, system):
    excel = start(planners_file(cases.SMALL))
    system.guarded = True
    excel.run("CflpSolve")
    assert "child processes" in excel.messages[0]
    assert "cflp solve" in excel.messages[0]


@only_windows
def test_a_german_excel_gets_its_own_axis_formats(start, planners_file):
    excel = start(planners_file(cases.SMALL))
    excel.language |= {3: ",", 4: ".", 26: "Standard"}
    excel.run("CflpSolve")
    chart = charts.chart_objects(excel.sheet(RESULTS).target, None).items[0].parts["chart",]
    assert chart.parts["axes", 2].parts["ticklabels",].set == {"numberformatlocal": "Standard"}


@only_windows
def test_the_add_ins_formulas_have_their_help(start, planners_file):
    excel = start(planners_file(cases.SMALL))
    excel.open()
    assert set(excel.described) == {function.name for function in FUNCTIONS}
    assert excel.own.is_add_in


@only_windows
def test_the_function_wizard_solves_nothing_but_opening_does(start, planners_file, system):
    excel = start(planners_file(cases.SMALL))
    excel.in_wizard = True  # As Excel may also seem to be while it opens a file.
    assert excel.enter(DATA, "A1", "=CFLP_COST(2,10,5,7)") == [[17]]
    excel.open()
    assert excel.enter(DATA, "A1", "=CFLP_COST(3,10,5,7)") == [["CFLP: solved when you click OK."]]
    assert len(system.commands) == 1


@only_mac
def test_a_formula_on_a_mac_takes_whole_columns_and_more_than_a_command_line_holds(
    start, planners_file, system
):
    names = [letter * 30_000 for letter in "abcd"]
    excel = start(planners_file([[name, 1, 5, 7 + at] for at, name in enumerate(names)]))
    assert sum(map(len, names)) > system.longest_command
    excel.sheet(DATA).Range("A1").EntireRow.Insert()
    excel.sheet(DATA).Range("A1:D1").Value = [["Site", "Bath", "Capacity", "Fixed cost"]]
    assert excel.enter(DATA, "F1", "=CFLP_COST(A:B,C2:C5,5,D2:D5)") == [[12]]
    assert list(system.folder.glob("tmp.*")) == []


@only_windows
def test_a_server_that_does_not_start_is_waited_for_once_until_the_next_click(start, planners_file, system):
    excel = start(planners_file(cases.SMALL))
    system.crashes = True
    for cell in ("A10", "A11"):
        assert "Could not activate" in excel.enter(DATA, cell, "=CFLP_COST(2,10,5,7)")[0][0]
    (command,) = system.commands
    assert (" /C " in command, " /K " in command) == (True, False)
    system.crashes = False
    excel.run("CflpSolve")
    assert excel.enter(DATA, "A12", "=CFLP_COST(2,10,5,7)") == [[17]]


@only_windows
def test_a_formula_names_the_stores_excel(start, planners_file, system):
    excel = start(planners_file(cases.SMALL))
    system.crashes, system.path = (
        True,
        r"C:\Program Files\WindowsApps\Microsoft.Office.Desktop.Excel\Office16",
    )
    assert "Microsoft Store" in excel.enter(DATA, "A10", FORMULA)[0][0]


@only_mac
def test_a_second_click_and_the_doctor_show_why_python_never_answered(start, planners_file, system, examined):
    excel = start(planners_file(cases.SMALL))
    system.crashes = True
    excel.run("CflpSolve")
    log = system.computer.excel_sandbox / "xlwings.log"
    log.write_text("Traceback (most recent call last):\nCommandError: Command failed:\n\t\tOSERROR: -1743\n")
    excel.run("CflpSolve")
    (message,) = excel.messages
    assert ("Automation" in message, "OSERROR: -1743" in message) == (True, True)
    assert excel.app.application.status_bar is False
    (fault,) = [finding for finding in doctor.examine(system.computer) if finding.cure]
    assert ("Automation" in fault.cure, "OSERROR: -1743" in fault.detail) == (True, True)


@only_windows
def test_a_second_solve_asks_the_printer_nothing(start, planners_file):
    excel = start(planners_file(cases.SMALL))
    excel.run("CflpSolve")
    first = excel.printer_calls
    assert 0 < first <= 4 * len(excel.sheet_names())
    excel.run("CflpSolve")
    assert (excel.printer_calls, excel.talks_to_printer) == (first, True)


def test_what_xlwings_imports_is_compiled_once_although_it_forbids_bytecode(tmp_path):
    (tmp_path / "xlwings.py").write_text("import generated")
    (tmp_path / "generated.py").touch()
    code = "import cflp_xl.excel.engine, generated, os; print(os.path.exists(generated.__cached__))"
    assert subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path).split() == [b"True"]
