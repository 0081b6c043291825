"""A header is accepted without a warning only if all its words are understood."""

import pytest

from tests.reading.typed import COSTS, CUSTOMERS, SITES, Book, assert_usual, read

LANES = "From | To | {}\n" + "\n".join(
    f"{site} | {customer} | {cost}"
    for site, *costs in (row.split("|") for row in COSTS.strip("\n").rstrip().split("\n")[1:])
    for customer, cost in zip(("North", "South", "East", "West"), costs, strict=True)
).replace("    ", "")


def sheets(demand="Demand", capacity="Capacity", fixed="Fixed cost", lanes=None, matrix="Cost"):
    return {
        "Sites": SITES.replace("Capacity", capacity).replace("Fixed cost", fixed),
        "Customers": CUSTOMERS.replace("Demand", demand),
        "Sheet3": LANES.format(lanes) if lanes else COSTS.replace("      | North", f"{matrix} | North"),
    }


@pytest.mark.parametrize(
    ("where", "header", "named"),
    [
        ("lanes", "Cost per train", '"per train"'),
        ("lanes", "Freight (EUR/truckload)", '"per truckload"'),
        ("lanes", "Cost per 100 kg", '"per 100"'),
        ("lanes", "Cost per day", '"per day"'),
        ("lanes", "Cost in cents", '"cents"'),
        ("lanes", "Cost (000)", '"000"'),
        ("matrix", "Shipping cost per container", '"per container"'),
        ("matrix", "Cost per customer", '"per customer"'),
        ("matrix", "Return freight", '"Return"'),
        ("demand", "Peak demand", '"Peak"'),
        ("demand", "Export demand", '"Export"'),
        ("demand", "Demand per head", '"per head"'),
        ("capacity", "Capacity per shift", '"per shift"'),
        ("capacity", "Capacity (sq ft)", '"sq" and "ft"'),
        ("fixed", "Fixed cost per pallet", '"per pallet"'),
    ],
)
def test_a_word_that_is_not_understood_is_named(where, header, named):
    dataset = read(**sheets(**{where: header}))
    assert_usual(dataset)
    (warning,) = dataset.warnings
    assert f'"{header}"' in warning
    assert f"but {named} " in warning


@pytest.mark.parametrize(
    "headers",
    [
        {"lanes": "Transport cost per unit (EUR)"},
        {"lanes": "freight_usd_per_ton", "demand": "Demand (t)"},
        {"lanes": "Landed cost per pallet", "demand": "Annual demand 2027"},
        {"lanes": "Cost per train", "demand": "Demand (trains)", "capacity": "Capacity (trains)"},
        {"matrix": "Table 2: shipping cost from each plant to each market ($/unit)"},
        {"matrix": "From/To"},
        {"capacity": "Max capacity (units per year)", "fixed": "Annual fixed cost if open"},
    ],
)
def test_a_header_that_is_understood_gets_no_warning(headers):
    dataset = read(**sheets(**headers))
    assert_usual(dataset)
    assert not dataset.warnings


@pytest.mark.parametrize("header", [{"lanes": "Cost per pallet"}, {"capacity": "Capacity (pallets)"}])
def test_a_measure_unlike_that_of_demand_is_named(header):
    (warning,) = read(**sheets(demand="Demand (kg)", **header)).warnings
    assert 'demand is in another unit ("Demand (kg)")' in warning


@pytest.mark.parametrize(("use_as", "times"), [("cost", None), (None, 0.05)])
def test_either_cure_ends_the_warning(use_as, times):
    book = Book(**sheets(lanes="Cost per train"))
    assert book.read().warnings
    book.correct("Cost per train", use_as, times)
    dataset = book.read()
    assert not dataset.warnings
    assert dataset.problem.costs[0, 1] == pytest.approx(2 * (times or 1))


@pytest.mark.parametrize(
    ("header", "named"),
    [
        ("West demand %", '"West"'),
        ("Rail transport %", '"Rail"'),
        ("Leeds capacity", '"Leeds"'),
        ("Demand growth (%)", None),
        ("Change in transport cost", None),
    ],
)
def test_a_scenario_for_a_part_is_not_taken_for_all_in_silence(header, named):
    dataset = read(**sheets(), Scenarios=f"Scenario | {header}\nBoom | 10")
    assert len(dataset.scenarios) == 1
    assert [f"but {named} is not understood" in text for text in dataset.warnings] == (
        [True] if named else []
    )
