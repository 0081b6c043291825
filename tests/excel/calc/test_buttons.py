"""Real clicks in LibreOffice."""

import sys

import openpyxl
import pytest

from cflp_xl.cells.address import range_name
from cflp_xl.cells.page import READING
from cflp_xl.cells.stamp import CHANGED
from cflp_xl.cli import main
from tests.excel import cases
from tests.excel.cases import beside, cells, words
from tests.excel.correcting import TOWNS, UNCLEAR, correct, correct_place, lend_index

RESULTS = "CFLP Results"


def cost(calc):
    return beside(calc.values(RESULTS), "Total cost")


def replace_inputs(calc, rows):
    calc.clear("Inputs", "A4:AH17")
    calc.forget_names()
    calc.put(
        "Inputs",
        range_name(4, 1, 3 + len(rows), len(rows[0])),
        [[v if v is not None else "" for v in row] for row in rows],
    )


def test_every_button_shows_its_sheet_and_leaves_no_file(calc, workbook):
    assert {caption for _, caption in cases.buttons(workbook)} == {
        *cases.BUTTONS,
        "Generate",
        "New problem",
        "Stop",
    }
    for row, (label, *_) in enumerate(calc.values("Study"), 1):
        if label in cases.SMALL_STUDY:
            calc.put("Study", f"B{row}", [[cases.SMALL_STUDY[label]]])
    costs = {}
    for caption, sheet in cases.BUTTONS.items():
        assert (calc.click(caption), calc.active()) == ([], sheet)
        assert "Not solved" not in cells(calc.values(sheet))
        costs[caption] = cost(calc)
    assert costs["Solve"] == pytest.approx(cases.sample_optimum())
    assert min(costs["Solve (Method 1)"], costs["Solve (Method 2)"]) > costs["Solve"] + 1
    checks = {row[0]: row[1] for row in calc.values("CFLP Check")[4:] if row[1]}
    assert set(checks.values()) == {"OK"}
    assert set(cases.SELF_TESTS) < set(checks)
    assert calc.values("CFLP Check", "C5") == [[17]]
    assert all(len(calc.charts(sheet)) == 1 for sheet in (RESULTS, "CFLP Map", "CFLP Site count"))
    assert list(calc.temporary.rglob("*.cflp")) == []


def test_a_click_writes_what_the_headless_path_writes_and_follows_edits(calc, workbook, tmp_path):
    calc.click("Solve", "Inputs")
    assert main(["solve", str(workbook), "-o", str(tmp_path / "out.xlsm")]) == 0
    saved = openpyxl.load_workbook(tmp_path / "out.xlsm")
    assert calc.sheets() == saved.sheetnames
    for name in ("CFLP Flows", "CFLP Moves", "CFLP Map"):
        assert cells(calc.values(name)[2:]) == pytest.approx(cells(list(saved[name].values)[2:]))
    assert [calc.printed()[name] for name in (RESULTS, "CFLP Map")] == [1, 1]
    assert [calc.repeated_row(name) for name in (RESULTS, "CFLP Customers")] == [None, 4]

    calc.add_sheet("Mine")
    calc.type("Mine", "A1", "=$'CFLP Results'.B4")
    calc.put("Inputs", "A18:C18", [["Atlantis", 1, 99_000]])
    calc.put("Inputs", "J18:AI18", [[1] * 26])
    calc.put("Inputs", "AI4:AI5", [["Oslo"], [500]])
    calc.click("Solve")
    assert calc.values("Mine", "A1") == [[1 + 44_000 + 500]]
    assert "Antwerp" not in cells(calc.values("CFLP Flows"))
    assert calc.charts(RESULTS) == [[1, 1]]

    calc.type("Inputs", "K9", "=NA()")
    calc.click("Solve")
    assert "K9" in words(calc.values(RESULTS))
    assert "#N/A" in words(calc.values(RESULTS))
    assert calc.values("Mine", "A1") == [["Not solved"]]
    assert "Atlantis" not in cells(calc.values("CFLP Flows"))
    assert calc.charts(RESULTS) == []


def test_a_failed_click_writes_the_reading_and_corrections_there_are_obeyed(calc):
    replace_inputs(calc, UNCLEAR)

    def put(sheet, address, value):
        calc.put(sheet, address, [[value]])

    role = correct(lambda: calc.click("Solve"), calc.values, put, "Inputs")
    items, refuses = calc.drop_down(READING, role)
    assert {"ignore", "capacity"} < set(cells(calc.values(READING, items)))
    assert not refuses


