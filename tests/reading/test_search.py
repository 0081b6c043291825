"""Layouts as planners make them. Each must give the usual problem, or a refusal that names the cause."""

from math import inf

import pytest

from cflp_xl.cells.grid import Grid, Source
from cflp_xl.reading.pipeline import read_tables
from tests.reading.layouts import Layout, by_name
from tests.reading.typed import (
    BLOCK,
    COSTS,
    CUSTOMERS,
    MATRIX,
    SITES,
    assert_usual,
    grid,
    notes,
    read,
    refusal,
    with_column,
)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 500, 100))
def test_a_problem_reads_back_however_it_is_laid_out(first):
    for layout in map(Layout, range(first, first + 100)):
        problem = read_tables(layout.source).problem
        assert by_name(problem) == by_name(layout.problem), str(layout)
        assert not problem.rules.in_force()


LAYOUTS = {
    "a Solver model with margins, signs and sums": """
        Inputs
        Unit shipping costs |  | To
         |  | North | South | East | West | Fixed cost | Capacity
        From | Leeds | 1.5 | 2 | 3 | 4 | 100 | 50
         | Lyon | 5 | 6.5 | 7 | 8 | 200 | 60
         | Porto | 9 | 10 | 11.5 | 12 | 300 | 70

        Shipping plan |  | To
         |  | North | South | East | West | Total shipped |  | Effective capacity | Open?
        From | Leeds | 10 | 20 | 20 | 0 | 50 | <= | 50 | 1
         | Lyon | 0 | 0 | 10 | 45 | 55 | <= | 60 | 1
         | Porto | 0 | 0 | 0 | 0 | 0 | <= | 0 | 0
         | Total received | 10 | 20 | 30 | 45
         |  | >= | >= | >= | >=
         | Demand | 10 | 20 | 30 | 45

        Fixed cost | 300
        Shipping cost | 545
        Total cost | 845
    """,
    "a solved plan with no title beside the costs": """
         | North | South | East | West | Fixed cost | Capacity |  |  | North | South | East | West
        Leeds | 1.5 | 2 | 3 | 4 | 100 | 50 |  | Leeds | 10 | 20 | 20
        Lyon | 5 | 6.5 | 7 | 8 | 200 | 60 |  | Lyon |  |  | 10 | 45
        Porto | 9 | 10 | 11.5 | 12 | 300 | 70 |  | Porto
        Demand | 10 | 20 | 30 | 45
    """,
    "titles over the edges": """
         | Demand region
        Supply region | North | South | East | West | Fixed cost ($) | Capacity
        Leeds | 1.5 | 2 | 3 | 4 | 100 | 50
        Lyon | 5 | 6.5 | 7 | 8 | 200 | 60
        Porto | 9 | 10 | 11.5 | 12 | 300 | 70
        Demand | 10 | 20 | 30 | 45
    """,
    "margins set off by empty lines": """
        From \\ To | North | South | East | West |  | Supply |  | Fixed cost

        Leeds | 1.5 | 2 | 3 | 4 |  | 50 |  | 100
        Lyon | 5 | 6.5 | 7 | 8 |  | 60 |  | 200
        Porto | 9 | 10 | 11.5 | 12 |  | 70 |  | 300

        Demand | 10 | 20 | 30 | 45 |  | 180
    """,
    "totals and averages around the matrix": """
         | North | South | East | West | Average | Fixed cost | Capacity | Comment
        Leeds | 1.5 | 2 | 3 | 4 | 2.6 | 100 | 50 | lease ends 2029
        Lyon | 5 | 6.5 | 7 | 8 | 6.6 | 200 | 60
        Porto | 9 | 10 | 11.5 | 12 | 10.6 | 300 | 70
        Total | 15.5 | 18.5 | 21.5 | 24 |  | 600 | 180
        Cheapest | 1.5 | 2 | 3 | 4
        Max | 9 | 10 | 11.5 | 12
        Demand | 10 | 20 | 30 | 45 | 105
    """,
    "lists that only their titles explain": f"""
        Capacity
        Leeds | 50
        Lyon | 60
        Porto | 70

        Fixed costs
        Plant | Value
        Porto | 300
        Leeds | 100
        Lyon | 200

        Demand
        North | South | East | West
        10 | 20 | 30 | 45
        {COSTS}
    """,
    "lists with no gap between them": f"""
        Plant | Fixed cost | Capacity | Market | Demand
        Leeds | 100 | 50 | North | 10
        Lyon | 200 | 60 | South | 20
        Porto | 300 | 70 | East | 30
         |  |  | West | 45
        {COSTS}
    """,
    "tables stacked with no gap": SITES.rstrip() + CUSTOMERS.rstrip() + COSTS,
    "codes and names, of which the costs use the codes": """
        ID | Warehouse name | City | Fixed cost | Capacity
        W1 | Leeds DC | Leeds | 100 | 50
        W2 | Lyon DC | Lyon | 200 | 60
        W3 | Porto DC | Porto | 300 | 70

        Customer | Code | Demand
        North | 7 | 10
        South | 8 | 20
        East | 9 | 30
        West | 10 | 45

        Cost | '007 | '008 | '009 | '010
        W1 | 1.5 | 2 | 3 | 4
        W2 | 5 | 6.5 | 7 | 8
        W3 | 9 | 10 | 11.5 | 12
    """,
    "subheadings, subtotals and a row of units": f"""
        Depot | Fixed cost | Capacity
         | EUR | pallets
        Britain
        Leeds | 100 | 50
        Britain total | 100 | 50

        Continent
        Lyon | 200 | 60
        Porto | 300 | 70
        Subtotal | 500 | 130
         | 600 | 180
        Prepared by finance
        {CUSTOMERS}{COSTS}
    """,
    "present and candidate sites in two lists": f"""
        Plant | Fixed cost | Capacity
        Leeds | 100 | 50
        Lyon | 200 | 60

        Candidate site | Fixed cost | Capacity
        Porto | 300 | 70
        {CUSTOMERS}{COSTS}
    """,
    "names last": f"""
        capacity | fixed_cost | name
        50 | 100 | Leeds
        60 | 200 | Lyon
        70 | 300 | Porto
        {CUSTOMERS}{COSTS}
    """,
    "one list of all places": f"""
        Location | Type | Capacity | Fixed cost | Demand
        Leeds | plant | 50 | 100
        North | market |  |  | 10
        Lyon | plant | 60 | 200
        Porto | plant | 70 | 300
        South | market |  |  | 20
        East | market |  |  | 30
        West | market |  |  | 45
        {COSTS}
    """,
    "other capacities and other assumptions": f"""
        Vehicle | Capacity
        Van | 3
        Truck | 33
        {SITES}{CUSTOMERS}
        Assumptions
        Discount rate | 0.05
        {COSTS}
    """,
    "one flat table": "Plant | Market | Unit cost | Capacity | Fixed cost | Demand\n"
    + "\n".join(
        f"{site} | {market} | {MATRIX[i][j]} | {50 + 10 * i} | {100 + 100 * i} | {demand}"
        for i, site in enumerate(["Leeds", "Lyon", "Porto"])
        for j, (market, demand) in enumerate([("North", 10), ("South", 20), ("East", 30), ("West", 45)])
    ),
    "lanes as a pivot table shows them": f"{SITES}{CUSTOMERS}\nFrom | To | Rate | Transit days\n"
    + "\n".join(
        f"{'' if j else site} | {market} | {MATRIX[i][j]} | 2"
        for i, site in enumerate(["Leeds", "Lyon", "Porto"])
        for j, market in enumerate(["North", "South", "East", "West"])
    )
    + "\nGrand Total | | 79.5",
    "lanes with no header": f"{SITES}{CUSTOMERS}\n"
    + "\n".join(
        f"{site} | {market} | {MATRIX[i][j]}"
        for i, site in enumerate(["Leeds", "Lyon", "Porto"])
        for j, market in enumerate(["North", "South", "East", "West"])
    ),
    "a matrix in two parts": f"""{SITES}{CUSTOMERS}
         | North | South
        Leeds | 1.5 | 2
        Lyon | 5 | 6.5
        Porto | 9 | 10

         | East | West
        Leeds | 3 | 4
        Lyon | 7 | 8
        Porto | 11.5 | 12
    """,
    "German headers": f"""
        Werk | Fixkosten | Kapazität
        Leeds | 100 | 50
        Lyon | 200 | 60
        Porto | 300 | 70
        Summe | 600 | 180
        {CUSTOMERS.replace("Market | Demand", "Kunde | Nachfrage")}{COSTS}
    """,
    "a header in two rows": """
         |  |  |  |  | Fixed | Annual
        Plant | North | South | East | West | cost | capacity
        Leeds | 1.5 | 2 | 3 | 4 | 100 | 50
        Lyon | 5 | 6.5 | 7 | 8 | 200 | 60
        Porto | 9 | 10 | 11.5 | 12 | 300 | 70
        Demand | 10 | 20 | 30 | 45
    """,
    "a remark in every row": with_column(BLOCK.replace("| 45", "| 45 | |"), "Remarks", *["checked"] * 4),
    "a Solver model whose second capacity is capacity times open": BLOCK
    + """
         | North | South | East | West | Shipped | Capacity | Open
        Leeds | 0 | 0 | 0 | 0 | 0 | 0 | 0
        Lyon | 0 | 0 | 0 | 0 | 0 | 0 | 0
        Porto | 0 | 0 | 0 | 0 | 0 | 0 | 0

        Minimum total cost | 0
        Number of plants open | 0
    """,
    "labels that say to and from": SITES
    + CUSTOMERS
    + COSTS.replace("North", "Cost to North").replace("Lyon", "From Lyon"),
    "a customer's present site": SITES
    + with_column(CUSTOMERS, "Current DC", "Leeds", "Lyon", "Leeds", "Porto")
    + COSTS,
    "provisos in the headers": BLOCK.replace("cost", "cost if open").replace("Capacity", "Capacity if used"),
    "an empty row after each": BLOCK.replace("\n", "\n\n"),
    "names that sound like headers": BLOCK.replace("North", "Demand 1")
    .replace("South", "X")
    .replace("East", "Y")
    .replace("Leeds", "Supply 1")
    .replace("Lyon", "Depot")
    .replace("Porto", "M"),
    "letters for names": BLOCK.replace("North", "W")
    .replace("South", "X")
    .replace("East", "Y")
    .replace("West", "Z"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_usual_problem(layout):
    assert_usual(read(LAYOUTS[layout]))


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if "titles explain" not in name])
def test_a_layout_on_its_side_gives_the_usual_problem(layout):
    rows = grid(LAYOUTS[layout]).rows
    turned = [[row[k] if k < len(row) else None for row in rows] for k in range(max(map(len, rows)))]
    assert_usual(read_tables(Source([Grid("Sheet1", turned)])))


