"""Plants, products and service targets, as sheets have them."""

from math import inf

import numpy as np
import pytest

from cflp_xl import solve
from cflp_xl.reading.formula_arguments import read_ranges
from cflp_xl.reports.inputs.read_back import copy_inputs
from tests.reading.typed import COSTS, CUSTOMERS, MATRIX, SITES, grid, read, refusal

DEPOTS = SITES.replace("Plant", "Depot")
PLANTS = "Factory | Capacity | Production cost\nGhent | 80 | 2\nBrno | 90 | 3"
INBOUND = "Inbound cost | Leeds | Lyon | Porto\nGhent | 1 | 2 | 3\nBrno | 4 | 5 | x"
TWO_LEGS = {"Depots": DEPOTS, "Shops": CUSTOMERS, "Out": COSTS, "Factories": PLANTS, "In": INBOUND}
BY_PRODUCT = [[4, 6], [20, 0], [10, 20], [40, 5]]
PRODUCTS = {
    "a row for each": """
        Market | Product | Demand
        North | Tea | 4
        North | Jam | 6
        South | Tea | 20
        East | Tea | 10
        East | Jam | 20
        West | Tea | 40
        West | Jam | 5
    """,
    "a column for each": """
        Market | Demand product A | Demand product B
        North | 4 | 6
        South | 20 | 0
        East | 10 | 20
        West | 40 | 5
    """,
    "columns under a title": """
        Demand
        Market | product_1 | product_2
        North | 4 | 6
        South | 20 | 0
        East | 10 | 20
        West | 40 | 5
    """,
    "a matrix with products in rows": """
        Demand
        Product | North | South | East | West
        Tea | 4 | 20 | 10 | 40
        Jam | 6 | 0 | 20 | 5
    """,
}


def assert_two_legs(dataset):
    problem = dataset.problem
    assert problem.plant_names == ("Ghent", "Brno")
    np.testing.assert_array_equal(problem.costs, MATRIX)
    np.testing.assert_array_equal(problem.plants.costs, [[1, 2, 3], [4, 5, inf]])
    assert problem.plants.capacities.tolist() == [80, 90]
    assert np.ravel(problem.plants.unit_costs).tolist() == [2, 3]
    assert problem.capacities.tolist() == [50, 60, 70]
    assert not dataset.warnings


@pytest.mark.parametrize(
    "inbound",
    [
        INBOUND,
        INBOUND.replace("Inbound cost", ""),
        "| Ghent | Brno\nLeeds | 1 | 4\nLyon | 2 | 5\nPorto | 3 |",
        "From | To | Cost\nGhent|Leeds|1\nGhent|Lyon|2\nGhent|Porto|3\nBrno|Leeds|4\nBrno|Lyon|5",
    ],
)
def test_two_legs(inbound):
    assert_two_legs(read(**TWO_LEGS | {"In": inbound}))


def test_two_legs_on_one_sheet():
    assert_two_legs(read("\n\n".join(text.strip("\n") for text in TWO_LEGS.values())))


def test_an_inbound_leg_with_no_list_of_plants_is_not_dropped():
    assert read(**TWO_LEGS | {"Factories": ""}).problem.plant_names == ("Ghent", "Brno")


def test_plants_with_no_inbound_leg_are_not_dropped():
    assert "no inbound costs were found" in refusal(**TWO_LEGS | {"In": ""})


def test_a_third_leg_stops():
    mines = "Cost | Ghent | Brno\nMine A | 1 | 2\nMine B | 3 | 4"
    assert "is a third leg" in refusal(**TWO_LEGS, Mines=mines)


LOCATED = {
    "Plants": "Plant | X | Y | Capacity\nWorks | 0 | 0 | 99\nMill | 0 | 8 | 99",
    "Depots": "Depot | X | Y | Fixed cost\nA | 3 | 4 | 5\nB | 6 | 8 | 5",
    "Customers": "Customer | X | Y | Demand\nP | 3 | 0 | 1\nQ | 6 | 0 | 2",
    "Settings": "Rate | 2\nInbound rate | 0.5",
}


def test_direct_lanes_may_be_the_only_ones_listed():
    problem = read(**LOCATED, Direct="Plant | Customer | Cost\nWorks | P | 1\nMill | Q | 7").problem
    np.testing.assert_array_equal(problem.plants.direct_costs, [[1, inf], [inf, 7]])
    assert problem.costs[0, 0] == 8


