"""The table Scenarios, kept facilities and the robust plan, on a network whose optima are plain to see."""

import pytest
from pytest import approx

from cflp_xl import (
    InfeasibleError,
    InputError,
    Network,
    Problem,
    Scenario,
    compare_scenarios,
    cost_by_service,
    cost_by_site_count,
    explain,
    lose_each_facility,
    robust_plan,
    solve,
)
from cflp_xl.analysis.what_ifs import WhatIfInterrupted

# Near alone costs 10 + 30 = 40, Far alone 20 + 90 = 110, and both 60. Far pays 1 a unit as a step cost.
TABLES = {
    "facilities": [
        {"Facility": "Near", "Fixed cost": 10, "Capacity": 40},
        {"Facility": "Far", "Fixed cost": 20, "Capacity": 100},
    ],
    "production": [{"Unit cost": 0}],
    "lanes": [
        {"From": "Near", "To": "Customers", "Unit cost": 1, "Distance": 50, "CO2": 0.02},
        {"From": "Far", "To": "Customers", "Unit cost": 2, "Distance": 10},
    ],
    "demand": [{"Customer": "X", "Demand": 20}, {"Customer": "Y", "Demand": 10}],
    "constraints": [{"Name": "Cap", "From": "Near", "Max": 1000}],
    "step_costs": [{"Name": "Toll", "From": "Far", "Unit cost": 1}],
}
BOOM = {"Scenario": "Boom", "Table": "Demand", "Column": "Demand", "Times": 2}
FIRE = {"Scenario": "Fire", "Table": "Facilities", "Column": "Status", "From": "Near", "Set to": "closed"}


def network(*scenarios, **tables):
    return Network(**TABLES | tables, scenarios=list(scenarios))


def row(table, column, **cells):
    return {"Scenario": "S", "Table": table, "Column": column} | cells


@pytest.mark.parametrize(
    ("rows", "cost"),
    [
        ([row("Constraints", "Max", Name="cap", set_to=25)], 30 + 25 + 15),
        ([row("Constraints", "Max", Times=0), row("Step costs", "Unit cost", Name="Toll", Plus=2)], 20 + 150),
        ([row("Settings", "Carbon price", set_to=0.5)], 10 + 45),
        ([row("settings", "CO2 price", Plus=1), row("Settings", "CO2 price", Times=0.5)], 10 + 45),
        ([row("Lanes", "Status", From="Near", To="Y", set_to="closed")], 30 + 20 + 30),
        ([row("Demand", "Demand", To="X", Times=0.5, Plus=1)], 10 + 21),
        ([row("Facilities", "Capacity", set_to="unlimited"), row("Demand", "Factor", Times=2)], 10 + 60),
        ([{"Scenario": "S"}], 40),
    ],
)
def test_a_scenario_can_change_a_table_a_rule_or_a_setting(rows, cost):
    assert compare_scenarios(network(*rows)).cases["S"].cost == approx(cost)


def test_every_fault_is_named_at_once_and_none_stops_a_plain_solve():
    faulty = network(
        row("Lane s", "Rte", Times=2),
        row("Demnd", "Demand", Times=2),
        row("Demand", "Demand", To="Z", Mode="Rail", Times=2),
        row("Lanes", "Rate", Times=2),
        row("Constraints", "Max", Name="Cup", Times=2),
        row("Facilities", "Capacity", set_to="lots"),
        row("Facilities", "Status", Times=2),
        row("Demand", "Demand", Times="twice"),
        row("Demand", "Demand"),
        row("Settings", "Time limit", set_to=3),
        row("Constraints", "Max", From="Near", Times=2),
        row("Facilities", "Fixed cost", Plus=-15),
        row("Constraints", "Min", set_to=2000),
    )
    assert solve(faulty).cost == 40
    with pytest.raises(InputError) as caught:
        compare_scenarios(faulty)
    for words in (
        'row 1 (Column) holds "Rte", which is no column of Lanes that a scenario can change. Did you mean',
        'row 2 (Table) holds "Demnd"',
        'row 3 (To) holds "Z", which is no customer',
        "row 3 (Mode) gives a Mode, but Demand in Demand has none",
        "row 4 (Column) changes nothing",
        'row 5 (Name) holds "Cup"',
        'row 6 (Set to) holds "lots"',
        "row 7 (Times) gives a Times, but Status is no number",
        'row 8 (Times) holds "twice"',
        "row 9 (Column) does not say how Demand changes",
        'row 10 (Column) holds "Time limit"',
        "row 11 (From) gives a From",
        "row 12 (Column) would make a Fixed cost of -5",
        "In the scenario S: Constraints row 1 (Min) is above the Max",
    ):
        assert words in str(caught.value)


def test_kept_facilities_report_what_they_cannot_serve_and_the_limits_they_break():
    slump = {"Scenario": "Slump", "Table": "Facilities", "Column": "Min throughput", "Set to": 35}
    forced = {"Scenario": "Lease", "Table": "Facilities", "Column": "Status", "From": "Far", "Set to": "open"}
    cases = compare_scenarios(network(BOOM, FIRE, slump, forced), keep_facilities=True).cases
    figures = {name: (case.cost, case.unserved, case.status) for name, case in cases.items()}
    assert figures == {
        "Base case": (40, 0, "optimal"),
        "Boom": (approx(50), approx(20), "optimal"),
        "Fire": (0, 30, "optimal"),
        "Slump": (40, 0, "optimal"),
        "Lease": (60, 0, "optimal"),
    }
    assert cases["Slump"].broken_limits == (
        "Near ships 30, against the Min throughput of 35 in Scenarios row 3 (Column).",
    )


