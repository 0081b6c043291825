import numpy as np
import pytest

from cflp_xl import InputError, Problem, Rules

SOUND = {
    "costs": [[1, 2, 3], [4, 5, 6]],
    "capacities": [9, np.inf],
    "demands": [1, 0, 2],
    "fixed_costs": [0, 1],
}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"costs": [[1, np.nan, 3], [4, 5, 6]]}, r"costs\[0, 1\] is nan"),
        ({"costs": [[1, -np.inf, 3], [4, 5, 6]]}, r"costs\[0, 1\] is -inf"),
        ({"costs": [[1, 2], [3]]}, "rows of equal length"),
        ({"costs": [[]]}, "empty"),
        ({"capacities": [9, -1]}, r"capacities\[1\] is -1"),
        ({"demands": [1, np.inf, 2]}, r"demands\[1\] is inf"),
        ({"demands": [1, 2]}, "one for each customer"),
        ({"fixed_costs": ["a", "b"]}, "only numbers"),
        ({"sites": ["A", "A"]}, "more than once: A"),
        ({"rules": Rules(must_open=[2])}, "from 0 to 1"),
        ({"rules": Rules(must_open=[1], must_close=[1])}, "Site 2 must open and must also stay closed"),
        ({"rules": Rules(shortage_costs=[1])}, "shortage_costs has 1 entries"),
    ],
)
def test_bad_data_is_named(change, words):
    with pytest.raises(InputError, match=words):
        Problem(**SOUND | change)


@pytest.mark.parametrize(
    "rule",
    [{"must_open": [True]}, {"max_sites": 1.5}, {"min_sites": 3, "max_sites": 2}, {"single_source": "no"}],
)
def test_bad_rules_are_refused(rule):
    with pytest.raises(InputError):
        Rules(**rule)


def test_a_problem_keeps_its_own_unchangeable_copy():
    costs = np.ones((2, 3))
    problem = Problem(**SOUND | {"costs": costs})
    costs[0, 0] = 7
    assert problem.costs[0, 0] == 1
    with pytest.raises(ValueError, match="read-only"):
        problem.costs[0, 0] = 7