def test_plants_by_coordinates_have_a_rate_of_their_own():
    problem = read(**LOCATED).problem
    np.testing.assert_allclose(problem.plants.costs, [[2.5, 5], [2.5, 3]])
    assert problem.costs[0, 0] == 8


@pytest.mark.parametrize("layout", PRODUCTS)
def test_demand_by_product(layout):
    dataset = read(Depots=DEPOTS, Shops=PRODUCTS[layout], Out=COSTS)
    np.testing.assert_array_equal(dataset.problem.demands, BY_PRODUCT)
    assert not dataset.warnings


def test_a_plant_makes_only_the_products_listed_for_it():
    making = (
        "Plant | Product | Capacity | Production cost\nGhent | Tea | 80 | 2\nBrno | Tea | 9 | 3\nBrno | Jam "
        "| 40 | 4"
    )
    plants = read(**TWO_LEGS | {"Shops": PRODUCTS["a row for each"], "Factories": making}).problem.plants
    np.testing.assert_array_equal(plants.unit_costs, [[2, inf], [3, 4]])
    np.testing.assert_array_equal(plants.product_capacities, [[80, 0], [9, 40]])


def test_service_targets_pair_up_in_their_order():
    rules = read(
        Depots=DEPOTS,
        Shops=CUSTOMERS,
        Distances=COSTS,
        Settings="""
            Rate | 1
            Service distance | 5
            Service level | 0.5
            Service distance 2 | 10
            Service level 2 | 90
            Max average distance | 7
        """,
    ).problem.rules
    assert (rules.service, rules.max_mean_distance) == (((5, 0.5), (10, 0.9)), 7)


@pytest.mark.parametrize(
    "plants",
    [
        "| Leeds | Lyon | Porto | Capacity | Unit cost\nGhent | 1 | 2 | 3 | 80 | 2\nBrno | 4 | 5 | x | 90 | "
        "3",
        "Ghent | 1 | 2 | 3 | 80 | 0 | 2\nBrno | 4 | 5 | x | 90 | 0 | 3",
    ],
)
def test_a_formula_takes_the_plants_as_one_range(plants):
    ranges = map(grid, (COSTS, "50\n60\n70", "10 | 20 | 30 | 45", "100\n200\n300"))
    assert_two_legs(read_ranges(*ranges, None, grid(plants)))


WITH_PRODUCTS = TWO_LEGS | {
    "Shops": PRODUCTS["a row for each"],
    "Factories": "Factory | Capacity\nGhent | 80\nBrno | 90",
}
BY_NAME = PRODUCTS["a column for each"].replace("product A", "Tea").replace("product B", "Jam")


@pytest.mark.parametrize("shops", [PRODUCTS["a row for each"], BY_NAME])
@pytest.mark.parametrize(
    "making",
    [
        "Production cost | Ghent | Brno\nTea | 1 | 2\nJam | 3 | x",
        "Production cost\nPlant | Tea | Jam\nGhent | 1 | 3\nBrno | 2 | ",
        "Cost per ton | Tea | Jam\nGhent | 1 | 3\nBrno | 2 | ",
    ],
)
def test_production_costs_by_plant_and_product(making, shops):
    dataset = read(**WITH_PRODUCTS | {"Shops": shops}, Making=making)
    np.testing.assert_array_equal(dataset.problem.plants.unit_costs, [[1, 3], [2, inf]])
    np.testing.assert_array_equal(dataset.problem.demands, BY_PRODUCT)
    assert not dataset.warnings


def test_limits_by_plant_and_product():
    plants = read(
        **WITH_PRODUCTS, Limits="Production capacity\n | Ghent | Brno\nTea | 70 | 20\nJam | 35 | 0"
    ).problem.plants
    np.testing.assert_array_equal(plants.product_capacities, [[70, 35], [20, 0]])
    assert plants.capacities.tolist() == [80, 90]


def test_untitled_numbers_by_plant_and_product_stop_until_they_are_told():
    sheets = WITH_PRODUCTS | {"More": " | Ghent | Brno\nTea | 7 | 2\nJam | 3 | 4"}
    assert "More!B2:C3 has a number for each plant and product" in refusal(**sheets)
    use = dict.fromkeys(("More!B2:C2", "More!B3:C3"), "production cost")
    np.testing.assert_array_equal(
        read(**sheets, options={"use": use}).problem.plants.unit_costs, [[7, 3], [2, 4]]
    )
    assert not read(**sheets, options={"use": {"More": "ignore"}}).warnings


