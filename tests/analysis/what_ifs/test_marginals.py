from math import inf

import numpy as np
import pytest

from cflp_xl import Problem, explain, generate
from tests.analysis.what_ifs.enumeration import cost_of, every_plan, least, random_problem


def more(problem, name, index, units=1):
    amounts = getattr(problem, name).copy()
    amounts[index] += units
    return problem.replace(**{name: amounts})


def assert_match_re_solves(problem):
    result = explain(problem, 60)
    sites = np.flatnonzero(result.plan.open).tolist()
    base = cost_of(problem, sites)
    assert list(result.marginals.capacity) == sites
    checks = [("capacities", -1, *item) for item in result.marginals.capacity.items()]
    checks += [("demands", 1, *item) for item in enumerate(result.marginals.demand)]
    for name, sign, index, marginal in checks:
        for units in {1, min(marginal.units, 50) if marginal.value < inf else 1}:
            change = cost_of(more(problem, name, index, units), sites) - base
            assert marginal.value * units == pytest.approx(sign * change, abs=1e-6), (name, index, units)


def solvable(seeds, **options):
    problems = (random_problem(seed, **options) for seed in seeds)
    return [problem for problem in problems if least(every_plan(problem), problem.rules) < inf]


@pytest.mark.slow
def test_rates_are_what_one_more_unit_changes_and_hold_as_far_as_stated():
    problems = solvable(range(100, 190))
    assert len(problems) > 50
    for problem in problems:
        assert_match_re_solves(problem)


@pytest.mark.slow
def test_under_single_sourcing_they_are_what_one_whole_unit_changes():
    problems = solvable(range(200, 215), single_source=True)
    assert len(problems) > 7
    for problem in problems:
        assert_match_re_solves(problem)


def test_long_chains_of_full_sites_are_followed():
    assert_match_re_solves(generate(12, 30, 1.3, 1, 5))


def test_a_degenerate_plan_gets_the_rates_for_an_increase():
    # The first site is just full. Any dual from 0 to 4 fits it, but more of it saves nothing.
    problem = Problem([[1, 9], [5, 2]], [10, 20], [10, 10], [0, 0])
    marginals = explain(problem).marginals
    assert [each.value for each in marginals.capacity.values()] == [0, 0]
    assert [each[:2] for each in marginals.demand] == [(5, 10), (2, 10)]


def test_with_no_room_left_one_more_unit_cannot_be_served():
    assert explain(Problem([[1.0]], [5], [5], [3])).marginals.demand[0].value == inf


@pytest.mark.parametrize(("money", "quantity"), [(1e-3, 1e-3), (1e7, 0.1), (0.7, 1e7 / 3)])
def test_rounding_in_other_units_is_not_taken_for_room_or_flow(money, quantity):
    whole = generate(6, 12, 1.2, 3, 1)
    whole = whole.replace(capacities=np.full(6, 30), demands=np.full(12, 10))
    scaled = Problem(
        whole.costs * money,
        whole.capacities * quantity,
        whole.demands * quantity,
        whole.fixed_costs / 50 * money * quantity,
    )
    first, second = (
        explain(each).marginals for each in (whole.replace(fixed_costs=whole.fixed_costs / 50), scaled)
    )
    for plain, other in ((first.demand, second.demand), (first.capacity.values(), second.capacity.values())):
        assert [each.value for each in other] == pytest.approx([each.value * money for each in plain])


def test_a_cost_typed_for_never_does_not_blur_small_rates():
    problem = Problem([[0.001, 1e9], [0.003, 0.002]], [4, 20], [5, 5], [0, 0])
    assert explain(problem).marginals.capacity[0].value == pytest.approx(0.002, rel=1e-9)