def test_a_block_written_from_right_to_left():
    rows = [[*row, None, None][:7][::-1] for row in grid(BLOCK).rows]
    assert by_name(read_tables(Source([Grid("Sheet1", rows)])).problem) == by_name(read(BLOCK).problem)


def test_sheet_names_can_stand_for_headers():
    dataset = read(
        Capacities="Leeds | 50\nLyon | 60\nPorto | 70",
        Demand="Market | 2027\nNorth | 10\nSouth | 20\nEast | 30\nWest | 45",
        FixedCosts="Plant | Cost\nLeeds | 100\nLyon | 200\nPorto | 300",
        Freight=COSTS,
    )
    assert_usual(dataset)


def test_the_notes_say_what_was_read_from_where_and_what_was_not():
    said = notes(read("Study 2027\n" + with_column(BLOCK, "Manager", "Ann", "Bo", "Cy")))
    for part in ("Costs: Sheet1!B3:E5", "sites in rows", "Capacities: Sheet1!G3:G5", "Demands: Sheet1!B6:E6"):
        assert part in said


def test_one_site_and_one_customer():
    problem = read(" | North | Fixed cost | Capacity\nLeeds | 2 | 100 | 50\nDemand | 10").problem
    assert (problem.costs.tolist(), problem.capacities.tolist(), problem.demands.tolist()) == (
        [[2]],
        [50],
        [10],
    )