@pytest.mark.parametrize(
    "sheets",
    [
        {"More": "Plant | Product\nGhent | Tea\nBrno | Tea\nBrno | Jam"},
        {"More": "Plant | Tea | Jam\nGhent | x | \nBrno | x | x"},
        {"More": "Product | Ghent | Brno\nTea | yes | yes\nJam | no | yes"},
        {"More": "Can make | Tea | Jam\nGhent | 1 | 0\nBrno | 1 | 1"},
        {"Factories": "Factory | Capacity | Products\nGhent | 80 | Tea\nBrno | 90 | Tea, Jam"},
        {"More": "Factory | Fixed cost | Product\nGhent | 0 | Tea\nBrno | 0 | Tea\nBrno | 0 | Jam"},
        {"Factories": "Factory | Capacity | Makes\nGhent | 80 | Tea\nBrno | 90 | Tea; Jam"},
    ],
)
def test_which_plant_makes_which_product(sheets):
    dataset = read(**WITH_PRODUCTS | sheets)
    np.testing.assert_array_equal(dataset.problem.plants.unit_costs, [[0, inf], [0, 0]])
    assert dataset.problem.plants.capacities.tolist() == [80, 90]
    assert not dataset.warnings


def test_a_plant_that_is_left_out_of_who_makes_what_stops():
    assert 'does not say what "Ghent" can make' in refusal(
        **WITH_PRODUCTS, More="Plant | Product\nBrno | Tea\nBrno | Jam"
    )


def test_what_a_site_may_hold_is_not_dropped():
    assert "all products share a site" in refusal(
        **WITH_PRODUCTS, More="Depot | Tea | Jam\nLeeds | x |\nLyon | x | x\nPorto | | x"
    )


@pytest.mark.parametrize(
    "lanes",
    [
        {
            "Out": "Product | Depot | North | South | East | West\n"
            + "\n".join(
                f"{product} | {site} | {cost} | 2 | 3 | 4"
                for product, cost in (("Tea", 2), ("Jam", 5))
                for site in ("Leeds", "Lyon", "Porto")
            )
        },
        {
            "Shops": BY_NAME,
            "Out": "From | To | Cost Tea | Cost Jam\n"
            + "\n".join(
                f"{site} | {shop} | 2 | 5"
                for site in ("Leeds", "Lyon")
                for shop in ("North", "South", "East", "West")
            ),
        },
    ],
)
def test_costs_for_each_product(lanes):
    assert read(**WITH_PRODUCTS | lanes).problem.costs[1, 0].tolist() == [2, 5]


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"Goods": "Product | Weight\nTea | 1\nJam | 2"}, 'Goods!B2:B3 ("Weight") is not used'),
        ({"Factories": PLANTS.replace("Production cost", "Unit cost")}, "C2:C3=production cost"),
        ({"Factories": "Capacity | Fixed cost\n80 | 5\n90 | 7"}, 'Factories!A2:A3 ("Capacity")'),
        ({"Factories": "Factory | Capacity"}, "head a list that has no rows"),
        (
            {"Factories": "Plant | Product | Capacity\nGhent | Tee | 80\nBrno | Tea | 90\nBrno | Jam | 40"},
            'If you mean "Tea"',
        ),
        (
            {"More": "Cost | Leeds | Lyon | Porto\nLeeds | 0 | 1 | 1\nLyon | 1 | 0 | 1\nPorto | 1 | 1 | 0"},
            "never from one to another",
        ),
    ],
)
def test_what_a_network_leaves_unused_is_warned_of(sheets, said):
    assert said in "\n".join(read(**WITH_PRODUCTS | sheets).warnings)


def test_a_limit_on_plants_is_not_taken_for_one_on_sites():
    assert "speaks of plants" in refusal(**TWO_LEGS, Settings="Max plants | 1")
    assert read(**TWO_LEGS, Settings="Max depots | 2").problem.rules.max_sites == 2


def test_a_setting_may_name_plants_beside_sites():
    rules = read(**TWO_LEGS, Settings="Must open | Brno; Lyon").problem.rules
    assert (list(rules.must_open), list(rules.must_open_plants)) == ([1], [1])