def test_a_failed_click_writes_the_places_and_corrections_there_are_obeyed(calc, office):
    lend_index(office.home)
    replace_inputs(calc, TOWNS)
    correct_place(lambda: calc.click("Solve"), calc.values, lambda *at: calc.put(*at[:2], [[at[2]]]))


def test_a_what_if_is_marked_while_the_inputs_are_not_its_own(calc):
    replace_inputs(calc, cases.SMALL)
    calc.click("Why this plan")
    title = calc.shown("CFLP Why", "A1")
    for demand, mark in (31, CHANGED), (30, ""):
        calc.put("Inputs", "D8", [[demand]])
        calc.click("Solve")
        assert calc.shown("CFLP Why", "A1") == mark + title


@pytest.mark.parametrize("button", ["Stop", "Solve"])
def test_a_long_solve_is_stopped_and_keeps_its_plan(calc, button):
    replace_inputs(calc, cases.SLOW)
    calc.put("Settings", "B5:B6", [["exhaustive"], [60]])
    calc.press("Solve")
    calc.await_progress("Solving")
    calc.press(button)
    asked = calc.wait(answer="Yes")
    assert len(asked) == (button == "Solve")
    assert cases.was_stopped(calc.values(RESULTS))


def test_names_stay_text(calc):
    replace_inputs(calc, cases.AWKWARD)
    calc.click("Solve")
    assert set(cases.NAMES) <= set(cells(calc.values("CFLP Flows")))


def test_a_filter_on_a_result_hides_and_misplaces_nothing_of_the_next(calc):
    replace_inputs(calc, cases.SMALL)
    calc.click("Solve")
    before = calc.values("CFLP Flows")[2:]
    lanes = [number for number, row in enumerate(before, 3) if row[0] in ("Bristol", "Leeds")][:3]
    calc.filter("CFLP Flows", f"A{lanes[0] - 1}:B{lanes[-1]}", "Bristol")
    assert calc.hidden_rows("CFLP Flows") == lanes[1:]
    calc.click("Solve")
    assert (calc.values("CFLP Flows")[2:], calc.hidden_rows("CFLP Flows")) == (before, [])


def test_generate_asks_first(calc):
    before = calc.values("Inputs")
    (question,) = calc.click("Generate", answer="No")
    assert "in place of all that is there" in question
    assert calc.values("Inputs") == before
    calc.put("Study", "B5:B6", [[6], [20]])
    assert calc.click("Generate", "Study", answer="Yes") == [question]
    assert "Antwerp" not in cells(calc.values("Inputs"))
    calc.click("Solve", "Inputs")
    assert "6 sites and 20 customers" in words(calc.values(RESULTS))


def test_a_protected_result_sheet_is_named(calc):
    calc.click("Compare")
    calc.protect("CFLP Compare")
    assert calc.click("Compare") == ["The sheet CFLP Compare is protected. Choose Tools > Protect Sheet."]


def test_a_saved_workbook_keeps_its_buttons_and_shows_its_results_without_python(calc, tmp_path):
    calc.click("Solve")
    calc.save(tmp_path / "saved.xlsm")
    calc.open(tmp_path / "saved.xlsm")
    calc.click("Compare")
    assert calc.active() == "CFLP Compare"
    assert main(["refresh", str(tmp_path / "saved.xlsm")]) == 0

    (calc.home / ".cflp/cflp.conf").unlink()
    for macros in (True, False):
        assert calc.open(tmp_path / "saved.xlsm", macros=macros) == []
        assert cost(calc) == pytest.approx(cases.sample_optimum())
        assert len(calc.charts("CFLP Map")) == 1


def test_a_decimal_comma_changes_nothing(offices, workbook):
    with offices(locale="de-DE") as calc:
        calc.point_at(sys.executable)
        calc.open(workbook)
        replace_inputs(calc, cases.SMALL)
        calc.click("Solve")
        assert cost(calc) == pytest.approx(cases.SMALL_COST, rel=1e-13)
        assert calc.shown(RESULTS, "B4") == "363,95"
        assert calc.type("Inputs", "A12", "=CFLP_COST(D5:F5;100.5;{1.5;0;0};0.25)") == [
            [pytest.approx(1.935184)]
        ]


def test_names_with_separators_are_drawn_on_the_map(calc):
    calc.put("Inputs", "A8", [['Antwerp, O\'Neill; "North"']])
    assert calc.click("Solve") == []
    assert calc.charts("CFLP Map")
