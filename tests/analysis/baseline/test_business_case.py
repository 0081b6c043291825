import pytest

from cflp_xl import business_case, solve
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

YEARS = [2027, 2028, 2029]
DEMAND = [{"Customer": "York", "Demand": 40}, {"Customer": "Hull", "Demand": 60}]


def costs_by_period(plan):
    return sum(plan.accounts.costs.values()).tolist()


def test_savings_payback_and_net_present_value():
    network = crossed(periods=YEARS, settings={"Discount rate": 0.1})
    case = business_case(network)
    assert [cash.tolist() for cash in case.cash_flow] == [[400] * 3, [180] * 3, [300, 0, 0]]
    assert (case.one_off_cost, case.payback) == (300, pytest.approx(300 / 180))
    annuity = 1 + 1 / 1.1 + 1 / 1.21
    assert case.net_present_value == pytest.approx(580 * annuity - 300)
    assert case.redesign_value == pytest.approx(180 * annuity - 300)
    assert case.best.cost == pytest.approx(solve(network).cost)
    assert [change[:3] for change in case.changes] == [
        ("2027", "C", "opens"),
        ("2027", "A", "closes"),
        ("2027", "B", "closes"),
    ]


def test_payback_counts_from_the_first_outlay():
    not_yet = {"Facility": "C", "Period": 2026, "Status": "closed"}
    case = business_case(crossed(periods=[2026, *YEARS], facilities=[*FACILITIES, not_yet]))
    assert (case.cash_flow.one_off.tolist(), case.payback) == ([0, 300, 0, 0], pytest.approx(300 / 180))


def test_a_forced_change_that_does_not_pay_has_no_payback():
    case = business_case(crossed(facilities=facilities_with("C", status="open")))
    assert (case.payback, case.redesign_value) == (None, pytest.approx(-120))


def test_the_history_grows_with_each_customers_demand_on_every_leg():
    lanes = [*LANES, {"From": "A", "To": "B", "Unit cost": 7}]
    shipments = [*DELIVERIES, *lines(("A", "B", 30), ("Works", "A", 500))]  # A's surplus is not projected.
    growth = [{"Customer": "Hull", "Period": 2028, "Factor": 2}, {"Period": 2029, "Factor": 0}]
    case = business_case(crossed(periods=YEARS, lanes=lanes, shipments=shipments, demand=growth))
    assert costs_by_period(case.as_shipped) == pytest.approx([AS_SHIPPED + 210, AS_SHIPPED + 600 + 420, 200])
    assert case.broken_limits == ()


def test_initial_stock_is_used_up_as_shipped_too():
    shipments, stock = [*DELIVERIES, *lines(("Works", "A", 40))], [{"Facility": "A", "Initial stock": 50}]
    case = business_case(crossed(periods=YEARS, shipments=shipments, inventory=stock))
    assert costs_by_period(case.as_shipped) == pytest.approx([AS_SHIPPED - 200, AS_SHIPPED - 50, AS_SHIPPED])


def test_components_grow_with_the_products_that_use_them():
    network = crossed(
        periods=YEARS[:2],
        products=["Chair", "Leg"],
        facilities=[*FACILITIES, {"Facility": "Near"}, {"Facility": "Far"}],
        production=[
            {"Facility": "Works", "Product": "Chair"},
            {"Product": "Leg", "Facility": "Near"},
            {"Product": "Leg", "Facility": "Far"},
        ],
        bill_of_materials=[{"Product": "Chair", "Component": "Leg", "Quantity": 4}],
        lanes=[
            *LANES,
            {"From": "Near", "To": "Works", "Unit cost": 1},
            {"From": "Far", "To": "Works", "Unit cost": 2},
        ],
        demand=[
            {"Customer": "York", "Period": 2028, "Factor": 3},
            {"Customer": "Hull", "Period": 2028, "Factor": 1},
        ],
        shipments=[
            *(line | {"Product": "Chair"} for line in [*DELIVERIES, *lines(("Works", "A", 40))]),
            *(line | {"Product": "Leg"} for line in lines(("Far", "Works", 120), ("Near", "Works", 40))),
        ],
    )
    flows = business_case(network).as_shipped.flows
    assert [flow["quantity"] for flow in flows if flow["from"] == "Far"] == pytest.approx([120, 360])


def test_goods_with_a_lead_time_depart_earlier():
    lanes = [*LANES, {"From": "A", "To": "York", "Lead time": 1}]
    case = business_case(crossed(periods=YEARS[:2], lanes=lanes))
    to_york = [(f["from"], f["period"], f["quantity"]) for f in case.as_shipped.flows if f["to"] == "York"]
    assert sorted(to_york) == [("A", "2027", 40), ("B", "2027", 40)]


def test_without_a_history_it_starts_from_the_best_flows():
    case = business_case(crossed(periods=YEARS, shipments=None, demand=DEMAND))
    assert (case.as_shipped, case.today.cost, case.net_present_value) == (None, 3 * REROUTED, 3 * 180 - 300)


def test_growth_beyond_todays_capacity():
    facilities = [row | {"Capacity": 60} if row["Facility"] in "AB" else row for row in FACILITIES]
    tables = {"periods": YEARS[:2], "facilities": facilities}
    growth = {"Period": 2028, "Factor": 2}
    case = business_case(crossed(**tables, demand=[growth]))
    assert "ships 120 in 2028" in case.broken_limits[-1]
    assert "the rerouted network breaks some of them too" in case.warnings[0]
    assert case.rerouted.cost < case.as_shipped.cost

    case = business_case(crossed(**tables, demand=[*DEMAND, growth], shipments=None))
    assert (case.today, case.net_present_value, case.payback) == (None, None, None)
    assert "cannot meet the demand" in case.warnings[0]


def test_under_profit_the_gain_counts_revenue():
    demand = [{"Customer": "York", "Price": 4}, {"Customer": "Hull", "Price": 20}]
    case = business_case(crossed(demand=demand, settings={"Objective": "profit"}))
    assert case.as_shipped.profit == 160 + 1200 - AS_SHIPPED
    assert case.rerouted.profit == 1200 - 200 - 60 * 6  # York is not worth serving.
    assert case.cash_flow.net.sum() == pytest.approx(case.best.profit - case.as_shipped.profit)


def test_stopping_keeps_the_steps_that_are_done():
    def stop_at_the_last_step(progress):
        if progress.message == "Finding the best plan":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        business_case(crossed(), progress=stop_at_the_last_step)
    assert list(stop.value.result.plans) == ["As shipped", "Rerouted"]
