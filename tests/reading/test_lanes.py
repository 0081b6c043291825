"""Tables of lanes that are easy to misread: marks, permissions, zeros, old plans and missing costs."""

from math import inf

import numpy as np
import pytest

from cflp_xl.reading.formula_arguments import read_ranges
from cflp_xl.reading.tables.names import likely_name
from tests.reading.typed import COSTS, CUSTOMERS, MATRIX, SITES, assert_usual, grid, read, refusal

LANES = [
    (site, market) for site in ("Leeds", "Lyon", "Porto") for market in ("North", "South", "East", "West")
]


def lane_list(header, cells):
    """The usual costs as a list, with one more column. `cells` has its entries by row, from 0."""
    rows = [
        f"{site} | {market} | {cost} | {cells(row)}"
        for row, ((site, market), cost) in enumerate(zip(LANES, np.ravel(MATRIX), strict=True))
    ]
    return "\n".join([f"From | To | Cost | {header}", *rows])


def with_lists(costs, **more):
    return read(costs, Sites=SITES, Customers=CUSTOMERS, **more)


@pytest.mark.parametrize("corner", ["Cost", "Unit cost", "Site", ""])
@pytest.mark.parametrize("first_row", ["x | 2 | 3 | x", "x | - | n/a | 4", "x | x | x | x"])
def test_marks_in_the_first_row_of_a_matrix_bar_lanes(corner, first_row):
    dataset = with_lists(corner + COSTS.lstrip().replace("1.5 | 2 | 3 | 4", first_row))
    expected = [float(cell) if cell.isdigit() else inf for cell in first_row.split(" | ")]
    assert dataset.problem.costs.tolist() == [expected, *MATRIX[1:]]
    assert not dataset.warnings


@pytest.mark.parametrize(
    ("header", "usual", "sixth"),
    [("Allowed", 1, 0), ("Lane available?", "yes", "no"), ("Allowed", "", "no"), ("Allowed", "x", ""),
     ("Not allowed", "FALSE", "TRUE"), ("Barred", "", "x"), ("Forbidden", 0, 1)],
)  # fmt: skip
def test_a_column_says_which_lanes_are_allowed(header, usual, sixth):
    dataset = with_lists(lane_list(header, lambda row: sixth if row == 5 else usual))
    assert dataset.problem.costs.tolist() == [MATRIX[0], [5, inf, 7, 8], MATRIX[2]]
    assert not dataset.warnings


@pytest.mark.parametrize(("odd", "said"), [("", "no answer for the lane from Leeds to South"), ("x", "D3")])
def test_an_unclear_permission_is_refused(odd, said):
    lanes = lane_list("Allowed", lambda row: {0: "no", 1: odd}.get(row, "yes"))
    assert said in refusal(lanes, Sites=SITES, Customers=CUSTOMERS)


@pytest.mark.parametrize("header", ["Committed volume", "Contracted quantity", "Take-or-pay volume"])
def test_a_quantity_that_may_bind_is_no_old_plan(header):
    dataset = with_lists(lane_list(header, lambda row: 12 if row == 8 else ""))
    assert header in "".join(dataset.warnings)


DEAR = """
    Cost  | North | South | East | West
    Leeds | 41 | 46 | 49 | {}
    Lyon  | 38 | 47 | 52 | {}
    Porto | 44 | 39 | 43 | {}
"""


def test_a_zero_among_dear_lanes_is_warned_of_until_it_is_confirmed():
    (warning,) = with_lists(DEAR.format(40, 0, 45)).warnings
    assert warning.startswith("Sheet1!E3 holds 0")
    assert not with_lists(DEAR.format(40, 0, 45), options={"use": {"Sheet1!B2:E4": "cost"}}).warnings


@pytest.mark.parametrize("west", [(0, 0, 0), (1, 0, 2)], ids=["a dummy customer", "costs near zero"])
def test_a_zero_with_a_likely_reason_is_not_warned_of(west):
    assert not with_lists(DEAR.format(*west)).warnings