def test_absent_capacities_and_fixed_costs_are_assumed_with_a_note():
    dataset = read(COSTS.rstrip() + "\nDemand | 10 | 20 | 30 | 45")
    assert dataset.problem.capacities.tolist() == [inf] * 3
    assert dataset.problem.fixed_costs.tolist() == [0] * 3
    assert "No capacity was found" in notes(dataset)
    assert "No fixed cost was found" in notes(dataset)


def test_one_capacity_and_one_fixed_cost_can_hold_for_all_sites():
    problem = read("Capacity per plant | 80\nFixed cost per plant | 900\n" + CUSTOMERS + COSTS).problem
    assert (problem.capacities.tolist(), problem.fixed_costs.tolist()) == ([80] * 3, [900] * 3)


@pytest.mark.parametrize("header", ["Yearly bill", "Cost", "Cost in year 1"])
def test_a_column_that_could_be_the_missing_fixed_cost_is_not_passed_over(header):
    message = refusal(SITES.replace("Fixed cost", header) + CUSTOMERS + COSTS)
    assert "B1" in message
    assert '"Fixed cost"' in message


def test_a_table_that_could_be_the_missing_fixed_costs_is_not_passed_over():
    sites = "Plant | Capacity\nLeeds | 50\nLyon | 60\nPorto | 70\n"
    assert "Other!B1" in refusal(
        sites + CUSTOMERS + COSTS, Other="Plant | Bill\nLeeds | 1\nLyon | 2\nPorto | 3"
    )


