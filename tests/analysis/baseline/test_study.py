import numpy as np
import pytest

from cflp_xl import InfeasibleError, InputError, Network, baseline, solve
from tests.analysis.baseline.studies import (
    AS_SHIPPED,
    DELIVERIES,
    FACILITIES,
    LANES,
    REROUTED,
    crossed,
    facilities_with,
    lines,
)


def test_the_three_steps_and_the_freight():
    result = baseline(crossed())
    assert (result.cost, result.rerouted_cost, result.best_cost) == (AS_SHIPPED, REROUTED, REROUTED)
    assert (result.freight_paid, result.freight_modelled) == (130 + 290, 5 * 25 + 5 * 60)
    assert [(lane.origin, lane.lines, lane.difference) for lane in result.lanes] == [
        ("B", 1, 10),
        ("A", 1, -5),
    ]
    assert (result.broken_limits, result.warnings, result.proven) == ((), (), True)


def test_history_covers_scales_the_flows_but_not_the_invoices():
    result = baseline(crossed(settings={"History covers": 2}))
    assert (result.cost, result.freight_modelled) == (200 + 50 * 10, 425)


def test_freight_on_a_line_without_goods_is_not_dropped_in_silence():
    (_, note) = crossed(shipments=[*DELIVERIES, *lines(("A", "York", 0, 55))]).notes
    assert note.startswith("Freight of 55.00 is left out")


def test_only_the_first_period_is_costed():
    later = {"Facility": "A", "Period": 2028, "Fixed cost": 999}
    rules = [{"Measure": "flow", "To": "Customers", "Period": "all", "Min": 200}]
    result = baseline(crossed(periods=[2027, 2028], facilities=[*FACILITIES, later], constraints=rules))
    assert (result.cost, result.rerouted_cost, result.broken_limits) == (AS_SHIPPED, REROUTED, ())


@pytest.mark.parametrize(
    ("tables", "breach"),
    [
        ({"facilities": facilities_with("B", capacity=50)}, "B ships 60, against the Capacity of 50"),
        ({"facilities": facilities_with("A", min_throughput=55)}, "A ships 40, against the Min throughput"),
        ({"facilities": facilities_with("A", status="closed")}, "A is open, though its Status is closed"),
        ({"lanes": [*LANES, {"From": "A", "To": "York", "Status": "closed"}]}, "Lanes does not allow"),
        ({"lanes": [*LANES, {"From": "A", "To": "York", "Max flow": 9}]}, "against the Max flow of 9"),
        ({"lanes": [*LANES, {"From": "A", "To": "Hull", "Min flow": 9}]}, "against the Min flow of 9"),
        ({"constraints": [{"Name": "Few", "Measure": "open", "Max": 2}]}, "Few comes to 3"),
        (
            {"constraints": [{"Name": "Cap", "From": "A", "To": "York", "Max": 2}]},
            "comes to 40, against its limit of 2",
        ),
        ({"production": [{"Facility": "Works", "Unit cost": 3, "Capacity": 90}]}, "Works makes 100"),
    ],
)
def test_a_limit_that_history_broke_is_reported(tables, breach):
    result = baseline(crossed(**tables))
    assert result.cost == pytest.approx(AS_SHIPPED)
    assert [breach in sentence for sentence in result.broken_limits] == [True]


def test_a_customer_with_two_sources_breaks_single_sourcing():
    result = baseline(
        crossed(shipments=[*DELIVERIES, *lines(("A", "Hull", 10))], settings={"Single sourcing": "yes"})
    )
    assert result.cost == pytest.approx(AS_SHIPPED + 10 * 6)
    assert result.broken_limits == ("Hull is not served whole from one facility.",)


def test_the_missing_legs_keep_their_limits_where_history_breaks_another():
    facilities = [*facilities_with("B", capacity=50), {"Facility": "Mill", "Open today": "yes"}]
    production = [{"Facility": "Works", "Unit cost": 3, "Capacity": 70}, {"Facility": "Mill", "Unit cost": 4}]
    lanes = [*LANES, {"From": "Mill", "To": "Depots", "Unit cost": 2}]
    result = baseline(crossed(facilities=facilities, production=production, lanes=lanes))
    assert result.cost == pytest.approx(AS_SHIPPED + 30)


def test_a_transfer_in_the_history_stays_though_it_is_dear():
    lanes = [*LANES, {"From": "A", "To": "B", "Unit cost": 7}]
    result = baseline(crossed(lanes=lanes, shipments=[*DELIVERIES, *lines(("A", "B", 20))]))
    assert result.cost == pytest.approx(AS_SHIPPED + 20 * 7)


def test_goods_that_arrived_and_were_not_shipped_on_are_paid_for_and_pointed_out():
    result = baseline(crossed(shipments=[*DELIVERIES, *lines(("Works", "A", 250))]))
    assert result.cost == pytest.approx(AS_SHIPPED + 210 * 5)
    assert "210 units more than they shipped on" in result.warnings[0]


