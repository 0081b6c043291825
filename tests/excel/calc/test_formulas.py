"""Formulas typed in LibreOffice."""

import openpyxl
import pytest

from tests.excel import cases

ARGUMENTS = cases.SMALL_ARGUMENTS.replace(",", ";")


def put(calc, rows):
    calc.add_sheet("Mine")
    blanked = [["" if value is None else value for value in row] for row in rows]
    calc.put("Mine", f"A1:{chr(64 + len(rows[0]))}{len(rows)}", blanked)


def test_every_formula_gives_its_part_follows_an_edit_and_refuses_an_error(calc):
    put(calc, cases.SMALL)
    cost = pytest.approx(cases.SMALL_COST, rel=1e-13)
    table = calc.type("Mine", "H1:M7", f"=CFLP_SOLVE({ARGUMENTS})")
    assert table[0][:2] == ["Total cost", cost]
    assert table[-2][1:] == [1, 45, 0, 20, 25]
    assert calc.type("Mine", "A10", f"=CFLP_COST({ARGUMENTS})") == [[cost]]
    assert calc.type("Mine", "B10:B12", f"=CFLP_OPEN({ARGUMENTS})") == [[1], [1], [0]]
    assert calc.type("Mine", "C10:E12", f"=CFLP_FLOWS({ARGUMENTS})") == [[30, 0, 0], [0, 20, 25], [0, 0, 0]]
    assert calc.type("Mine", "A15", f"=CFLP_EFFICIENCY({ARGUMENTS})") == [[100]]
    assert calc.type("Mine", "A16", f"=CFLP_TRANSPORT({ARGUMENTS};{{0|0|1}})") == [[500 + 4 * 75]]

    calc.clear("Mine", "A16")
    calc.put("Mine", "B3", [[130]])
    assert calc.values("Mine", "A10") == [[pytest.approx(cases.SMALL_COST + 10)]]
    calc.type("Mine", "E3", "=NA()")
    ((told,),) = calc.values("Mine", "A10")
    assert "E3" in told
    assert "#N/A" in told
    assert list(calc.temporary.rglob("*.cflp")) == []


def test_skipped_arguments_dates_and_errors_inside_arrays(calc):
    put(calc, cases.SMALL)
    calc.put("Mine", "H1:I1", [["Max sites", 1]])
    assert calc.type("Mine", "A10", f"=CFLP_COST({ARGUMENTS};;;H1:I1)") == [[500 + 4 * 75]]
    calc.clear("Mine", "A10")
    told = calc.type("Mine", "A11:A12", "=CFLP_COST(IF(D2:F4>8;NA();D2:F4);C2:C4;D5:F5;B2:B4)")[0][0]
    assert "#VALUE!" in told
    calc.clear("Mine", "A11:A12")
    calc.type("Mine", "E3", "=DATE(2026;3;4)")
    assert "E3" in calc.type("Mine", "A10", f"=CFLP_COST({ARGUMENTS})")[0][0]


def test_names_stay_text(calc):
    put(calc, [[row[0], *row[3:], *row[1:3]] for row in cases.AWKWARD])
    table = calc.type("Mine", "A20:B30", "=CFLP_SOLVE(A1:H8;J2:J8;B9:H9;I2:I8)")
    assert [row[0] for row in table[4:]] == cases.NAMES


def test_the_examples_calculate_to_the_answers_that_the_file_holds(calc, workbook):
    saved = list(openpyxl.load_workbook(workbook, data_only=True)["Examples"].values)
    assert cases.cells(calc.values("Examples")) == pytest.approx(cases.cells(saved))
