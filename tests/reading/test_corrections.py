"""What the planner types on the Reading, or gives as --use and --scale."""

import contextlib

import numpy as np
import pytest

from cflp_xl.cells.address import parse_area
from cflp_xl.model import InputError
from tests.reading.typed import (
    BLOCK,
    COSTS,
    CUSTOMERS,
    MATRIX,
    SITES,
    Book,
    assert_usual,
    grid,
    read,
    refusal,
    with_column,
)

TOLLED = with_column(SITES, "Toll", 5, 0, 1)
# No word of these is in the vocabulary.
FINNISH_SITES = SITES.replace("Plant", "Varasto").replace("Fixed cost", "Vuokra").replace("Capacity", "Tila")
FINNISH_CUSTOMERS = CUSTOMERS.replace("Market", "Asiakas").replace("Demand", "Kysyntä")
FINNISH_LANES = "Mistä | Mihin | Hinta\n" + "\n".join(
    f"{site} | {customer} | {cost}"
    for site, row in zip(("Leeds", "Lyon", "Porto"), MATRIX, strict=True)
    for customer, cost in zip(("North", "South", "East", "West"), row, strict=True)
)


def tolled():
    book = Book(Depots=TOLLED, Shops=CUSTOMERS, Costs=COSTS)
    assert len(book.read().warnings) == 1
    return book


def test_every_number_stands_in_a_line():
    text = BLOCK + "\n\nVans | Seats\nBig | 3\nSmall | 2\n\n\n|||| 17"
    areas = [parse_area(entry.where) for entry in read(text).reading.entries]
    for row, cells in enumerate(grid(text).rows, 1):
        for column, cell in enumerate(cells, 1):
            inside = any(a.top <= row <= a.bottom and a.left <= column <= a.right for a in areas)
            assert inside or not isinstance(cell, float), (row, column)


def test_the_lines_say_where_how_it_begins_and_what_it_is():
    book = tolled()
    assert book.line("Capacity")[:3] == ["Depots!C2:C4", "Capacity: 50, 60", "capacity"]
    assert book.line("Toll")[:3] == ["Depots!D2:D4", "Toll: 5, 0", "not used: check"]


def test_a_role_is_obeyed_and_kept():
    book = tolled()
    book.correct("Toll", "Handling cost")
    for _ in range(2):
        dataset = book.read()
        np.testing.assert_array_equal(dataset.problem.costs, np.add(MATRIX, [[5], [0], [1]]))
        assert not dataset.warnings
        assert book.line("Toll")[2:4] == ["handling cost", "Handling cost"]


def test_ignore_ends_a_warning_and_clearing_it_brings_the_warning_back():
    book = tolled()
    book.correct("Toll", "ignore")
    assert_usual(dataset := book.read())
    assert not dataset.warnings
    book.correct("Toll")
    assert len(book.read().warnings) == 1


def test_times_multiplies():
    book = tolled()
    book.correct("Fixed cost", times=1000.0)
    for _ in range(2):
        assert book.read().problem.fixed_costs.tolist() == [100_000, 200_000, 300_000]


def test_a_correction_follows_its_column_when_columns_move_and_rows_are_added():
    book = tolled()
    book.correct("Toll", "handling cost", 2.0)
    book.read()
    book.sheets["Depots"] = """
        Our depots

        | Plant | Toll | Capacity | Fixed cost
        | Turin | 7 | 80 | 400
        | Leeds | 5 | 50 | 100
        | Lyon  | 0 | 60 | 200
        | Porto | 1 | 70 | 300
    """
    book.sheets["Costs"] = COSTS.rstrip() + "\nTurin | 1 | 1 | 1 | 1"
    problem = book.read().problem
    assert problem.costs[:, 0].tolist() == [15, 11.5, 5, 11]
    assert problem.capacities.tolist() == [80, 50, 60, 70]
    assert book.line("Toll")[0] == "Depots!C4:C7"


def test_a_correction_follows_a_renamed_sheet_and_a_renamed_header():
    book = tolled()
    book.correct("Toll", "handling cost")
    book.sheets = {"Sites": TOLLED, "Shops": CUSTOMERS, "Costs": COSTS}
    assert book.read().problem.costs[0, 0] == 6.5
    book.sheets["Sites"] = TOLLED.replace("Toll", "Levy")
    assert book.read().problem.costs[0, 0] == 6.5


