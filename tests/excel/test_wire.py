from datetime import datetime

from hypothesis import given
from hypothesis import strategies as st

from cflp_xl.cells.grid import Area, CellError
from cflp_xl.excel.bridge import answer
from cflp_xl.excel.protocol import wire

TEXTS = st.text(st.characters(exclude_characters=wire.RECORD + wire.FIELD), min_size=1)
VALUES = st.none() | st.floats(allow_nan=False, allow_infinity=False) | TEXTS


def request(*records, version=wire.VERSION, kind="action", name="solve"):
    return wire.message([wire.record(version, kind, name), *records])


@given(st.lists(st.lists(VALUES, min_size=3, max_size=3), min_size=1, max_size=4))
def test_any_table_arrives_as_it_left(table):
    text = request(wire.record("grid", "Mine", 2, 3, len(table)), *wire.rows(table))
    (grid,) = wire.Request.parse(text).source().grids
    assert (grid.rows, grid.top, grid.left) == (table, 2, 3)


def test_every_kind_of_cell_is_told_apart():
    row = wire.record("1,5", "'1,5", "##N/A", "e2007", "b1", "d46085", "NaN", "1E+20")
    (grid,) = wire.Request.parse(request(wire.record("grid", "Mine", 1, 1, 1), row)).source().grids
    errors = CellError("#N/A"), CellError("#DIV/0!")
    assert grid.rows == [[1.5, "1,5", *errors, True, datetime(2026, 3, 4), CellError("#VALUE!"), 1e20]]


def test_text_cannot_pose_as_a_command():
    (record,) = wire.rows([[f"a{wire.RECORD}formula{wire.FIELD}A1"]])
    assert record == "'a formula A1"


def test_a_name_of_the_workbook_beats_a_sheets_own():
    names = [("", "Costs", "A", 1, 1, 2, 2), ("B", "Costs", "B", 5, 5, 6, 6), ("", "Demands")]
    source = wire.Request.parse(request(*(wire.record("name", *fields) for fields in names))).source()
    assert source.names == {"Costs": Area("A", 1, 1, 2, 2), "Demands": None}


def test_newer_macros_and_vast_sheets_get_their_cure():
    assert "cflp refresh" in answer(request(version="3", kind="formula", name="CFLP_COST"))
    assert "XFD1048576" in answer(request(wire.record("vast", "Mine", 1_048_576, 16_384)))
