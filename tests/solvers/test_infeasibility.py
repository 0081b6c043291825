import numpy as np
import pytest

from cflp_xl import InfeasibleError, Problem, Rules, solve
from cflp_xl.solvers import METHODS

X = np.inf


def problem(costs=((1, 1, 1),) * 3, capacities=(30, 20, 10), demands=(10, 15, 25), **rules):
    names = {"sites": ["Ash", "Birch", "Cedar"], "customers": ["Pine", "Quince", "Rowan"]}
    return Problem(costs, capacities, demands, [1, 1, 1], **names, rules=Rules(**rules))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("data", "words"),
    [
        (problem(capacities=(10, 10, 10)), "Total capacity is 30, but total demand is 50: 20 short"),
        (problem([[1, X, 1]] * 3), "No site can reach Quince"),
        (problem([[1, X, X], [1, 1, 1], [1, 1, X]]), "Rowan need.* only Birch.* short"),
        (
            problem([[1, X, X], [1, 1, 1], [1, 1, 1]]),
            "Quince and Rowan need 40, but only Birch and Cedar can reach them, .* of 30: 10 short",
        ),
        (problem(must_close=[0]), "hold at most 30, but total demand is 50"),
    ],
)
def test_every_method_says_what_is_short(data, words, method):
    with pytest.raises(InfeasibleError, match=words):
        solve(data, method)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (problem(max_sites=1), r"The most that 1 site can hold is 30 \(Ash\), but total demand is 50"),
        (problem(demands=(1, 1, 31), single_source=True), "Rowan needs 31 while the largest .* holds 30"),
        (problem(must_open=[0, 1], max_sites=1), r"2 sites must open \(Ash and Birch\), but at most 1"),
        (problem(must_open=[0, 1], groups=["g", "g", None]), "Ash and Birch must open, but they are sizes"),
        (problem(min_sites=4), "At least 4 sites must open, but only 3 can"),
        (problem(must_open=[2], min_throughput=[0, 0, 11]), "Cedar must open and ship at least 11"),
        (problem(min_sites=3, min_throughput=[30, 20, 5]), "at least 55 .* total demand is only 50"),
        (problem(demands=(19, 19, 19), single_source=True), "demand of 57 with single sourcing"),
        (
            problem([[1, X, X], [X, 1, X], [X, X, 1]], (99, 99, 99), max_sites=2),
            "at most 2 sites and 6 lanes barred",
        ),
    ],
)
def test_a_rule_that_leaves_no_plan_is_named(data, words):
    with pytest.raises(InfeasibleError, match=words):
        solve(data)
