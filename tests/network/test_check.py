"""The final check refuses a plan that breaks any kind of rule, and warns of goods that go in a circle."""

import numpy as np
import pytest

from cflp_xl import Network, solve
from cflp_xl.solvers.general.check import find_violations, keep_accounts
from cflp_xl.solvers.general.finishing import checked_plan
from tests.network.oracle import optimum

# Its best plan makes 50 in Y1 and keeps 30. Hull gets 10 from each depot in Y1, and 30 from Leeds in Y2.
TABLES = {
    "periods": [{"Period": "Y1"}, {"Period": "Y2"}],
    "facilities": [
        {"Facility": "Works", "Fixed cost": 1},
        {"Facility": "Leeds", "Fixed cost": 1},
        {"Facility": "York", "Fixed cost": 1, "Changes": "any"},
    ],
    "production": [
        {"Facility": "Works", "Unit cost": 1},
        {"Facility": "Works", "Period": "Y2", "Unit cost": 9},
    ],
    "inventory": [{"Facility": "Works", "Holding cost": 1}],
    "lanes": [
        {"From": "Works", "To": "Leeds", "Unit cost": 1},
        {"From": "Works", "To": "York", "Unit cost": 2},
        {"From": "Leeds", "To": "Hull", "Unit cost": 1, "Distance": 10, "CO2": 1},
        {"From": "York", "To": "Hull", "Unit cost": 1, "Distance": 90},
        {"From": "Leeds", "To": "Hull", "Period": "Y1", "Max flow": 10},
    ],
    "demand": [
        {"Customer": "Hull", "Period": "Y1", "Demand": 20},
        {"Customer": "Hull", "Period": "Y2", "Demand": 30},
    ],
}


@pytest.fixture(scope="module")
def plan():
    found = solve(Network(**TABLES))
    assert found.cost == pytest.approx(195)
    return found


def violations(network, decisions):
    return " ".join(find_violations(network.data, decisions, keep_accounts(network.data, decisions)))


@pytest.mark.parametrize(
    ("table", "row", "sentence"),
    [
        ("facilities", {"Facility": "York", "Status": "closed"}, "York is open in Y1, though its Status"),
        ("facilities", {"Facility": "York", "Status": "open"}, "York is not open in Y2"),
        (
            "facilities",
            {"Facility": "Leeds", "Capacity": 29.99},
            "Leeds ships 30 in Y2, against the Capacity",
        ),
        ("facilities", {"Facility": "Leeds", "Min throughput": 11}, "Leeds ships 10 in Y1, against the Min"),
        (
            "facilities",
            {"Facility": "Works", "Storage capacity": 29},
            "Works holds 30 in Y1, against the Sto",
        ),
        ("production", {"Facility": "Works", "Capacity": 49}, "Works makes 50 in Y1, against the Capacity"),
        ("production", {"Facility": "Works", "Min if used": 51}, "Works makes 50 in Y1, against the Min if"),
        ("inventory", {"Facility": "Works", "Max stock": 29}, "Works holds 30 in Y1, against the Max stock"),
        ("inventory", {"Facility": "Works", "Min stock": 1}, "Works holds 0 in Y2, against the Min stock"),
        ("inventory", {"Facility": "Works", "Initial stock": 1}, "Works gets 51 in Y1, but ships"),
        ("lanes", {"From": "York", "To": "Hull", "Status": "closed"}, "which Lanes does not allow"),
        ("lanes", {"From": "Leeds", "To": "Hull", "Lead time": 1}, "would arrive after the last period"),
        ("lanes", {"From": "Works", "To": "York", "Max flow": 9}, "carries 10 in Y1, against the Max flow"),
        ("lanes", {"From": "Works", "To": "York", "Min flow": 9}, "carries 0 in Y2, against the Min flow"),
        ("lanes", {"From": "Works", "To": "York", "Min if used": 11}, "10 in Y1, against the Min if used"),
        ("demand", {"Period": "Y2", "Factor": 1.1}, "Hull gets 30 in Y2, against a demand of 33"),
        ("demand", {"Period": "Y2", "Factor": 0.9}, "Hull gets 30 in Y2, against a demand of 27"),
        ("demand", {"Period": "Y2", "Factor": 2, "Shortage cost": 1, "Min fill": 0.6}, "Hull gets 30 in Y2"),
        ("constraints", {"To": "Hull", "Period": "all", "Max": 49}, "comes to 50,"),
        ("constraints", {"Measure": "production", "Min": 1}, "(Y2) comes to 0,"),
        ("constraints", {"Measure": "stock", "Max": 29}, "(Y1) comes to 30,"),
        ("constraints", {"Measure": "open", "Max": 2}, "(Y1) comes to 3,"),
        ("constraints", {"Measure": "lanes", "To": "Hull", "Max": 1}, "(Hull, Y1) comes to 2,"),
        ("constraints", {"Measure": "served", "Within distance": 50, "Min": 0.6}, "(Y1) comes to 50%,"),
        ("constraints", {"Measure": "average distance", "Max": 49}, "(Y1) comes to 50,"),
        ("constraints", {"Measure": "co2", "Max": 299}, "(Y2) comes to 300,"),
        ("constraints", {"Measure": "opening cost", "Period": "all", "Min": 1}, "comes to 0,"),
        ("step_costs", {"Name": "Labour", "From": "Leeds", "Up to": 29}, "Labour goes beyond its last step"),
    ],
)
def test_a_plan_that_breaks_one_more_row_is_caught(plan, table, row, sentence):
    stricter = Network(**TABLES | {table: [*TABLES.get(table, []), row]})
    assert sentence in violations(stricter, plan.decisions)