def test_service_targets_in_a_table():
    settings = "Rate | 1\n\nService distance | Service level\n5 | 0.5\n10 | 0.9"
    dataset = read(Depots=DEPOTS, Shops=CUSTOMERS, Distances=COSTS, Settings=settings)
    assert dataset.problem.rules.service == ((5, 0.5), (10, 0.9))
    assert not dataset.warnings


@pytest.mark.parametrize("use", [{}, {"Factories!B2:B3": "plant capacity"}])
def test_told_costs_from_depots_that_have_no_list(use):
    problem = read(**TWO_LEGS | {"Depots": ""}, options={"use": use | {"Out!B2:E4": "cost"}}).problem
    assert (problem.plant_names, problem.sites) == (("Ghent", "Brno"), ("Leeds", "Lyon", "Porto"))


def test_told_inbound_costs_with_the_plants_in_columns():
    sheets = TWO_LEGS | {"In": "| Ghent | Brno\nLeeds | 1 | 4\nLyon | 2 | 5\nPorto | 3 |"}
    assert_two_legs(read(**sheets, options={"use": {"In!B2:C4": "inbound cost"}}))


def test_told_inbound_costs_take_their_names_from_the_list_beside_them():
    depots = (
        "Depot | Fixed cost | Capacity | | Ghent | Brno\nLeeds | 100 | 50 | | 1 | 4\n"
        "Lyon | 200 | 60 | | 2 | 5\nPorto | 300 | 70 | | 3 | x"
    )
    assert_two_legs(
        read(**TWO_LEGS | {"Depots": depots, "In": ""}, options={"use": {"Depots!E2:F4": "inbound cost"}})
    )


def test_told_inbound_costs_with_no_names_never_bar_their_lanes():
    sheets = TWO_LEGS | {"In": "Ghent | 1 | 2\nBrno | 4 | 5"}
    assert "no names of sites" in refusal(**sheets, options={"use": {"In!B1:C2": "inbound cost"}})


def test_two_legs_in_lists_with_no_headers_and_the_destination_first():
    towns = ("Leeds", "Lyon", "Porto")
    use = {"D!B1:B2": "capacity", "C!B1:B3": "demand", "Out!C1:C6": "cost", "In!C1:C4": "inbound cost"}
    problem = read(
        Factories=PLANTS,
        D="Leeds | 50\nLyon | 60",
        C="Leeds | 5\nLyon | 6\nPorto | 7",
        Out="\n".join(f"{towns[j]} | {towns[i]} | {10 * i + j + 1}" for i in range(2) for j in range(3)),
        In="Leeds | Ghent | 1\nLyon | Ghent | 2\nLeeds | Brno | 4\nLyon | Brno | 5",
        options={"use": use},
    ).problem
    assert problem.costs.tolist() == [[1, 2, 3], [11, 12, 13]]
    assert problem.plants.costs.tolist() == [[1, 2], [4, 5]]


@pytest.mark.parametrize(
    ("making", "cost"),
    [
        ("Depot | Product | Capacity\nLeeds | Tea | 30\nLyon | Tea | 50\nPorto | Jam | 99", 600 + 344 + 410),
        ("Depot | Tea | Jam\nLeeds | x |\nLyon | x |\nPorto | | x", 400 + 344 + 236),
    ],
)
def test_sites_that_make_their_own_products(making, cost):
    sites = "Depot | Fixed cost\nLeeds | 100\nLyon | 200\nPorto | 300"
    dataset = read(Depots=sites, Shops=PRODUCTS["a row for each"], Out=COSTS, Making=making)
    assert solve(dataset.problem).cost == pytest.approx(cost)
    assert not copy_inputs(dataset, lambda page: True).fault
    assert not dataset.warnings


@pytest.mark.parametrize("first", ["Ghent", "Leeds"])
def test_each_plant_feeds_one_depot_and_may_share_its_name(first):
    lanes = f"Depot | Plant | Cost\nLeeds | {first} | 1\nLyon | Lyon | 2"
    plants = PLANTS.replace("Ghent", first).replace("Brno", "Lyon")
    problem = read(**TWO_LEGS | {"In": lanes, "Factories": plants}).problem
    assert problem.plant_names == (first, "Lyon")
    np.testing.assert_array_equal(problem.plants.costs, [[1, inf, inf], [inf, 2, inf]])
