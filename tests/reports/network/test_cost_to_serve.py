import numpy as np
import pytest

from cflp_xl import Network, read, solve
from cflp_xl.reports.network.cost_to_serve import cost_to_serve_list
from cflp_xl.reports.network.tracing import trace_costs
from tests.reports.network.networks import bakery, bakery_with, records


def served(network):
    return {row["Customer"]: row for row in records(cost_to_serve_list(solve(network)).page(""))}


def test_costs_follow_the_goods_through_a_recipe_and_stock():
    rows = served(bakery_with())
    # A loaf reaches the depot at 2 x 1.5 for flour, 3 for baking, 60 / 30 for the bakery and 1 for the lane.
    # The second year's 40 loaves share 20 for holding and 40 for the depot, and all 60 share its opening.
    first_year, second_year = 9 + 40 / 20 + 2, 9 + 20 / 40 + 40 / 40 + 2
    assert rows["Hull"]["Cost to serve"] == pytest.approx(20 * (first_year + 2) + 10 * (second_year + 2))
    assert rows["York"]["Cost per unit delivered"] == pytest.approx(second_year + 4)
    assert rows["York"]["Production cost"] == pytest.approx(30 * (2 + 3))
    assert rows["York"]["Holding cost"] == pytest.approx(15)
    assert rows["Not traced: closures"]["Cost to serve"] == 7
    # A quarter of York's loaves were baked and held in the first year, which is when the depot opened.
    paid_first, paid_second = 7.5 * (9 + 2) + 30 * 2, 22.5 * 9 + 30 * (1 + 4)
    assert rows["York"]["Discounted cost"] == pytest.approx(paid_first + paid_second / 1.25)


def test_what_reaches_no_customer_is_shown_by_its_reason():
    tables = bakery()
    rows = served(
        bakery_with(
            facilities=[*tables["facilities"], {"Facility": "Spare", "Fixed cost": 11, "Status": "open"}],
            production=[tables["production"][0], tables["production"][1] | {"Capacity": None}],
            inventory=[
                {"Facility": "Mill", "Product": "Flour", "Period": "Y2", "Min stock": 5, "Holding cost": 2}
            ],
            constraints=[{"To": "York", "Period": "Y2", "Max": 28, "Penalty": 3}],
        )
    )
    untraced = {name: row["Cost to serve"] for name, row in rows.items() if name.startswith("Not traced")}
    assert untraced == pytest.approx(
        {
            "Not traced: closures": 7,
            "Not traced: idle facilities": 22,
            "Not traced: final stock": 5 * (1 + 2),
            "Not traced: penalties": 2 * 3,
        }
    )


@pytest.mark.parametrize(("on_the_way", "expected"), [(True, 10 + 35), (False, 10)])
def test_goods_in_a_circle_are_charged_to_a_customer_only_if_some_reach_it(on_the_way, expected):
    """A lane back from B to A must carry 10, so 10 more go from A to B."""
    lanes = [
        {"From": "A", "To": "B", "Unit cost": 1},
        {"From": "B", "To": "A", "Unit cost": 2, "Min flow": 10},
    ]
    rows = served(
        Network(
            facilities={"Facility": ["A", "B", "C"]},
            production=[{"Facility": "A" if on_the_way else "C"}],
            lanes=[*lanes, {"From": "B" if on_the_way else "C", "To": "Hull", "Unit cost": 2}],
            demand=[{"Customer": "Hull", "Demand": 5}],
        )
    )
    assert rows["Hull"]["Cost to serve"] == pytest.approx(expected)
    if not on_the_way:
        assert rows["Not traced: circling goods"]["Cost to serve"] == pytest.approx(30)


def test_a_facility_is_shared_by_its_unit_and_a_step_cost_by_its_scope():
    plan = solve(
        Network(
            products=[{"Product": "Lead", "Weight": 9}, {"Product": "Foam", "Weight": 1}],
            facilities=[{"Facility": "A", "Fixed cost": 100, "Handling cost": 1, "Unit": "Weight"}],
            production=[{"Facility": "A"}],
            lanes=[{"From": "A", "To": "Hull", "Unit cost": 0}],
            demand=[{"Customer": "Hull", "Demand": 2}],
            step_costs=[{"Name": "Wrap", "Measure": "production", "Product": "Foam", "Fixed cost": 6}],
        )
    )
    traced = trace_costs(plan).served
    assert traced["fixed_cost"][0] == pytest.approx([90, 10])
    assert traced["handling_cost"][0] == pytest.approx([18, 2])
    assert traced["step_cost"][0] == pytest.approx([0, 6])


@pytest.mark.parametrize("name", ["mix-01", "mix-08", "mix-16", "mix-22", "ampl-steelT"])
def test_each_kind_of_cost_adds_up_to_the_plans(shared, name):
    plan = solve(read(shared / "networks" / name))
    traced = trace_costs(plan, discounted=True)
    for kind, cost in plan.cost_parts.items():
        assert traced.served[kind].sum() + traced.untraced[kind].sum() == pytest.approx(cost, abs=1e-8)
    rows = records(cost_to_serve_list(plan).page(""))
    assert sum(row["Cost to serve"] for row in rows) == pytest.approx(np.sum([*plan.accounts.costs.values()]))
