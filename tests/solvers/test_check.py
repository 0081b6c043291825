import numpy as np
import pytest

from cflp_xl import Problem, Rules, Solution
from cflp_xl.solvers.check import require_sound

SOUND = [[3, 1], [0, 2]]


@pytest.mark.parametrize(
    ("flows", "is_open", "rules", "fault"),
    [
        ([[3, -1], [0, 4]], [1, 1], {}, "negative"),
        ([[2, 1], [1, 2]], [1, 1], {}, "barred"),
        (SOUND, [1, 0], {}, "closed site ships"),
        ([[3, 3], [0, 0]], [1, 1], {}, "more than its capacity"),
        ([[3, 1], [0, 1]], [1, 1], {}, "left short"),
        ([[3, 1], [0, 3]], [1, 1], {}, "too much"),
        ([[3, 0], [0, 0]], [1, 0], {"must_open": [1], "shortage_costs": [1, 1]}, "must open"),
        (SOUND, [1, 1], {"must_close": [1]}, "must stay closed"),
        (SOUND, [1, 1], {"min_sites": 3}, "too few"),
        (SOUND, [1, 1], {"max_sites": 1}, "too many"),
        (SOUND, [1, 1], {"groups": ["a", "a"]}, "two sizes"),
        (SOUND, [1, 1], {"min_throughput": [0, 3]}, "less than its minimum"),
        (SOUND, [1, 1], {"single_source": True}, "one site"),
    ],
)
def test_a_faulty_plan_is_never_shown(flows, is_open, rules, fault):
    problem = Problem([[1, 1], [np.inf, 1]], [5, 5], [3, 3], [1, 1], rules=Rules(**rules))
    with pytest.raises(RuntimeError, match=fault):
        require_sound(Solution(problem, np.array(is_open, bool), np.array(flows, float), "auto"))
