from math import inf, nan

import numpy as np
import pytest

from cflp_xl.cells.page import Box
from cflp_xl.model.hints import command_line_hint
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.formats import INDENTED, MONEY, money_format, quantity_format
from tests.reports.plans import words


def test_a_table_says_where_its_rows_are_and_holds_only_plain_values():
    builder = PageBuilder("CFLP Test", "Title")
    builder.heading("Heading")
    table = builder.table([Column("a"), Column("b", MONEY)], [["x", np.int64(1)], ["y", nan]], ["Total", inf])
    assert table.body == Box(6, 1, 7, 2)
    assert builder.page.values(table.column(1)) == [1, None]
    assert type(builder.page.rows[5][1]) is float
    assert builder.page.rows[7] == ["Total", None]


def test_a_column_is_wide_enough_for_its_longest_number():
    builder = PageBuilder("CFLP Test", "Title")
    builder.table([Column("a", MONEY)], [[-123456789012345.0]])
    assert builder.page.widths[1] > len("-123,456,789,012,345.00")


def test_long_text_is_broken_between_words_and_none_is_lost():
    builder = PageBuilder("CFLP Test", "Title")
    builder.text(["Inputs!B3 is well-known. " * 20])
    assert len(builder.page.rows) > 6
    assert words(builder.page) == "Title " + ("Inputs!B3 is well-known. " * 20).strip()


@pytest.mark.parametrize(
    ("values", "money", "quantity"),
    [
        ([1200.0, inf], "#,##0.00", "#,##0"),
        ([2.5], "#,##0.00", "#,##0.00"),
        ([0.0012], "0.000000", "0.000000"),
        ([1e-9], "0.000E+00", "0.000E+00"),
        ([], "#,##0.00", "#,##0"),
    ],
)
def test_formats_never_show_all_the_numbers_as_zero(values, money, quantity):
    assert (money_format(values), quantity_format(values)) == (money, quantity)


def look_of(page, row, column):
    return [
        style
        for box, style in page.styles
        if box.top <= row <= box.bottom and box.left <= column <= box.right
    ][-1]


def test_text_too_long_for_its_column_wraps_in_a_higher_row_and_stays_whole():
    builder, long = PageBuilder("CFLP Test", "Title"), "open Dartford and Avonmouth; " * 5
    builder.table([Column("a", MONEY), Column("b")], [[1, "short"], [2, long], [3, "東" * 70]])
    page = builder.page
    assert (page.rows[5][1], look_of(page, 6, 2).wrap, 5 in page.heights) == (long, True, False)
    assert page.heights[6] == page.heights[7] == 3 * 15
    assert look_of(page, 5, 2).number_format == INDENTED


def test_only_a_header_much_wider_than_its_figures_takes_two_lines():
    builder = PageBuilder("CFLP Test", "Title", fold_headers=True)
    builder.table([Column("Distance (km)", MONEY)], [[1]])
    builder.table([Column("Chosen below a fixed cost of", MONEY)], [[1]])
    assert builder.page.heights == {1: 30, 7: 30}
    assert 14 <= builder.page.widths[1] <= 18


def test_a_hint_about_the_command_line_is_for_the_terminal_only():
    builder = PageBuilder("CFLP Test", "Title")
    builder.text([f"Type yes in B3{command_line_hint('--open')}."])
    assert (words(builder.page), "--open" in str(builder)) == ("Title Type yes in B3.", True)
