from math import inf, nan

import numpy as np
import pytest

from cflp_xl import InputError, Problem, Scenario, compare_scenarios
from tests.analysis.what_ifs.enumeration import assert_is, every_plan, least, random_problem

PROBLEM = Problem([[1, inf], [3, 1], [2, 4]], [110, inf, 50], [100, 10], [10, 20, 30])


@pytest.mark.parametrize("seed", range(500, 520))
def test_each_scenario_has_the_best_plan_that_enumeration_finds(seed):
    problem = random_problem(seed, single_source=seed % 6 == 0)
    rules = problem.rules
    expected = {
        "Base case": problem,
        "Volume": problem.replace(demands=problem.demands * 1.5, capacities=problem.capacities * 0.75),
        "Prices": problem.replace(costs=problem.costs * 2, fixed_costs=problem.fixed_costs * 0.5),
        "Fire": problem.replace(
            rules=rules.replace(must_open=set(rules.must_open) - {0}, must_close={0, *rules.must_close})
        ),
    }
    scenarios = [
        Scenario("Volume", demand=50, capacity=-25),
        Scenario("Prices", transport=100, fixed_cost=-50),
        Scenario("Fire", closed=(0,)),
    ]
    result = compare_scenarios(problem, scenarios, 60)
    assert list(result.cases) == list(expected)
    for name, altered in expected.items():
        assert_is(result.cases[name], least(every_plan(altered), altered.rules))


def test_sites_open_in_all_are_counted_among_scenarios_with_a_plan():
    scenarios = [Scenario("No first", closed=(0,)), Scenario("Nothing left", capacity=-100)]
    result = compare_scenarios(PROBLEM, scenarios)
    assert [case.open for case in result.cases.values()] == [(0, 1), (1, 2), ()]
    assert result.cases["Nothing left"].status == "infeasible"
    assert result.always_open == (1,)


def test_free_transport_leaves_a_barred_lane_barred():
    assert compare_scenarios(PROBLEM, [Scenario("Free", transport=-100)]).cases["Free"].cost == 20


def test_a_tenth_more_than_100_fits_a_capacity_of_110():
    problem = Problem([[1]], [110], [100], [0])
    assert compare_scenarios(problem, [Scenario("Up", demand=np.float64(10))]).cases["Up"].cost == 110


def test_the_base_case_is_the_planners_own_if_there_is_one_and_never_takes_a_name():
    assert list(compare_scenarios(PROBLEM, [Scenario("Up", demand=5), Scenario("Now")]).cases) == [
        "Now",
        "Up",
    ]
    named = compare_scenarios(PROBLEM, [Scenario("Base case", demand=5)])
    assert named.base.cost == 140 < named.cases["Base case"].cost


@pytest.mark.parametrize(
    ("scenarios", "words"),
    [
        ([], "one or more"),
        ([{"demand": 5}], "Scenario objects"),
        ([Scenario("A", demand=-101)], "-100 or more"),
        ([Scenario("A", fixed_cost=nan)], "A changes fixed cost by nan"),
        ([Scenario("A", closed=(3,))], "from 0 to 2"),
        ([Scenario("A", demand=1), Scenario("A", demand=2)], "more than once: A"),
    ],
)
def test_a_faulty_scenario_is_named(scenarios, words):
    with pytest.raises(InputError, match=words):
        compare_scenarios(PROBLEM, scenarios)
