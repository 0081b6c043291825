"""Every faulty cell is named at once, with what is there and what is wanted."""

from datetime import datetime
from math import inf

import pytest

from cflp_xl.cells.grid import Grid, Source
from cflp_xl.model import InputError
from cflp_xl.reading.pipeline import read_tables
from tests.reading.typed import BLOCK, COSTS, CUSTOMERS, SITES, grid, notes, read, refusal, with_column

NUMBER_CELLS = [(row, column) for row in range(1, 4) for column in range(1, 7)] + [
    (4, c) for c in range(1, 5)
]


@pytest.mark.parametrize(
    "bad", [grid("#N/A").rows[0][0], "abc", "12.5O", True, datetime(2027, 5, 3), float("nan")]
)
def test_a_bad_value_is_named_in_whichever_cell_it_stands(bad):
    for row, column in NUMBER_CELLS:
        block = grid(BLOCK)
        block.rows[row][column] = bad
        with pytest.raises(InputError) as caught:
            read_tables(Source([block]))
        assert str(caught.value).startswith(f"Sheet1!{'ABCDEFG'[column]}{row + 1} ")
        assert len(str(caught.value).splitlines()) == 1


def test_faults_on_all_sheets_come_together():
    message = refusal(
        Sites=SITES.replace("100 | 50", "tbd | tbd").replace("| 60", "|"),
        Markets=CUSTOMERS.replace("20", "-20"),
        Costs=COSTS.replace("6.5", "#DIV/0!").replace("Porto", "Portu"),
        Settings="Max sites | 1.5\nMethod | magic",
    )
    for part in ("Sites!B2", "Sites!C2", "Sites!C3 is blank", "Markets!B3 holds -20", "Costs!C3", "#DIV/0!"):
        assert part in message
    for part in ('"Portu"', '"Porto"', "Settings!B1", "Settings!B2"):
        assert part in message


def test_a_whole_row_of_errors_or_of_text_is_no_note():
    assert "E3" in refusal(BLOCK.replace("5 | 6.5 | 7 | 8", " | ".join(["#REF!"] * 4)))
    assert "E3" in refusal(BLOCK.replace("5 | 6.5 | 7 | 8 | 200 | 60", " | ".join(["tbd"] * 6)))


def test_an_error_for_a_name_is_a_fault():
    assert "A3 shows the error #REF!" in refusal(BLOCK.replace("Lyon", "#REF!"))


def test_a_missing_name_is_a_fault():
    assert "A3 is blank" in refusal(BLOCK.replace("Lyon", ""))
    assert "C1 is blank" in refusal(BLOCK.replace("South", ""))


@pytest.mark.parametrize("name", ["West", "West Region", "Region 5", "Total Foods"])
def test_a_customer_with_costs_and_no_demand_is_not_dropped(name):
    assert "E5 is blank" in refusal(BLOCK.replace("| 45", "").replace("West", name))


def test_a_customer_called_x_with_no_demand_is_not_taken_for_a_coordinate():
    assert "E2:E4" in refusal(BLOCK.replace("| 45", "").replace("West", "X"))


def test_a_blank_column_of_capacities_is_not_unlimited():
    assert "C2 is blank" in refusal(
        "Plant | Fixed cost | Capacity\nLeeds | 1\nLyon | 2\nPorto | 3\n" + CUSTOMERS + COSTS
    )


def test_a_site_that_the_matrix_lacks_is_a_fault_and_so_is_one_that_the_list_lacks():
    assert "Sites!A5" in refusal(Sites=SITES.rstrip() + "\nKöln | 1 | 2", Rest=CUSTOMERS + COSTS)
    assert "Costs!A5" in refusal(Rest=SITES + CUSTOMERS, Costs=COSTS.rstrip() + "\nKöln | 1 | 2 | 3 | 4")


@pytest.mark.parametrize("name", ["North", "West", "Leeds", "Porto"])
def test_a_misspelt_label_gets_its_likely_match(name):
    message = refusal(Lists=SITES + CUSTOMERS, Costs=COSTS.replace(name, name + "t"))
    assert f'holds "{name}t"' in message
    assert f'mean "{name}"' in message
    assert len(message.splitlines()) == 1


def test_a_matrix_with_quite_other_site_names_is_explained():
    costs = COSTS.replace("Leeds", "P1").replace("Lyon", "P2").replace("Porto", "P3")
    assert '"P1"' in refusal(Lists=SITES + CUSTOMERS, Costs=costs)


def test_a_name_twice_is_a_fault_in_any_case():
    assert "also stands in Sheet1!B1" in refusal(BLOCK.replace("East", "NORTH"))


LANES = "From | To | Cost\nLeeds | North | 1\nLeeds | South | 2\nLyon | East | 3\nLyon | West | 4\n"


def test_a_lane_with_two_costs_is_a_fault_but_a_repeat_is_not():
    assert "Lanes!C6" in refusal(SITES + CUSTOMERS, Lanes=LANES + "Leeds | South | 9")
    dataset = read(SITES + CUSTOMERS, Lanes=LANES + "Leeds | South | 2")
    assert dataset.problem.costs[0].tolist() == [1, 2, inf, inf]
    assert "8 lanes barred" in notes(dataset)
    assert "no lane for Porto" in notes(dataset)


def test_a_misspelt_lane_is_not_barred():
    assert 'mean "Porto"' in refusal(SITES + CUSTOMERS, Lanes=LANES + "Portu | East | 1")
    assert "Lanes!B6" in refusal(SITES + CUSTOMERS, Lanes=LANES + "Portu | Eastt | 1")


@pytest.mark.parametrize("header", ["Capacity", "Max volume"])
def test_a_limit_on_each_lane_is_refused(header):
    assert "Lanes!D2" in refusal(SITES + CUSTOMERS, Lanes=with_column(LANES, header, 5, 6, 7, 8))


def test_very_many_faults_are_counted():
    rows = [[None, *map("C{}".format, range(40)), "Capacity"], ["Demand", *[1.0] * 40]]
    rows += [[f"S{i}", *[grid("#N/A").rows[0][0]] * 40, 9.0] for i in range(40)]
    with pytest.raises(InputError, match=r"The same holds for 1,594 more\.$") as caught:
        read_tables(Source([Grid("Data", rows)]))
    assert len(str(caught.value)) < 800


def test_a_sheet_with_no_problem_says_what_is_wanted():
    assert "No demands" in refusal("Hello | 1")
    assert "No costs" in refusal(SITES + CUSTOMERS)
