"""Habits of planners' own files."""

import numpy as np
import pytest

from tests.reading.typed import (
    BLOCK,
    COSTS,
    CUSTOMERS,
    MATRIX,
    SITES,
    assert_usual,
    notes,
    read,
    refusal,
    with_column,
)

USUAL = {"Sites": SITES, "Customers": CUSTOMERS, "Costs": COSTS}
NAMES = ("Leeds", "Lyon", "Porto"), ("North", "South", "East", "West")


def lanes(header="From | To | Cost", row="{site} | {customer} | {cost}"):
    rows = (
        row.format(site=site, customer=customer, cost=MATRIX[i][j], i=i + 1, j=j + 1)
        for i, site in enumerate(NAMES[0])
        for j, customer in enumerate(NAMES[1])
    )
    return "\n".join([header, *rows])


CLEAN = {
    "headers in two rows": {
        "Sites": """
            Depot | Fixed | Capacity
                  | cost  | (pallets)
            Leeds | 100 | 50
            Lyon  | 200 | 60
            Porto | 300 | 70
        """
    },
    "a header that spans two": {
        "Sites": """
                  | Annual figures
            Depot | Fixed cost | Capacity
            Leeds | 100 | 50
            Lyon  | 200 | 60
            Porto | 300 | 70
        """
    },
    "lists that run across under an unknown title": {
        "Sites": "Exhibit 4\n\n| Leeds | Lyon | Porto\nFixed cost | 100 | 200 | 300\nCapacity | 50 | 60 | 70",
        "Customers": "Exhibit 5\nWho | North | South | East | West\nDemand | 10 | 20 | 30 | 45",
    },
    "a list of sites that names the customers' towns": {
        "Sites": with_column(SITES, "Town", "North", "East", "West")
    },
    "a table of earlier runs that reuses our words": {
        "Runs": """
            Run | Sites open | Fixed cost | Capacity | Demand | Total cost
            Base | 2 | 300 | 110 | 105 | 950
            Growth | 3 | 600 | 180 | 150 | 1400
        """
    },
    "earlier runs on a sheet of any name": {
        "Tab 2": """
            Earlier runs
            Case | Max sites | Fixed cost | Capacity | Demand
            Base | 2 | 300 | 110 | 105
            Growth | 3 | 600 | 180 | 150
        """
    },
    "an old plan beside the lanes": {
        "Plan": "From | To | Quantity | Cost\nLeeds | North | 10 | 15\nLyon | East | 30 | 210"
    },
    "row numbers": {
        "Sites": "| Plant | Fixed cost | Capacity\n0 | Leeds | 100 | 50\n1 | Lyon | 200 | 60\n2 | Porto | "
        "300 | 70"
    },
    "a total with no label": {"Customers": CUSTOMERS.rstrip() + "\n| 105"},
    "an id and a postcode": {
        "Sites": with_column(with_column(SITES, "ID", 17, 4, 9), "Postcode", 10115, 69001, 4000)
    },
    "a Solver model with its signs": {
        "Costs": COSTS
        + """

        Shipments | Destination
        Source | North | South | East | West | Shipped | | Capacity
        Leeds | 10 | 20 | 20 | 0 | 50 | <= | 50
        Lyon  | 0 | 0 | 10 | 45 | 55 | <= | 60
        Porto | 0 | 0 | 0 | 0 | 0 | <= | 0
        Received | 10 | 20 | 30 | 45
        | = | = | = | =
        Demand | 10 | 20 | 30 | 45
        """
    },
    "a history of orders": {
        "Customers": """
            Order | Customer | Quantity
            1 | North | 5
            2 | South | 20
            3 | North | 5
            4 | East | 30
            5 | West | 45
        """
    },
    "a file for each field": {
        "Sites": "",
        "capacity": "Leeds | 50\nLyon | 60\nPorto | 70",
        "fixed_costs": "Leeds | 100\nLyon | 200\nPorto | 300",
    },
    "lanes by code, and lists with codes and names": {
        "Sites": with_column(SITES, "Code", "S1", "S2", "S3"),
        "Customers": with_column(CUSTOMERS, "Code", "C1", "C2", "C3", "C4"),
        "Costs": lanes(row="S{i} | C{j} | {cost}"),
    },
    "a column of costs for each customer, beside the fields": {
        "Sites": "",
        "Costs": """
            Plant | Capacity | Fixed_Cost | Cost_To_North | Cost_To_South | Cost_To_East | Cost_To_West
            Leeds | 50 | 100 | 1.5 | 2 | 3 | 4
            Lyon  | 60 | 200 | 5 | 6.5 | 7 | 8
            Porto | 70 | 300 | 9 | 10 | 11.5 | 12
        """,
    },
}


