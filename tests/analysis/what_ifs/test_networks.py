import json

import numpy as np
import pytest

from cflp_xl import InfeasibleError, InputError, Lanes, Problem, Rules, Scenario, solve
from cflp_xl.actions import dispatch
from cflp_xl.analysis import what_ifs
from cflp_xl.analysis.what_ifs.case import forced, forced_plants, with_only
from cflp_xl.analysis.what_ifs.marginals import has_rates
from cflp_xl.reading.dataset import Dataset
from tests.solvers.two_echelon.oracle import optimum, random_network
from tests.solvers.two_echelon.works import works

ACTIONS = ["solve", "why", "sites", "today", "scenarios", "service"]
SCENARIO = Scenario("All", demand=10, transport=50, fixed_cost=100, capacity=-20)


def assert_case(case, problem):
    best = optimum(problem)
    assert case.proven
    assert case.cost is None if best is None else case.cost == pytest.approx(best[1], rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("seed", range(500, 508))
def test_the_what_ifs_have_the_optima_of_an_independent_model(seed):
    problem = random_network(seed, (2, 4, 4, 2))
    try:
        why = what_ifs.explain(problem, None)
    except InfeasibleError:
        assert optimum(problem) is None
        return
    for force, reversals in ((forced, why.reversals), (forced_plants, why.plant_reversals)):
        for each in reversals:
            assert_case(
                each.case, force(why.plan.problem, **{"closed" if each.is_open else "opened": [each.site]})
            )
    assert len(why.plant_reversals) == len(problem.plant_names)
    for count, case in what_ifs.cost_by_site_count(problem, None).cases.items():
        assert_case(case, problem.replace(rules=problem.rules.replace(min_sites=count, max_sites=count)))
    today = what_ifs.compare_today(problem, [0, 1], None)
    assert_case(today.case, with_only(problem, [0, 1]))
    assert_case(what_ifs.Case.of(today.best), problem)
    rules = problem.rules.replace(objective="cost")
    for level, case in what_ifs.cost_by_service(
        problem, None, distance=50.5, levels=[0.3, 0.7, 0.9]
    ).cases.items():
        assert_case(case, problem.replace(rules=rules.replace(service=[*rules.service, (50.5, level)])))


def test_service_levels_run_from_the_cheapest_plan_to_the_highest():
    result = what_ifs.cost_by_service(works(service=[(40, 0.55)]))
    assert list(result.cases) == pytest.approx([0.4, 0.5, 0.55, 0.6, 0.7, 0.8, 0.9])
    assert (result.cheapest.cost, result.cheapest.covered, result.highest.covered) == pytest.approx(
        (385, 1 / 3, 1)
    )
    assert_case(result.highest, works(service=[(40, 1)]))
    with pytest.raises(InputError, match="Distances are needed"):
        what_ifs.cost_by_service(works().replace(distances=None))


def test_a_scenario_changes_every_leg_and_the_plants():
    problem, plants = works(), works().plants
    plants = plants.replace(
        costs=plants.costs * 1.5,
        direct_costs=plants.direct_costs * 1.5,
        fixed_costs=[20, 40],
        capacities=[48, 48],
    )
    changed = problem.replace(
        costs=problem.costs * 1.5,
        demands=problem.demands * 1.1,
        fixed_costs=[70, 200],
        capacities=[40, 40],
        plants=plants,
    )
    assert_case(what_ifs.compare_scenarios(problem, [SCENARIO]).cases["All"], changed)


def test_one_more_unit_is_of_the_customers_own_mix_and_pays_every_leg():
    demand = what_ifs.explain(works()).marginals.demand
    assert [each.value for each in demand] == pytest.approx([3, (4 + 8) / 2, 7])


@pytest.mark.parametrize("seed", range(600, 612))
def test_marginal_values_are_what_an_independent_model_gains_by_one_unit(seed):
    problem = random_network(seed, (3, 4, 4, 2), objectives=False)
    if optimum(problem) is None or has_rates(problem):
        return
    why = what_ifs.explain(problem, None)
    plan, values, plants = why.plan, why.marginals, problem.plants
    held = with_only(problem, np.flatnonzero(plan.open))
    if plants:
        shut = np.flatnonzero(~plan.supplied.open & (plants.fixed_costs > 0))
        held = forced_plants(held, opened=np.flatnonzero(plan.supplied.open), closed=shut)

    def added(**changes):
        best = optimum(held.replace(**changes))
        return pytest.approx(best[1] - plan.cost if best else np.inf, abs=1e-5)

    for site, each in values.capacity.items():
        assert -each.value == added(capacities=problem.capacities + np.eye(len(plan.open))[site])
    for plant, each in values.plant_capacity.items():
        more = plants.capacities + np.eye(len(plants.names))[plant]
        assert -each.value == added(plants=plants.replace(capacities=more))
    for customer in np.flatnonzero(problem.customer_demands):
        demands = problem.demands.copy()
        demands[customer] *= 1 + 1 / demands[customer].sum()
        assert values.demand[customer].value == added(demands=demands)


def test_a_scenario_closes_a_plant_even_if_it_must_open():
    table = what_ifs.compare_scenarios(works(must_open_plants=[0]), [Scenario("Fire", closed_plants=(0,))])
    assert table.cases["Fire"].open_plants == (1,)
    assert_case(table.cases["Fire"], works(must_close_plants=[0]))
    with pytest.raises(InputError, match="plant indices run from 0 to 1"):
        what_ifs.compare_scenarios(works(), [Scenario("Fire", closed_plants=(2,))])


def test_todays_plants_are_costed_as_they_are_even_against_a_rule():
    today = what_ifs.compare_today(works(must_open_plants=[0]), [0], open_plants=[1])
    assert_case(today.case, with_only(works(must_close_plants=[0]), [0]))
    assert (today.broken_rules, today.best.cost) == (("the plant Kiln must open",), 385)


def test_a_site_forced_open_in_its_only_size_is_reversed_too():
    problem = Problem(
        [[1], [2]], [5, 5], [3], [1, 9], rules=Rules(groups=[None, "B"], must_open_groups=["B"])
    )
    reversal = what_ifs.explain(problem).reversals[1]
    assert (reversal.ruled, reversal.extra_cost) == (True, solve(problem.replace(rules=Rules())).cost - 13)


@pytest.mark.parametrize("objective", ["cost", "fewest sites", "most covered", "shortest longest lane"])
@pytest.mark.parametrize("action", ACTIONS)
def test_every_action_shows_a_network(action, objective):
    problem = works(service=[(40, 0.3)], objective=objective, shortage_costs=[np.inf, np.inf, 6])
    outcome = dispatch.run_on(action, Dataset(problem, open_today=(0, 1), scenarios=(SCENARIO,)))
    assert '"open_plants": ["' in json.dumps(outcome.data, allow_nan=False)


@pytest.mark.parametrize("action", ACTIONS)
def test_no_action_makes_a_matrix_of_a_list_of_lanes(action, monkeypatch):
    lanes = Lanes.listed((3, 3), [0, 0, 1, 1, 2], [0, 1, 1, 2, 2], [1, 2, 3, 4, 5])
    problem = Problem(lanes, [9] * 3, [4] * 3, [5] * 3, rules=Rules(service=[(3, 0)]), distances=lanes)
    monkeypatch.delattr(Lanes, "dense")
    assert '"cost": 38' in json.dumps(
        dispatch.run_on(action, Dataset(problem, open_today=(0, 1), scenarios=(SCENARIO,))).data
    )