def test_required_demand_is_served_before_demand_that_may_go_short():
    demand = [
        {"Customer": "X", "Demand": 20, "Shortage cost": 50, "Min fill": 0.25},
        {"Customer": "Y", "Demand": 10},
    ]
    cut = row("Facilities", "Capacity", From="Near", set_to=12)
    case = compare_scenarios(network(cut, demand=demand), keep_facilities=True).cases["S"]
    # Of the 5 + 10 that are required, 12 arrive. X gets its 5, since only its shortage has a price.
    assert (case.unmet, case.unserved, case.cost) == approx((3, 18, 10 + 12 + 15 * 50))


def test_a_lost_facility_loses_its_stock():
    stocked = network(inventory=[{"Facility": "Near", "Initial stock": 5}])
    assert lose_each_facility(stocked).cases["Lose Near"].unserved == 30
    reversal = explain(stocked).reversals[0]
    assert (reversal.loses_stock, reversal.case.cost) == (True, approx(110))


@pytest.mark.parametrize(
    ("given", "expected"),
    [((None, None), 0.5 * 130 + 0.5 * 60), ((0.2, None), 0.2 * 130 + 0.8 * 60), ((1, 0), 130)],
)
def test_blank_probabilities_share_what_is_left(given, expected):
    result = robust_plan(
        network(BOOM | {"Probability": given[0]}, {"Scenario": "Calm", "Probability": given[1]})
    )
    assert result.expected_cost == approx(expected)
    assert [(one.cost, one.regret) for one in result.scenarios] == [approx((130, 0)), approx((60, 20))]
    assert [(one.name, one.with_base_plan.unserved) for one in result.base_plan_fails_in] == [
        ("Boom", approx(20))
    ]


@pytest.mark.parametrize(
    ("given", "words"), [((0.2, 0.1), "other 0.7"), ((0.9, 0.9), "1.8"), ((1, None), "Fire")]
)
def test_probabilities_must_add_up_to_one_but_only_for_the_robust_plan(given, words):
    scenarios = network(BOOM | {"Probability": given[0]}, FIRE | {"Probability": given[1]})
    assert compare_scenarios(scenarios).proven
    with pytest.raises(InputError, match=words):
        robust_plan(scenarios)


def test_a_facility_that_one_scenario_closes_may_still_serve_in_the_others():
    result = robust_plan(network({"Scenario": "Calm"}, FIRE))
    assert [each["facility"] for each in result.open] == ["Near", "Far"]
    assert [(one.cost, one.lost) for one in result.scenarios] == [(60, ()), (110, (0,))]


def test_no_robust_plan_names_the_scenario_at_fault():
    with pytest.raises(InfeasibleError, match="Even alone, there is no plan for Boom"):
        robust_plan(network(BOOM | {"Times": 5}, FIRE))


def test_a_problem_takes_percentages_or_rows_in_every_study():
    problem = Problem([[1, 1], [3, 3]], [40, 100], [20, 10], [10, 20], sites=["Near", "Far"])
    for scenarios in ([Scenario("Boom", demand=100)], [BOOM]):
        assert compare_scenarios(problem, scenarios).cases["Boom"].cost == approx(130)
        assert compare_scenarios(problem, scenarios, keep_facilities=True).cases["Boom"].unserved == approx(
            20
        )
        assert robust_plan(problem, iter(scenarios)).expected_cost == approx(130)
    assert list(lose_each_facility(problem).cases) == ["Base case", "Lose Near"]


def test_a_networks_own_limits_are_replaced_and_marked():
    rules = [{"Measure": "open", "Max": 1}, {"Measure": "served", "Within distance": 20, "Min": 0.5}]
    counts = cost_by_site_count(network(constraints=rules))
    assert {count: (case.cost, counts.allowed(count)) for count, case in counts.cases.items()} == {
        1: (approx(110), True),
        2: (approx(90), False),
    }
    levels = cost_by_service(network(constraints=rules[1:]))
    assert (levels.distance, levels.cheapest.cost, levels.cases[0.5].cost) == approx((20, 40, 90))
    with pytest.raises(InputError, match="no group of facilities"):
        cost_by_site_count(network(), group="Depots")


def test_a_full_capacity_is_valued_by_one_more_unit():
    result = explain(network(demand=[{"Customer": "X", "Demand": 60}]))
    assert [(one.facility, one.value) for one in result.marginals.capacity] == [("Near", approx(2))]
    assert result.reversals[0].break_even == approx(80)
    assert "Facilities row 1 (Capacity)" in result.reversals[1].case.reason


@pytest.mark.parametrize(
    ("what_if", "task", "statuses"),
    [
        (
            compare_scenarios,
            "Solving the scenarios",
            lambda result: [c.status for c in result.cases.values()],
        ),
        (explain, "Reversing each site", lambda result: [r.case.status for r in result.reversals]),
        (
            robust_plan,
            "Solving each scenario alone",
            lambda result: [s.best.status for s in result.scenarios],
        ),
    ],
)
def test_a_stopped_what_if_keeps_its_rows(what_if, task, statuses):
    def stop_at_second_solve(progress):
        if progress.message == task and progress.done == 1:
            raise KeyboardInterrupt

    with pytest.raises(WhatIfInterrupted) as caught:
        what_if(network(BOOM, FIRE), progress=stop_at_second_solve)
    first, second, *_ = statuses(caught.value.result)
    assert first == "optimal"
    assert second in ("unsolved", "feasible")  # Another row's plan may suit it.
    assert not caught.value.result.proven
