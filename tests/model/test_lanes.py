import dataclasses
import pickle

import numpy as np
import pytest
from scipy import sparse

from cflp_xl import InputError, Problem, Rules, Solution
from cflp_xl.model import Lanes
from cflp_xl.solvers.check import plan_faults

DENSE = np.array([[0, np.inf, 3], [4, np.inf, np.inf]])
LISTED = Lanes.listed((2, 3), [0, 1, 0, 1], [2, 0, 0, 1], [3, 4, 0, np.inf])
STORED = sparse.coo_array(([3, 4, 0], ([0, 1, 0], [2, 0, 0])), shape=(2, 3))


def problem(costs=LISTED, **rules):
    return Problem(costs, [9, 9], [1, 0, 2], [5, 6], rules=Rules(**rules))


@pytest.mark.parametrize("costs", [DENSE, LISTED, STORED, STORED.tocsr(), sparse.csc_matrix(STORED)])
def test_every_form_gives_the_same_lanes_and_matrix(costs):
    made = pickle.loads(pickle.dumps(problem(costs)))
    lanes = made.lanes
    assert [list(one) for one in (lanes.starts, lanes.sites, lanes.values)] == [
        [0, 2, 2, 3],
        [0, 1, 0],
        [0, 4, 3],
    ]
    assert made.costs_at(np.array([1, 1, 0]), np.array([0, 2, 2])).tolist() == [4, np.inf, 3]
    assert made.lane_count == 3
    assert (made.costs == DENSE).all()
    assert (dataclasses.replace(made, demands=[1, 1, 1]).costs == DENSE).all()


def test_a_plan_is_copied_costed_and_checked_without_a_matrix(monkeypatch):
    shipments = Lanes.listed((2, 3), [1, 0, 0], [0, 2, 0], [1, 2, 0])
    plan = Solution.of(problem().replace(fixed_costs=[1, 1]), np.ones(2, bool), shipments, "auto")
    with monkeypatch.context() as patch:
        patch.delattr(Lanes, "dense")
        assert (plan.rated(plan).cost, list(plan.loads), list(plan_faults(plan))) == (12, [2, 1], [])
    assert plan.flows.tolist() == [[0, 0, 2], [1, 0, 0]]


@pytest.mark.parametrize(
    ("sites", "values", "words"),
    [
        ([0, 0], [1, 2], "more than once"),
        ([0, 2], [1, 2], "from 0 to 1"),
        ([0, 1], [1, np.nan], r"\[1, 0\] is nan"),
    ],
)
def test_bad_lanes_are_named(sites, values, words):
    with pytest.raises(InputError, match=words):
        problem(Lanes.listed((2, 3), sites, [0, 0], values))


def test_a_site_forced_open_in_whichever_size_is_checked():
    data = problem(groups=[None, "B"], must_open_groups=["B"])
    plan = Solution(data, np.array([True, False]), np.array([[1.0, 0, 2], [0, 0, 0]]), "auto")
    assert list(plan_faults(plan)) == ["a site that must open has no size"]
    with pytest.raises(InputError, match="no label"):
        Rules(must_open_groups=["B"])
