"""Lists of places: their kinds, their names and ids, and their demands by product."""

import pytest

from tests.reading.typed import read, refusal

SITES = "Site | Fixed cost | X | Y\nArdle | 10 | 0 | 0\nBrock | 20 | 5 | 5"
CUSTOMERS = "Customer | Demand | X | Y\nKelby | 1 | 1 | 1\nLunt | 2 | 2 | 2"
RATE = "Rate | 1"


def places(other, site, customer):
    rows = [(other, 0, 0), (site, 0, 100), (site, 0, 120), (customer, 10, 0), (customer, 20, 0)]
    return "Name | Type | Demand | Fixed cost | X | Y\n" + "\n".join(
        f"N{row} | {kind} | {demand} | {cost} | {row} | 7" for row, (kind, demand, cost) in enumerate(rows)
    )


@pytest.mark.parametrize(
    ("kinds", "sites"),
    [
        (("hq", "terminal", "consumer"), ("N1", "N2")),
        (("office", "depot", "farm"), ("N1", "N2")),
        (("customer", "cross-dock", "customer"), ("N1", "N2")),
        (("hq", "cross-dock", "farm"), ("N0", "N1", "N2", "N3", "N4")),
    ],
)
def test_an_unknown_kind_of_place_is_named_and_the_known_kinds_still_count(kinds, sites):
    dataset = read(places(*kinds), Settings=RATE)
    assert dataset.problem.sites == sites
    assert dataset.problem.demands.sum() == 30
    for kind in {"hq", "office", "farm", "cross-dock"}.intersection(kinds):
        assert f'"{kind}"' in dataset.warnings[0]


def test_kinds_of_customer_are_no_kinds_of_place():
    kinds = ("Store", "Warehouse", "Online", "Store")
    rows = "\n".join(f"K{row} | {kind} | 5 | {row} | 1" for row, kind in enumerate(kinds))
    dataset = read(f"Customer | Type | Demand | X | Y\n{rows}", Sites=SITES, Settings=RATE)
    assert dataset.problem.sites == ("Ardle", "Brock")
    assert not dataset.warnings


def test_sites_with_no_numbers_may_share_a_country():
    sites = (
        "ID | Name | Country | X | Y\n1 | Ardle | FR | 0 | 0\n2 | Brock | FR | 5 | 5\n3 | Corve | FR | 9 | 5"
    )
    dataset = read(Plants=sites, Customers=CUSTOMERS, Settings=f"{RATE}\nMax sites | 1")
    assert dataset.problem.sites == ("Ardle", "Brock", "Corve")


@pytest.mark.parametrize(
    ("header", "ids"), [("Id", ("101", "102", "103")), ("Customer code", ("K1", "K2", "K3"))]
)
def test_a_unique_id_beats_a_repeated_name(header, ids):
    rows = (f"{name} | {code} | 5 | 1 | 1" for name, code in zip(("Ash", "Ash", "Elm"), ids, strict=True))
    customers = f"Customer | {header} | Demand | X | Y\n" + "\n".join(rows)
    assert read(customers, Sites=SITES, Settings=RATE).problem.customers == ids


def test_a_row_number_does_not_hide_a_row_that_stands_twice():
    customers = (
        "No | Customer | Demand | X | Y\n1 | Ash | 5 | 1 | 1\n2 | Ash | 5 | 1 | 1\n3 | Elm | 7 | 2 | 2"
    )
    assert "also stands in" in refusal(customers, Sites=SITES, Settings=RATE)


def test_an_id_does_not_part_the_products_of_one_customer():
    rows = "1 | Ash | Tea | 5 | 1 | 1\n2 | Ash | Jam | 6 | 1 | 1\n3 | Elm | Tea | 7 | 2 | 2"
    dataset = read(f"Id | Customer | Product | Demand | X | Y\n{rows}", Sites=SITES, Settings=RATE)
    assert dataset.problem.demands.tolist() == [[5, 6], [7, 0]]


def test_numeric_codes_beat_distances_as_the_names():
    rows = "12.5 | '0412.01 | 5 | 1 | 1\n7.25 | '0412.02 | 6 | 2 | 2\n9.1 | '0413.01 | 7 | 3 | 3"
    dataset = read(f"Distance | Tract | Demand | X | Y\n{rows}", Sites=SITES, Settings=RATE)
    assert dataset.problem.customers == ("0412.01", "0412.02", "0413.01")


@pytest.mark.parametrize(
    ("headers", "products"),
    [
        ("demand_P1 | demand_P2", ("P1", "P2")),
        ("Demand of Jam (kg) | Demand of Green tea (kg)", ("Jam", "Green tea")),
    ],
)
def test_a_list_of_products_explains_several_columns_of_demand(headers, products):
    customers = f"Customer | X | Y | {headers}\nKelby | 1 | 1 | 36 | 4\nLunt | 2 | 2 | 21 | 5"
    dataset = read(customers, Sites=SITES, Settings=RATE, Products="id | name\nP1 | Jam\nP2 | Green tea")
    assert dataset.problem.products == products
    assert dataset.problem.demands.tolist() == [[36, 4], [21, 5]]
    assert not dataset.warnings
    assert "could be the demand" in refusal(customers, Sites=SITES, Settings=RATE)


