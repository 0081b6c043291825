"""Whatever names our places is read, ignored, of a harmless kind, or named in a message."""

import re
from dataclasses import replace

import pytest

from cflp_xl.cells.grid import Grid, Source
from cflp_xl.excel.setup.templates import template
from cflp_xl.files.read import load, read_dataset
from cflp_xl.model.hints import without_hints
from cflp_xl.reading.pipeline import read_tables
from tests.reading.typed import (
    BLOCK,
    COSTS,
    CUSTOMERS,
    SITES,
    Book,
    assert_usual,
    grid,
    read,
    refusal,
    with_column,
)

CLEAN = {"Sites": SITES, "Customers": CUSTOMERS, "Costs": COSTS}
LOCATED = {
    "Sites": "Site | Fixed cost | X | Y\nLeeds | 100 | 0 | 0\nLyon | 200 | 9 | 9",
    "Customers": "Customer | Demand | X | Y\nNorth | 10 | 1 | 1\nSouth | 20 | 8 | 7\nEast | 5 | 3 | 9",
    "Settings": "Rate | 1",
}


def warnings(**sheets):
    dataset = read(**CLEAN | sheets)
    assert_usual(dataset)
    return "\n".join(dataset.warnings)


@pytest.mark.parametrize(
    "column",
    [
        ("Usable", "yes", "no", "yes"),
        ("Usable", "", "no", ""),
        ("Usable", "", "0", ""),
        ("Rail dock", "x", "", "x"),
        ("Rail dock", "1", "0", "1"),
        ("Temperature", "frozen", "chilled", "ambient"),
        ("Customer", "North", "North", "East"),
    ],
    ids=" ".join,
)
def test_a_further_column_is_warned_of(column):
    assert f'"{column[0]}"' in warnings(Sites=with_column(SITES, *column))


@pytest.mark.parametrize(
    "column",
    [
        ("Notes", "new", "", "for sale"),
        ("Site name", "Leeds DC", "Lyon DC", "Porto DC"),
        ("Manager", "Ann", "Bo", "Ann"),
        ("Region", "North", "South", "South"),
        ("Currency", "EUR", "EUR", "EUR"),
        ("Open?", "1", "0", "1"),
        ("Selected", "yes", "no", "yes"),
        ("", "ask about the lease", "", ""),
    ],
    ids=" ".join,
)
def test_a_harmless_column_is_not(column):
    assert warnings(Sites=with_column(SITES, *column)) == ""


@pytest.mark.parametrize(
    "table",
    [
        "Plant | Market\nLeeds | North\nLyon | East",
        "Leeds | North\nLyon | East",
        "Id | Plant | Market\n17 | Leeds | North\n23 | Lyon | East",
        "Flooded\nLeeds",
        "Avoid | Leeds",
        "Plant | Toll\nLyon | 4",
        "Market | Packing\nNorth | crates\nSouth | bulk",
        " | North | South | East | West\nLeeds | a | b | a | a\nLyon | b | b | a | b",
    ],
)
def test_a_further_table_is_warned_of_until_it_is_ignored(table):
    assert "More!" in warnings(More=table)
    book = Book(**CLEAN, More=table)
    book.read()
    for row in book.reading:
        if str(row[0] if row else "").startswith("More!") and row[2] == "not used: check":
            row[3] = "ignore"
    assert book.read().warnings == ()


def test_pairs_of_numbered_places_are_warned_of():
    sheets = {
        "Sites": "Site | Fixed cost\n1 | 100\n2 | 200",
        "Customers": "Customer | Demand\n11 | 5\n12 | 6\n13 | 7",
        "Costs": "Cost | 11 | 12 | 13\n1 | 4 | 5 | 6\n2 | 7 | 8 | 9",
    }
    assert read(**sheets).warnings == ()
    assert "More!" in read(**sheets, More="Site | Customer\n1 | 12\n2 | 13").warnings[0]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Lists": "Plant\nLeeds\nLyon\nPorto"},
        {"People": "Plant | Manager\nLeeds | Ann\nLyon | Bo"},
        {"Staff": "Employee | City | Grade\nAnn | Leeds | top\nBo | Lyon | mid\nCy | Leeds | mid"},
        {"Notes": "Leeds | ask the landlord\nLyon | fine"},
        {"Last run": "Plant | Market\nLeeds | North\nLyon | East"},
        {"Cover": "Leeds"},
    ],
    ids=lambda sheets: next(iter(sheets)),
)
def test_a_harmless_table_is_not(sheets):
    assert warnings(**sheets) == ""


def test_a_file_with_an_unknown_separator_is_warned_of(tmp_path):
    for name, text in CLEAN.items():
        (tmp_path / f"{name}.csv").write_text(text.replace("|", ","))
    assert read_dataset(tmp_path).warnings == ()
    (tmp_path / "tolls.csv").write_text("Plant Toll\nLeeds 4\nLyon 5\nPorto 6")
    assert "tolls.csv" in read_dataset(tmp_path).warnings[0]