def test_a_correction_whose_column_is_gone_stops_and_is_not_given_to_another():
    book = tolled()
    book.correct("Toll", "handling cost")
    book.sheets["Depots"] = with_column(SITES, "Staff", 12, 30, 8)
    assert '"Toll: 5, 0" was at Depots!D2:D4, and is not found' in book.refusal()
    assert book.line("Toll")[3] == "handling cost"


@pytest.mark.parametrize(("lanes", "start"), [(COSTS, "Kulut!B2:E4"), (FINNISH_LANES, "Hinta")])
def test_one_round_of_corrections_reads_any_language(lanes, start):
    book = Book(Varastot=FINNISH_SITES, Asiakkaat=FINNISH_CUSTOMERS, Kulut=lanes)
    assert "Use as" in book.refusal()
    for header, role in (
        ("Vuokra", "fixed cost"),
        ("Tila", "capacity"),
        ("Kysyntä", "demand"),
        (start, "cost"),
    ):
        book.correct(header, role)
    for _ in range(2):
        assert_usual(dataset := book.read())
        assert not dataset.warnings


def test_corrections_are_kept_by_a_run_that_fails():
    book = Book(Varastot=FINNISH_SITES, Asiakkaat=FINNISH_CUSTOMERS, Kulut=COSTS)
    book.refusal()
    book.correct("Vuokra", "fixed cost", 3.0)
    book.refusal()
    assert book.line("Vuokra")[3:5] == ["fixed cost", 3.0]


def test_a_wrong_guess_can_be_overruled():
    book = Book(Depots=with_column(SITES, "Bays", 55, 66, 77), Shops=CUSTOMERS, Costs=COSTS)
    book.read()
    book.correct("Bays", "capacity")
    book.correct("Capacity", "ignore")
    assert book.read().problem.capacities.tolist() == [55, 66, 77]


def test_a_range_of_the_planners_own_can_be_added():
    book = Book(Sheet1=BLOCK + "\n\n| 2")
    book.read()
    book.add("Sheet1!B8", "max sites")
    for _ in range(2):
        assert book.read().problem.rules.max_sites == 2


@pytest.mark.parametrize(
    ("use_as", "times", "said"),
    [
        (
            "handlin cost",
            None,
            '\'CFLP Reading\'!D\\d+: there is no role "handlin cost". If you mean "handling cost"',
        ),
        (None, "lots", "'CFLP Reading'!E\\d+ holds \"lots\": a number above 0"),
        (None, -1.0, "a number above 0"),
        ("max sites", None, "must be one cell"),
    ],
)
def test_a_slip_on_the_reading_is_named_and_stays_there(use_as, times, said):
    book = tolled()
    book.correct("Toll", use_as, times)
    with pytest.raises(InputError, match=said):
        book.read()
    assert book.line("Toll")[3:5] == [use_as, times]


@pytest.mark.slow
def test_no_role_for_any_line_crashes():
    sheets = {"Depots": TOLLED, "Shops": CUSTOMERS, "Costs": COSTS, "Settings": "Wiggle | 2"}
    reading = read(**sheets).reading
    outcomes = set()
    for entry in reading.entries:
        for role in reading.choices:
            with contextlib.suppress(InputError):
                outcomes.add(read(**sheets, options={"use": {entry.where: role}}).digest)
    assert len(outcomes) > 5


def test_use_and_scale_do_the_same_without_the_sheet():
    use = {"V!B2:B4": "fixed cost", "V!C2:C4": "capacity", "A!B2:B5": "demand", "K!C2:C13": "cost"}
    sheets = {"V": FINNISH_SITES, "A": FINNISH_CUSTOMERS, "K": FINNISH_LANES}
    assert_usual(read(**sheets, options={"use": use}))
    scaled = read(**sheets, options={"use": use, "scale": {"cost": 2, "Demand": 0.5}}).problem
    assert (scaled.costs[0, 0], scaled.demands[0]) == (3, 5)


def test_a_scale_for_what_is_not_read_stops():
    assert "nothing is read as distance" in refusal(BLOCK, options={"scale": {"distance": 2}})


def test_strict_makes_a_warning_an_error():
    assert_usual(read(BLOCK, options={"strict": True}))
    said = refusal(Depots=TOLLED, Shops=CUSTOMERS, Costs=COSTS, options={"strict": True})
    assert 'Depots!D2:D4 ("Toll") is not used' in said