def by_product(second="Bolt", demand=7):
    rows = f"Kelby | Bolt | 5 | 1 | 1\nKelby | Nut | 6 | 1 | 1\nLunt | {second} | {demand} | 3 | 3"
    return f"Customer | Product | Demand | X | Y\n{rows}"


@pytest.mark.parametrize("word", ["unlimited", "no limit", "∞"])
def test_an_unlimited_demand_for_a_product_is_a_fault(word):
    assert f'C4 holds "{word}"' in refusal(by_product(demand=word), Sites=SITES, Settings=RATE)


def test_a_dash_is_no_demand_for_a_product():
    assert read(by_product(demand="-"), Sites=SITES, Settings=RATE).problem.demands.tolist() == [
        [5, 6],
        [0, 0],
    ]


def test_unlimited_is_a_fault_wherever_it_would_be_read_as_nothing():
    sites = "Site | Fixed cost | Handling cost | X | Y\nArdle | 10 | 1 | 0 | 0\nBrock | 20 | infinite | 5 | 5"
    assert 'C3 holds "infinite"' in refusal(CUSTOMERS, Sites=sites, Settings=RATE)
    settings = f"{RATE}\nMin throughput | unlimited"
    assert 'B2 holds "unlimited"' in refusal(CUSTOMERS, Sites=SITES, Settings=settings)


@pytest.mark.parametrize("slip", ["Bolt.", "Bolts", "Bollt"])
def test_a_misspelt_product_that_no_plant_makes_is_named(slip):
    plants = "Plant | Makes | Capacity | X | Y\nP1 | Bolt; Nut | 100 | 0 | 1\nP2 | Nut | 100 | 1 | 0"
    message = refusal(by_product(slip), Depots=SITES, Plants=plants, Settings=RATE)
    assert f'B4 holds "{slip}"' in message
    assert 'If you mean "Bolt"' in message


def test_products_that_are_nearly_alike_get_a_warning():
    (warning,) = read(by_product("Bolts"), Sites=SITES, Settings=RATE).warnings
    assert '"Bolts" in Sheet1!B4 and "Bolt" are read as two products' in warning


TEA_AND_JAM = "Customer | X | Y | Demand Tea | Demand Jam\nKelby | 1 | 1 | 36 | 4\nLunt | 2 | 2 | 21 | 5"


def test_what_the_plants_make_explains_several_columns_of_demand():
    plants = "Plant | Makes | Capacity | X | Y\nP1 | Tea; Jam | 100 | 0 | 1\nP2 | Jam | 100 | 1 | 0"
    problem = read(TEA_AND_JAM, Depots=SITES, Plants=plants, Settings=RATE).problem
    assert problem.products == ("Tea", "Jam")
    assert problem.demands.tolist() == [[36, 4], [21, 5]]


def test_sites_that_make_their_goods_may_have_a_capacity_for_each_product():
    limits = "Site | Capacity Bolt | Capacity Nut\nArdle | 30 | 40\nBrock | 50 | 60"
    problem = read(by_product(), Sites=SITES, Limits=limits, Settings=RATE).problem
    assert problem.plants.product_capacities.tolist() == [[30, 40], [50, 60]]


@pytest.mark.parametrize(
    ("first", "amount", "demands"),
    [
        ("Order no", "Quantity", [20, 40]),
        ("Order no", "Demand", [10, 20]),
        ("Delivery days", "Volume", [10, 20]),
    ],
)
def test_equal_shipments_add_up_but_a_repeated_demand_does_not(first, amount, demands):
    rows = [
        "Ardle | Kelby | 10 | 5",
        "Ardle | Lunt | 20 | 3",
        "Brock | Lunt | 20 | 1",
        "Brock | Kelby | 10 | 2",
    ]
    lanes = f"{first} | From | To | {amount} | Cost\n" + "\n".join(
        f"{7 + at} | {row}" for at, row in enumerate(rows)
    )
    dataset = read(lanes, Sites=SITES)
    assert dataset.problem.demands.tolist() == demands
    assert any("read as shipments" in text for text in dataset.warnings) == (amount == "Quantity")


@pytest.mark.parametrize("zero", ["", "0"])
def test_numeric_codes_name_the_customers_of_a_list_of_distances(zero):
    tracts = [f"{zero}60750412.01", f"{zero}60750412.02", f"{zero}60750413.01"]
    rows = [
        f"{3 * i + j}.37 | {site} | '{tract}"
        for i, site in enumerate(("Ardle", "Brock"))
        for j, tract in enumerate(tracts)
    ]
    dataset = read(
        "distance | name | DestinationName\n" + "\n".join(rows),
        Sites="Site | Fixed cost\nArdle | 1\nBrock | 2",
        Customers="Tract | Demand\n" + "\n".join(f"'{tract} | 5" for tract in tracts),
        Settings=RATE,
    )
    assert dataset.problem.customers == tuple(tracts)
    assert dataset.problem.costs.tolist() == [[0.37, 1.37, 2.37], [3.37, 4.37, 5.37]]


def test_a_numbered_name_is_not_taken_for_a_misspelling_of_its_neighbour():
    lanes = "From | To | Cost\n" + "\n".join(
        f"Hub_{hub} | {to} | {hub}" for hub in "123" for to in ("Kelby", "Lunt")
    )
    message = refusal(lanes, Sites="Site | Fixed cost\nHub_1 | 1\nHub_3 | 2", Customers=CUSTOMERS)
    assert '"Hub_2": no site has this name. List it with the sites.' in message
