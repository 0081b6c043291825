from math import inf

import numpy as np
import pytest

from cflp_xl import InfeasibleError, Problem, explain, solve
from tests.analysis.what_ifs.enumeration import assert_is, every_plan, least, random_problem
from workbook.sample import sample


@pytest.mark.parametrize("seed", range(60))
def test_each_reversal_is_the_best_plan_that_enumeration_finds(seed):
    problem = random_problem(seed, single_source=seed % 6 == 0)
    plans, rules = every_plan(problem), problem.rules
    best = least(plans, rules)
    if best == inf:
        with pytest.raises(InfeasibleError):
            explain(problem)
        return
    result = explain(problem, 60)
    assert result.proven
    assert result.plan.cost == pytest.approx(best, abs=1e-6)
    for site, reversal in enumerate(result.reversals):
        is_open = bool(result.plan.open[site])
        freed = rules.replace(
            must_open=set(rules.must_open) - {site}, must_close=set(rules.must_close) - {site}
        )
        expected = least(plans, freed, lambda sites, site=site, was=is_open: (site in sites) != was)
        assert (reversal.site, reversal.is_open, reversal.ruled) == (site, is_open, freed != rules)
        assert_is(reversal.case, expected)
        assert reversal.extra_cost == (None if expected == inf else pytest.approx(expected - best, abs=1e-6))


def test_a_site_is_chosen_just_below_its_break_even_and_not_just_above():
    problem = sample().problem
    reversals = [each for each in explain(problem, 60).reversals if each.break_even > 1]
    assert {each.is_open for each in reversals} == {True, False}
    for each in reversals:
        for step, chosen in ((-1, True), (1, False)):
            fixed = np.where(np.arange(10) == each.site, each.break_even + step, problem.fixed_costs)
            assert solve(problem.replace(fixed_costs=fixed)).open[each.site] == chosen


def test_a_site_that_would_ship_nothing_breaks_even_at_exactly_0():
    problem = Problem([[0.1, 0.7], [5, 5]], [9, 9], [1.1, 2.3], [0.3, 0.7])
    assert explain(problem).reversals[1].break_even == 0
