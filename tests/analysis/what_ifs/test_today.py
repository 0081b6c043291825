from math import inf

import numpy as np
import pytest

from cflp_xl import InfeasibleError, InputError, Problem, compare_today
from tests.analysis.what_ifs.enumeration import assert_is, every_plan, least, obeys, random_problem


@pytest.mark.parametrize("seed", range(400, 445))
def test_todays_cost_and_the_saving_are_those_of_enumeration(seed):
    problem = random_problem(seed, single_source=seed % 6 == 0)
    plans = every_plan(problem)
    sites = list(plans)[np.random.default_rng(seed).integers(1, len(plans))]
    best = least(plans, problem.rules)
    if best == inf:
        with pytest.raises(InfeasibleError):
            compare_today(problem, sites)
        return
    result = compare_today(problem, sites, 60)
    assert_is(result.case, plans[sites])
    assert result.proven
    assert result.saving == (None if plans[sites] == inf else pytest.approx(plans[sites] - best, abs=1e-6))
    assert bool(result.broken_rules) != obeys(problem.rules, sites)
    after = tuple(sorted(set(sites) - set(result.to_close) | set(result.to_open)))
    assert obeys(problem.rules, after)
    assert plans[after] == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("site", [0, 1])
def test_no_change_is_advised_that_saves_nothing(site):
    result = compare_today(Problem([[1], [1]], [5, 5], [3], [2, 2]), [site])
    assert (result.saving, result.to_open, result.to_close, result.proven) == (0, (), (), True)


@pytest.mark.parametrize("sites", [[2], [-1], [True, False], "01", 1])
def test_sites_must_be_indices(sites):
    with pytest.raises(InputError, match="open_sites"):
        compare_today(Problem([[1], [1]], [5, 5], [3], [2, 2]), sites)