def test_the_money_on_shipment_lines_is_not_taken_for_a_unit_cost_in_silence():
    shipments = """
        Order no | From | To | Quantity | Freight
        A1 | Leeds | North | 10 | 500
        A2 | Leeds | South | 20 | 3000
        A3 | Lyon | South | 25 | 1000
        A4 | Porto | North | 15 | 2500
    """
    assert "look like shipments" in "".join(read(shipments, Sites=SITES).warnings)


def test_cost_times_flow_right_under_the_constraints_is_left_out():
    model = """
        From | North | South | East | West
        Leeds | 10 | 20 | 20 | 0
        Lyon | 0 | 0 | 10 | 45
        Porto | 0 | 0 | 0 | 0
        | >= | >= | >= | >=
        | 10 | 20 | 30 | 45
        Cost
        From | North | South | East | West
        Leeds | 15 | 40 | 60 | 0
        Lyon | 0 | 0 | 70 | 360
        Porto | 0 | 0 | 0 | 0
    """
    dataset = with_lists(COSTS, Model=model)
    assert_usual(dataset)
    assert not dataset.problem.plants


@pytest.mark.parametrize("header", ["Plant | Fixed cost | Capacity", "Plant | Fixed cost"])
def test_pointing_at_the_fixed_costs_of_sites_keeps_those_of_plants(header):
    plants = "\n".join(
        [header, *(f"{row} | 90" if "Cap" in header else row for row in ("Rusk | 70", "Sable | 30"))]
    )
    inbound = "Inbound cost | Leeds | Lyon | Porto\nRusk | 9 | 1 | 2\nSable | 8 | 4 | 3"
    sheets = {
        "Sites": SITES.replace("Plant", "Depot"),
        "Customers": CUSTOMERS,
        "Plants": plants,
        "In": inbound,
    }
    dataset = read(COSTS, options={"fixed_costs": "Sites!B2:B4"}, **sheets)
    assert dataset.problem.plants.fixed_costs.tolist() == [70, 30]
    assert not dataset.warnings


@pytest.mark.parametrize(
    ("header", "said"), [(" | Cost per unit", "is empty"), ("", "has no column of costs")]
)
def test_a_list_of_lanes_without_costs_is_named_as_the_cause(header, said):
    lanes = "\n".join([f"From | To{header}", *(" | ".join(lane) for lane in LANES)])
    assert said in refusal(lanes, Sites=SITES, Customers=CUSTOMERS).splitlines()[0]


def test_a_formula_warns_of_capacities_that_are_headed_as_fixed_costs():
    costs, demands = grid("1 | 2 | 3\n4 | 5 | 6"), grid("10 | 20 | 30")
    capacities, fixed_costs = grid("Capacity\n50\n60"), grid("Fixed cost\n100\n200")
    assert not read_ranges(costs, capacities, demands, fixed_costs).warnings
    assert 'headed "Fixed cost"' in read_ranges(costs, fixed_costs, demands, capacities).warnings[0]


def test_another_member_of_a_series_is_no_likely_spelling():
    assert likely_name("Hub_2", ["Hub_3", "Hub_12"]) is None
    assert likely_name("Hbu_2", ["Hub_3", "Hub_2"]) == "Hub_2"


def test_a_column_of_mostly_barred_costs_still_prices_products():
    lanes = """
        Depot | Market | Product | Cost
        Leeds | North | Jam | 4
        Leeds | North | Tea | -
        Lyon | North | Jam | -
        Lyon | North | Tea | 5
        Porto | North | Jam | -
        Porto | North | Tea | -
    """
    demand = "Market | Product | Demand\nNorth | Jam | 10\nNorth | Tea | 20"
    problem = read(lanes, Sites=SITES.replace("Plant", "Depot"), Demand=demand).problem
    assert problem.plants is None
    assert problem.costs[:, 0].tolist() == [[4, inf], [inf, 5], [inf, inf]]