@pytest.mark.parametrize(
    "costs",
    [
        "Cost | North | South | East\nLeeds | 4 each | 5 each | 6 each\nLyon | 7 each | 3 each | 2 each",
        "From | To | Cost\nLeeds | North | low\nLeeds | South | high\nLyon | East | low",
    ],
)
def test_costs_that_cannot_be_read_are_never_replaced_by_distances(costs):
    assert read(**LOCATED).warnings == ()
    assert "Lanes!" in refusal(**LOCATED, Lanes=costs)
    assert read(**LOCATED, Lanes=costs, options={"use": {"Lanes": "ignore"}}).warnings == ()


@pytest.mark.parametrize(
    "summary",
    [
        "Plant | Year | Capex | Exit cost\nLeeds | 2027 | 1800 |\nLyon | 2027 | 1600 |\nPorto | 2028 | | 900",
        "Plant | Budget | Spent\nLeeds | 500 | 410\nLyon | 700 | 650\nPorto | 300 | 20",
        "Plant | Saving | Payback (years)\nLeeds | 50 | 2.5\nLyon | 70 | 3\nPorto | 30 | 4",
        "Market | Service time | Margin\nNorth | 2 | 0.2\nSouth | 3 | 0.3\nEast | 1 | 0.1\nWest | 2 | 0.4",
        "Total cost | 1234\nSites open | 2\nSaving | 56",
        "Plant | Capacity | Throughput | Used\nLeeds | 50 | 45 | 0.9\nLyon | 60 | 60 | 1",
        "Plant | Transport cost | Total cost\nLeeds | 410 | 510\nLyon | 650 | 850\nPorto | 0 | 0",
    ],
)
def test_a_summary_sheet_does_not_stop_a_solve(summary):
    assert_usual(read(**CLEAN, Summary=summary))


def test_an_ignored_sheet_is_not_blamed():
    sheets = {"Sites": SITES, "Recipes": "Raw material | Share\nFlour | 3\nSugar | 1"}
    assert "Recipes" in refusal(**sheets)
    message = refusal(**sheets, options={"use": {"Recipes": "ignore"}})
    assert "No demands were found" in message
    assert "Recipes" not in message


@pytest.mark.parametrize("header", ["Build", "", "Yi"])
def test_decisions_are_not_offered_as_capacity(header):
    sites = with_column("Plant | Fixed cost\nLeeds | 100\nLyon | 200\nPorto | 300", header, 1, 0, 1)
    dataset = read(**CLEAN | {"Sites": sites})
    assert "apacity" not in "".join(dataset.warnings)
    assert "could hold it" in refusal(**CLEAN | {"Sites": sites.replace("| 0", "| 40")})


@pytest.mark.parametrize("sheets", [{"Mine": BLOCK}, CLEAN], ids=["one block", "three sheets"])
def test_a_second_problem_in_our_workbook_is_warned_of(sheets):
    source = load(template("CFLP.xlsm"))
    assert read_tables(source).warnings == ()
    mine = [grid(text, f"My {name}") for name, text in sheets.items()]
    dataset = read_tables(replace(source, grids=[*source.grids, *mine]))
    assert dataset.problem.shape == (10, 25)
    assert any("My " in warning and "another problem" in warning for warning in dataset.warnings)


def test_a_row_of_group_titles_above_the_headers_is_harmless():
    dataset = read("General | Details | Details | Details | Details" + BLOCK)
    assert_usual(dataset)
    assert dataset.warnings == ()


def test_a_further_column_of_distances_is_not_made_a_plant_in_silence():
    distances = with_column(COSTS, "Surcharge", 3.5, 12, 3.5)
    book = Book(
        Sites=SITES.replace("Plant", "DC"), Customers=CUSTOMERS, Distance=distances, Settings="Rate | 1"
    )
    assert '"Surcharge"' in book.read().warnings[0]
    book.correct("Distance!F2:F4", "ignore")
    dataset = book.read()
    assert_usual(dataset)
    assert (dataset.problem.plants, dataset.warnings) == (None, ())


def test_true_and_false_are_accounted_for():
    sites = [[*row, flag] for row, flag in zip(grid(SITES).rows, ["Usable", True, False, True], strict=True)]
    source = Source([Grid("Sites", sites), grid(CUSTOMERS, "Customers"), grid(COSTS, "Costs")])
    (warning,) = read_tables(source).warnings
    assert warning.startswith('Sites!D2:D4 ("Usable") is not used.')


def test_a_spreadsheet_is_told_of_the_sheet_and_not_of_flags():
    (warning,) = read(**CLEAN, **{"Tolls (2)": "Plant | Toll\nLeeds | 4\nLyon | 5"}).warnings
    assert re.search(r"""--use "'Tolls \(2\)'!B2:B3=ROLE\"""", warning)
    assert without_hints(warning).endswith('under "Use as" on CFLP Reading. "ignore" ends this warning.')