def test_demand_without_a_history_takes_the_cheapest_flows():
    result = baseline(crossed(demand=[{"Customer": "Ely", "Demand": 10}]))
    assert (result.cost, result.warnings) == (pytest.approx(AS_SHIPPED + 10 * 6), ())


def test_the_flows_stay_as_they_were_if_the_demand_differs():
    result = baseline(crossed(demand=[{"Factor": 1.1}]))
    assert (result.cost, result.rerouted_cost) == pytest.approx((AS_SHIPPED, 200 + 110 * 6))
    assert "not like for like" in result.warnings[0]


def test_a_plant_that_is_not_marked_is_left_to_the_solver():
    result = baseline(crossed(facilities=facilities_with("Works", open_today=None)))
    assert result.cost == AS_SHIPPED
    assert "best of Works" in result.notes[0]


def test_a_facility_that_ships_is_open_in_a_size_that_holds_its_load():
    sizes = [
        {"Facility": "B", "Group": "Depots", "Size": size, "Capacity": capacity, "Fixed cost": cost}
        for size, capacity, cost in (("S", 50, 10), ("M", 70, 100), ("L", 900, 500))
    ]
    result = baseline(crossed(facilities=[*FACILITIES[:2], *sizes]))
    assert (result.cost, result.broken_limits) == (AS_SHIPPED, ())


def test_a_shipment_gets_the_cheapest_mode_that_is_open():
    modes = [
        {
            "From": "A",
            "To": "York",
            "Mode": "Rail",
            "Load size": 30,
            "Cost per load": 60,
            "Whole loads": "yes",
        },
        {"From": "A", "To": "York", "Mode": "Barge", "Unit cost": 1, "Status": "closed"},
    ]
    result = baseline(crossed(lanes=[*LANES, *modes]))
    assert result.cost == pytest.approx(AS_SHIPPED - 40 * 5 + 2 * 60)
    assert result.freight_modelled == pytest.approx(25 * 120 / 40 + 300)


def test_a_shipment_on_a_lane_that_the_model_lacks_names_its_cell():
    with pytest.raises(
        InputError, match=r"Shipments row 5 \(To\) .* from Works to Hull, but no row of Lanes"
    ):
        baseline(crossed(shipments=[*DELIVERIES, *lines(("Works", "Hull", 1))]))


def test_goods_that_nothing_can_supply_get_a_cure():
    with pytest.raises(InfeasibleError, match="cannot get the goods that they ship"):
        baseline(crossed(lanes=[{"From": "Works", "To": "A", "Unit cost": 2}, *LANES[1:]]))


def test_without_lanes_or_production_there_is_no_plan_yet():
    assert baseline(crossed(production=None)).freight_modelled == 425
    network = crossed(lanes=None, production=None)
    assert (baseline(network).cost, baseline(network).freight_paid) == (None, 420)
    with pytest.raises(InputError, match=r"(?s)Lanes is missing.*click Baseline"):
        solve(network)


@pytest.mark.parametrize("seed", range(5))
def test_the_flows_of_an_optimal_plan_cost_its_optimum(seed):
    random = np.random.default_rng(seed)
    depots, customers = ["D1", "D2", "D3"], ["C1", "C2", "C3", "C4"]
    network = Network(
        products=[
            {"Product": "P", "Weight": 2},
            {"Product": "Q", "Weight": 3},
            {"Product": "Part", "Weight": 1},
        ],
        facilities=[
            {
                "Facility": name,
                "Open today": "yes",
                "Status": "open",
                "Capacity": capacity,
                "Handling cost": 1,
            }
            for name, capacity in (("Mine", None), ("Works", None), *zip(depots, (50, 60, 70), strict=True))
        ],
        production=[
            {"Facility": "Mine", "Product": "Part", "Unit cost": 1},
            *({"Facility": "Works", "Product": product, "Setup cost": 9} for product in "PQ"),
        ],
        bill_of_materials=[{"Product": "P", "Component": "Part", "Quantity": 2}],
        demand=[
            {"Customer": c, "Product": p, "Demand": random.integers(5, 20)} for c in customers for p in "PQ"
        ],
        lanes=[
            {"From": origin, "To": to, "Unit cost": random.uniform(1, 9), "Unit": "Weight", "Fixed cost": 4}
            for origin, ends in {
                "Mine": ["Works"],
                "Works": depots,
                **dict.fromkeys(depots, customers),
            }.items()
            for to in ends
        ],
    )
    plan = solve(network)
    kept = [flow for flow in plan.flows if random.random() < 0.6]  # The rest must be found again.
    whole = {(flow["to"], flow["product"]) for flow in kept}
    history = [
        {key: flow[key] for key in ("from", "to", "product", "quantity")}
        for flow in plan.flows
        if (flow["to"], flow["product"]) in whole
    ]
    result = baseline(network.replace(shipments=history))
    assert (result.cost, result.rerouted_cost) == pytest.approx((plan.cost, plan.cost))
    assert result.broken_limits == ()
