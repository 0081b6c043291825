import pytest

from cflp_xl.cells.grid import Grid, Source
from cflp_xl.model import InputError
from cflp_xl.reading.options import ReadOptions
from cflp_xl.reading.pipeline import read_tables
from cflp_xl.reading.tables.numbers import parse

SPELLINGS = {
    "12": 12, " 12.5 ": 12.5, "12,5": 12.5, "$1,234.50": 1234.5, "1.234,50 €": 1234.5, "1 234,5": 1234.5,
    "1\u202f234": 1234, "1'234.5": 1234.5, "CHF 1’200.-": 1200, "1,234,567": 1234567, "1.234.567": 1234567,
    "12,34,567": 1234567, "(5.50)": -5.5, "−3": -3, "-$4": -4, "$-4": -4, "1.5E+03": 1500, "1,5e3": 1500,
    ".5": 0.5, "7500.": 7500, "0,125": 0.125, "1234,567": 1234.567, "EUR 40": 40, "$ -": 0,
    "１２": 12, "+3": 3,
}  # fmt: skip


@pytest.mark.parametrize("text", SPELLINGS)
def test_a_number_typed_as_text_has_its_value(text):
    assert parse(text).value == SPELLINGS[text]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "-",
        "12.5O",
        "1,2,3",
        "1.2.3",
        "5 6",
        "10-20",
        "5%",
        "12 kg",
        "1_000",
        "nan",
        "inf",
        "$",
        "5k",
        "10²",
        "e5",
    ],
)
def test_other_text_is_no_number(text):
    assert parse(text) is None


def capacity(text, cost, separator="", **options):
    rows = [[None, "A", "B", "Capacity"], ["P", cost, "1", text], ["Q", "2", "3", "9"], ["Demand", "1", "1"]]
    return read_tables(
        Source([Grid("S", rows, separator=separator)]), ReadOptions(**options)
    ).problem.capacities[0]


@pytest.mark.parametrize(
    ("text", "cost", "value"),
    [
        ("1.200", "2,5", 1200),
        ("1,200", "2,5", 1.2),
        ("1.200", "2.5", 1.2),
        ("1,200", "2.5", 1200),
        ("1,200", "2", 1200),
    ],
)
def test_the_other_numbers_settle_the_decimal_mark(text, cost, value):
    assert capacity(text, cost) == value


@pytest.mark.parametrize(("text", "separator"), [("1.200", ""), ("1.200", ";"), ("1,200", ";")])
def test_a_decimal_mark_that_nothing_settles_is_asked_for(text, separator):
    with pytest.raises(InputError, match=r"S!D2 .*1200.*--decimal"):
        capacity(text, "2", separator)
    assert {capacity(text, "2", separator, decimal=mark) for mark in ("point", "comma")} == {1.2, 1200}


def test_doubtful_costs_follow_the_setting():
    rows = [
        [None, "A", "B", "Capacity"],
        ["P", "1.250", "2,500", "5"],
        ["Q", "2", "3", "9"],
        ["Demand", "1", "1"],
    ]
    source = Source([Grid("S", rows), Grid("Settings", [["Decimal mark", "comma"]])])
    assert read_tables(source).problem.costs[0].tolist() == [1250, 2.5]
