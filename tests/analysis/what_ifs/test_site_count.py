from math import inf

import pytest

from cflp_xl import InfeasibleError, InputError, Rules, cost_by_site_count
from tests.analysis.what_ifs.enumeration import assert_is, every_plan, least, random_problem
from workbook.sample import sample


@pytest.mark.parametrize("seed", range(300, 345))
def test_each_count_has_the_best_plan_that_enumeration_finds(seed):
    problem = random_problem(seed, single_source=seed % 6 == 0)
    plans, free = every_plan(problem), problem.rules.replace(min_sites=None, max_sites=None)
    if least(plans, free) == inf:
        with pytest.raises(InfeasibleError):
            cost_by_site_count(problem)
        return
    result = cost_by_site_count(problem, 60)
    for count in range(len(problem.sites) + 1):
        expected = least(plans, free, lambda sites, count=count: len(sites) == count)
        if count in result.cases or expected < inf:
            assert_is(result.cases[count], expected)
    best = inf if result.best is None else result.cases[result.best].cost
    assert best == pytest.approx(least(plans, problem.rules), abs=1e-6)


def test_a_limit_that_no_plan_can_keep_still_gives_the_curve():
    result = cost_by_site_count(sample().problem.replace(rules=Rules(max_sites=2)), counts=range(2, 6))
    assert [case.status for case in result.cases.values()] == ["infeasible"] * 2 + ["optimal"] * 2
    assert result.best is None


@pytest.mark.parametrize(
    ("counts", "words"), [([11], "only 10 sites"), ([], "No number"), ([2.5], "whole"), (3, "list")]
)
def test_impossible_counts_are_refused(counts, words):
    with pytest.raises(InputError, match=words):
        cost_by_site_count(sample().problem, counts=counts)
