"""Each what-if on a network agrees with a list of all the ways to open its depots."""

from functools import cache

import pytest
from pytest import approx

from cflp_xl import (
    Network,
    compare_scenarios,
    cost_by_service,
    cost_by_site_count,
    explain,
    lose_each_facility,
    robust_plan,
)
from tests.analysis.what_ifs.network.small_networks import (
    DEPOTS,
    SCENARIOS,
    most_served,
    priced,
    scenario_tables,
    schedule_of,
    small_tables,
)
from tests.network.oracle import optimum

ONE, TWO = ("Y1",), ("Y1", "Y2")
CASES = pytest.mark.parametrize(
    "kind",
    [
        (1, ONE, False),
        *(pytest.param((seed, TWO, seed % 2 == 0), marks=pytest.mark.slow) for seed in (2, 3)),
    ],
    ids=str,
)
NO_LIMIT = float("inf")


@cache
def prices(kind, scenario=None):
    tables = small_tables(*kind)
    return priced(scenario_tables(tables)[scenario] if scenario else tables)


def least(kind, test, scenario=None):
    costs = [cost for schedule, cost in prices(kind, scenario).items() if test(schedule)]
    return approx(min(costs)) if costs else NO_LIMIT


@CASES
def test_each_reversal_is_the_best_plan_with_the_other_decision(kind):
    result = explain(Network(**small_tables(*kind)), NO_LIMIT)
    best = min(prices(kind).values())
    assert result.proven
    for depot, reversal in zip(DEPOTS, result.reversals, strict=False):

        def is_reversed(schedule, depot=depot, reversal=reversal):
            return any(name == depot for name, _ in schedule) != reversal.is_open

        assert reversal.case.minimised == least(kind, is_reversed)
        if reversal.case.cost is not None:
            assert reversal.extra_cost == approx(reversal.case.minimised - best, abs=1e-6)
    assert result.reversals[3].ruled


@CASES
def test_each_number_of_sites_is_that_of_the_last_period(kind):
    result, last = cost_by_site_count(Network(**small_tables(*kind)), NO_LIMIT), len(kind[1]) - 1
    assert list(result.cases) == ([0, 1, 2, 3] if kind[2] else [1, 2, 3])
    for count, case in result.cases.items():
        assert case.minimised == least(
            kind, lambda plan, count=count: sum(t == last for _, t in plan) == count
        )
    assert result.cases[result.best].minimised == least(kind, lambda plan: True)


@CASES
def test_each_service_level_has_the_optimum_of_the_independent_model(kind):
    tables = small_tables(*kind)
    result = cost_by_service(Network(**tables), NO_LIMIT, distance=25, levels=[0.2, 0.6])

    def at(level):
        rule = {"Measure": "served", "Within distance": 25, "Period": "all", "Min": level}
        found = optimum(tables | {"constraints": [rule]})
        return None if found is None else approx(found)

    assert [case.objective for case in result.cases.values()] == [at(0.2), at(0.6)]
    assert result.cheapest.objective == at(0)
    assert result.highest.objective == at(result.highest.covered - 1e-9)
    assert at(result.highest.covered + 1e-4) is None


@CASES
def test_each_scenario_has_the_optimum_of_its_retyped_tables(kind):
    result = compare_scenarios(Network(**small_tables(*kind), scenarios=SCENARIOS), time_limit=NO_LIMIT)
    assert list(result.cases) == ["Base case", "Boom", "Fuel", "Fire"]
    for name in ("Boom", "Fuel", "Fire"):
        assert result.cases[name].minimised == least(kind, lambda plan: True, name)


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_kept_facilities_serve_the_most_and_then_at_least_cost(seed):
    tables = small_tables(seed)
    network = Network(**tables, scenarios=SCENARIOS)
    kept = compare_scenarios(network, time_limit=NO_LIMIT, keep_facilities=True)
    schedule = schedule_of(kept.base)
    for name, retyped in scenario_tables(tables).items():
        case = kept.cases[name]
        assert schedule_of(case) == schedule
        assert (case.unserved, case.cost) == approx(most_served(retyped, schedule), abs=1e-5)
        assert case.shortage_cost == 0

    losses = lose_each_facility(network, NO_LIMIT)
    for depot in {depot for depot, _ in schedule}:
        case, others = losses.cases[f"Lose {depot}"], {pair for pair in schedule if pair[0] != depot}
        assert (case.unserved, case.cost) == approx(most_served(tables, others), abs=1e-5)
    assert losses.cases["Lose Works"].served == approx(0)
    shortfalls = [case.unserved for case in losses.cases.values()][1:]
    assert shortfalls == sorted(shortfalls, reverse=True)
    assert losses.proven and kept.proven


@CASES
def test_the_robust_plan_has_the_best_expected_result_of_all_schedules(kind):
    result = robust_plan(Network(**small_tables(*kind), scenarios=SCENARIOS), time_limit=NO_LIMIT)
    by_scenario = {row["Scenario"]: prices(kind, row["Scenario"]) for row in SCENARIOS}
    expected = {
        schedule: sum(row["Probability"] * by_scenario[row["Scenario"]][schedule] for row in SCENARIOS)
        for schedule in set.intersection(*map(set, by_scenario.values()))
    }
    assert (result.status, result.proven) == ("optimal", True)
    assert (-result.expected_profit if kind[2] else result.expected_cost) == approx(min(expected.values()))
    (chosen,) = {schedule_of(scenario.case) for scenario in result.scenarios}
    for scenario in result.scenarios:
        costs = by_scenario[scenario.name]
        assert scenario.regret == approx(costs[chosen] - min(costs.values()), abs=1e-6)
    of_base = schedule_of(result.base_plan)
    if of_base in expected:
        assert result.gain_over_base_plan == approx(expected[of_base] - expected[chosen], abs=1e-6)
    else:
        failing = [name for name, costs in by_scenario.items() if of_base not in costs]
        assert [scenario.name for scenario in result.base_plan_fails_in] == failing
        assert result.gain_over_base_plan is None