def test_capacities_with_no_names_are_not_passed_over():
    sites = "Plant | Fixed cost\nLeeds | 100\nLyon | 200\nPorto | 300"
    assert "Other!A1" in refusal(sites + "\n" + CUSTOMERS + COSTS, Other="Capacity\n50\n60\n70")


def test_two_demands_are_both_named_with_the_way_to_choose():
    customers = with_column(CUSTOMERS.replace("Demand", "Demand 2026"), "Demand 2027", 11, 21, 31, 46)
    message = refusal(Sites=SITES, Markets=customers, Costs=COSTS)
    for part in ("Markets!B2:B5", "Markets!C2:C5", "--use", "periods"):
        assert part in message
    chosen = read(Sites=SITES, Markets=customers, Costs=COSTS, options={"demands": "Markets!C2:C5"})
    assert chosen.problem.demands.tolist() == [11, 21, 31, 46]


def test_two_cost_matrices_are_both_named_with_the_way_to_choose():
    sheets = {"Lists": SITES + CUSTOMERS, "Road": COSTS, "Rail": COSTS.replace("11.5", "99")}
    message = refusal(**sheets)
    for part in ("Road!B2:E4", "Rail!B2:E4", "--use"):
        assert part in message
    assert_usual(read(**sheets, names={"Costs": "Road!B2:E4"}))


@pytest.mark.parametrize("title", ["Profit per unit", "Quantity shipped", "Transit time (h)", "Cost per km"])
def test_a_matrix_of_something_else_is_not_taken_for_costs(title):
    assert title in refusal(Lists=SITES + CUSTOMERS, Other=title + COSTS)


SAME_NAMES = """
    City | Fixed cost | Capacity | Demand
    A | 100 | 50 | 10
    B | 200 | 60 | 20

    {} | A | B
    A | 0 | 3
    B | 7 | 0
"""


@pytest.mark.parametrize(("corner", "cost"), [("", 3), ("From/To", 3), ("To \\ From", 7), ("Customer", 7)])
def test_with_the_same_names_the_corner_decides_or_else_sites_are_rows(corner, cost):
    dataset = read(SAME_NAMES.format(corner))
    assert dataset.problem.costs[0, 1] == cost
    assert ("same names" in notes(dataset)) == (not corner)


def test_with_the_same_names_the_margins_decide():
    dataset = read(
        " | A | B | Demand\nA | 0 | 3 | 10\nB | 7 | 0 | 20\nCapacity | 50 | 60\nFixed cost | 1 | 2"
    )
    assert dataset.problem.costs[0, 1] == 7


def test_a_matrix_between_all_places_gives_the_lanes_from_sites():
    dataset = read(
        "Site | Capacity\nA | 5\nB | 6\n\nCustomer | Demand\nA | 1\nB | 2\nC | 3\n\n | A | B | C\n"
        "A | 0 | 2 | 3\nB | 2 | 0 | 4\nC | 3 | 4 | 0"
    )
    assert dataset.problem.costs.tolist() == [[0, 2, 3], [2, 0, 4]]


def test_a_stray_cell_in_the_far_corner_does_no_harm():
    rows = [*grid(BLOCK).rows, *[()] * 1_048_570, [None] * 16_383 + ["x"]]
    assert_usual(read_tables(Source([Grid("Sheet1", rows)])))