@pytest.mark.parametrize("kind", CLEAN)
def test_a_clean_input_gives_the_usual_problem_and_no_warning(kind):
    dataset = read(**USUAL | CLEAN[kind])
    assert_usual(dataset)
    assert not dataset.warnings


@pytest.mark.parametrize(
    "names",
    [
        ("'0412.01", "'0412.10", "'0412.1", "'0413"),
        ("10115", "20095", "80331", "50667"),
        ("Notre Dame", "Note Valley", "Comment", "Info Park"),
        ("می‌خانه", "क्‍ष", "👩‍🔧 Depot", "Győr"),
    ],
)
@pytest.mark.parametrize("costs", [COSTS, lanes()], ids=["matrix", "list"])
def test_names_come_back_whole(names, costs):
    sheets = USUAL | {"Costs": costs}
    for old, new in zip(NAMES[1], names, strict=True):
        sheets = {name: text.replace(old, new) for name, text in sheets.items()}
    assert_usual(dataset := read(**sheets))
    assert dataset.problem.customers == tuple(name.lstrip("'") for name in names)


def test_a_matrix_is_not_cut_short_at_a_site_that_sounds_like_a_remark():
    problem = read(Customers=CUSTOMERS, Costs=COSTS.replace("Lyon", "Memo Park")).problem
    np.testing.assert_array_equal(problem.costs, MATRIX)


def test_a_customer_called_total_is_one_if_it_is_no_sum():
    sheets = {name: text.replace("South", "TOTAL") for name, text in USUAL.items()}
    assert_usual(read(**sheets))


def test_a_mileage_chart_is_read_both_ways():
    dataset = read(
        Towns="Town | Demand | Fixed cost\nAyr | 1 | 9\nBath | 2 | 9\nCork | 3 | 9",
        Distances="From | To | Km\nAyr | Bath | 4\nAyr | Cork | 5\nBath | Cork | 6",
        Settings="Rate | 2",
    )
    np.testing.assert_array_equal(dataset.problem.costs, [[0, 8, 10], [8, 0, 12], [10, 12, 0]])


def test_places_marked_as_candidates_are_the_sites():
    dataset = read(
        Places="Place | X | Y | Demand | Candidate\nA | 0 | 0 | 5 | yes\nB | 3 | 4 | 6 | no\nC | 6 | 8 | 7 "
        "| yes",
        Settings="Rate | 1\nMax sites | 1",
    )
    assert (dataset.problem.sites, dataset.problem.customers) == (("A", "C"), ("A", "B", "C"))


def test_a_candidate_with_a_blank_demand_is_no_customer():
    dataset = read(
        Places="""
            Place | X | Y | Demand | Fixed cost
            A | 0 | 0 |   | 10
            B | 3 | 4 | 6 |
            C | 6 | 8 | 7 |
            D | 9 | 9 |   | 12
        """,
        Settings="Rate | 1",
    )
    assert (dataset.problem.sites, dataset.problem.customers) == (("A", "D"), ("B", "C"))