@pytest.mark.parametrize(
    ("arguments", "sentence"),
    [
        ({"settings": {"Single sourcing": "yes"}}, "Hull is not served whole from one facility in Y1"),
        ({"facilities": [{"Facility": name} for name in ("Works", "Leeds", "York")]}, "York both opens and"),
        (
            {"facilities": [{"Facility": name, "Changes": "never"} for name in ("Works", "Leeds", "York")]},
            "York changes, though it may never",
        ),
        ({"inventory": []}, "which no row of Inventory allows"),
        ({"production": [{"Facility": "Works", "Period": "Y2"}]}, "which no row of Production allows"),
    ],
)
def test_a_plan_that_breaks_a_setting_or_lacks_a_row_is_caught(plan, arguments, sentence):
    assert sentence in violations(Network(**TABLES | arguments), plan.decisions)


def test_a_change_to_any_one_quantity_is_caught(plan):
    decisions = plan.decisions
    assert not violations(plan.network, decisions)
    for field in ("production", "stock", "quantity"):
        values = decisions.shipments.quantity if field == "quantity" else getattr(decisions, field)
        for index in np.ndindex(values.shape):
            for change in (0.001, -0.001):
                changed = values.copy()
                changed[index] += change
                if field == "quantity":
                    tampered = decisions._replace(shipments=decisions.shipments._replace(quantity=changed))
                else:
                    tampered = decisions._replace(**{field: changed})
                assert violations(plan.network, tampered), (field, index)


def test_closing_a_facility_that_is_in_use_is_caught(plan):
    for index in np.argwhere(plan.decisions.open):
        is_open = plan.decisions.open.copy()
        is_open[*index] = False
        assert "though it is closed" in violations(plan.network, plan.decisions._replace(open=is_open))


def test_two_sizes_at_once_are_caught():
    sizes = [{"Facility": "Works", "Size": size, "Fixed cost": 1} for size in ("Small", "Large")]
    found = solve(Network(**TABLES | {"facilities": sizes + TABLES["facilities"][1:]}))
    both = found.decisions._replace(open=np.ones_like(found.decisions.open))
    assert "Works is open in two sizes at once." in violations(found.network, both)


@pytest.mark.parametrize(("claimed", "bound"), [(194, None), (196, 196)])
def test_a_wrong_cost_or_a_false_bound_is_caught(plan, claimed, bound):
    with pytest.raises(RuntimeError, match="The tables give 195"):
        checked_plan(plan.network, plan.decisions, "general", claimed, bound)


def test_goods_that_go_in_a_circle_to_meet_a_minimum_are_warned_of(plan):
    assert not plan.warnings
    tables = TABLES | {
        "lanes": [*TABLES["lanes"], {"From": "Leeds", "To": "Works", "Unit cost": 1, "Min flow": 500}]
    }
    circling = solve(Network(**tables))
    assert circling.cost == pytest.approx(optimum(tables))
    assert "travel in a circle in Y1, from " in circling.warnings[0]


@pytest.mark.parametrize(
    "rows",
    [
        {"inventory": [{"Facility": "Depot", "Product": "Bike", "Min stock": 400}]},
        {
            "inventory": [{"Facility": "Depot", "Product": "Bike"}],
            "step_costs": [
                {"Name": "Discount", "Measure": "production", "Product": "Wheel", "Kind": "all units"} | step
                for step in ({"Up to": 900, "Unit cost": 500}, {"Unit cost": 0.5})
            ],
        },
    ],
    ids=["a minimum stock", "a discount on a component that can be kept only as a product"],
)
def test_the_best_plan_may_make_far_more_than_the_demand(rows):
    tables = rows | {
        "products": [{"Product": "Bike"}, {"Product": "Wheel"}],
        "facilities": [{"Facility": "Works", "Fixed cost": 5}, {"Facility": "Depot", "Fixed cost": 5}],
        "production": [{"Facility": "Works", "Unit cost": 1}],
        "bill_of_materials": [{"Product": "Bike", "Component": "Wheel", "Quantity": 2}],
        "lanes": [
            {"From": "Works", "To": "Depot", "Unit cost": 1},
            {"From": "Depot", "To": "Hull", "Unit cost": 1},
        ],
        "demand": [{"Customer": "Hull", "Product": "Bike", "Demand": 10}],
    }
    found = solve(Network(**tables))
    assert found.cost == pytest.approx(optimum(tables))
    assert found.stock[0]["quantity"] >= 400