def test_two_sizes_in_a_sheet_for_each_field():
    dataset = read(
        **USUAL
        | {
            "Sites": "",
            "capacity": "| Low | High\nLeeds | 50 | 90\nLyon | 60 | 100\nPorto | 70 | 110",
            "fixed_cost": "| Low | High\nLeeds | 100 | 150\nLyon | 200 | 250\nPorto | 300 | 350",
        }
    )
    assert dataset.problem.sites[:2] == ("Leeds (Low)", "Leeds (High)")
    assert dataset.problem.fixed_costs[:2].tolist() == [100, 150]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"Sites": with_column(SITES, "Toll", 5, 0, 1)}, 'Sites!D2:D4 ("Toll")'),
        ({"Customers": with_column(CUSTOMERS, "Goodwill", 5, 6, 7, 8)}, 'Customers!C2:C5 ("Goodwill")'),
        ({"Costs": lanes("From | To | Cost | Duty", "{site} | {customer} | {cost} | {j}")}, '("Duty")'),
        ({"Settings": "Time limit | 5\nWiggle | 1.3"}, '("Wiggle")'),
        ({"Sites": SITES.replace("Fixed cost", "Fixed cost ($000)")}, '"Fixed cost ($000)" in Sites!B1'),
        ({"Sites": with_column(SITES, "Holding cost", 1, 2, 3)}, "Stock is not modelled"),
        ({"Customers": with_column(CUSTOMERS, "Revenue", 9, 8, 9, 7)}, "Profit is not maximised"),
        ({"Sites": ""}, "every useful site opens for nothing"),
    ],
)
def test_numbers_that_could_change_the_plan_get_one_warning(changes, said):
    warnings = read(**USUAL | changes).warnings
    assert len(warnings) == 1
    assert said in warnings[0]


def test_two_names_that_nearly_match_get_a_warning():
    costs = lanes().replace("Leeds | West", "Leeds. | West")
    assert '"Leeds" and "Leeds."' in notes(read(Customers=CUSTOMERS, Costs=costs, Settings="Fixed cost | 9"))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"Settings": "Minimum separation | 50"}, "A least distance between sites cannot"),
        ({"Settings": "Assign to nearest site | yes"}, "The nearest thing is Single sourcing"),
        ({"Sites": with_column(SITES, "Capacity (m3)", 5, 6, 7)}, "one measure of capacity"),
        (
            {"Costs": lanes("From | To | Cost | Min quantity", "{site} | {customer} | {cost} | {j}")},
            "A least or a most quantity for each lane",
        ),
        (
            {"Customers": "Market | Demand 2026 | Demand 2027\nNorth|1|2\nSouth|3|4\nEast|5|6\nWest|7|8"},
            "only one period can be solved",
        ),
    ],
)
def test_a_model_that_we_lack_stops_in_one_message(changes, said):
    message = refusal(**USUAL | changes)
    assert said in message
    assert "\n" not in message


@pytest.mark.parametrize(
    ("choice", "demands"), [("period 2", [1, 2, 3, 4]), ("sum of periods", [11, 22, 33, 49])]
)
def test_of_periods_one_or_their_sum_can_be_chosen(choice, demands):
    rows = [f"{name} | 1 | {units}" for name, units in zip(NAMES[1], (10, 20, 30, 45), strict=True)]
    rows += [f"{name} | 2 | {units}" for units, name in enumerate(NAMES[1], 1)]
    sheets = USUAL | {"Customers": "\n".join(["Market | Period | Demand", *rows])}
    assert '"period 1", or "sum of periods"' in refusal(**sheets)
    assert read(**sheets, options={"use": {"Customers!B2:B9": choice}}).problem.demands.tolist() == demands


def test_a_whole_problem_on_each_of_two_sheets_is_never_mixed_in_silence():
    other = BLOCK.replace("| 100 |", "| 111 |")
    assert "each hold a whole problem" in refusal(Base=BLOCK, Growth=other)
    assert_usual(read(Base=BLOCK, Growth=other, options={"use": {"Growth": "ignore"}}))


def test_a_message_stays_short_however_many_rows_are_at_fault():
    rows = "\n".join(f"Shop {j} | soon" for j in range(500))
    assert len(refusal(**USUAL | {"Customers": CUSTOMERS.rstrip() + "\n" + rows})) < 1500
