import highspy
import numpy as np
import pytest

from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.highs import library, process
from cflp_xl.solvers.highs.model import ConstraintBuilder, LinearModel, Status


@pytest.fixture(params=["library", "process"])
def solve(request):
    if request.param == "library":
        return library.solve
    return lambda model, **more: process.solve(model, Clock(60), **more)


def two_suppliers(demand=7.5, **more):
    """One has 5 units at a cost of 2, and the other has 10 at a cost of 3."""
    rows = ConstraintBuilder()
    rows.add(1, (0, [0, 1], 1.0), lower=demand)
    rows.add(2, ([0, 1], [0, 1], 1.0), upper=[5, 10])
    return LinearModel(
        np.array([2.0, 3.0]), rows.build(2), np.zeros(2), np.full(2, np.inf), offset=100, **more
    )


def market_split():
    """Easy to find solutions of, and far too hard to prove. Its optimum is at most 0."""
    random = np.random.default_rng(0)
    weights, rows = random.integers(1, 100, (7, 60)), ConstraintBuilder()
    sums, row = weights @ random.integers(0, 2, 60), np.arange(7)
    rows.add(7, (row[:, None], np.arange(60), weights), (row, 60 + row, 1.0), lower=sums, upper=sums)
    is_slack = np.arange(67) >= 60
    upper = np.where(is_slack, np.inf, 1)
    return LinearModel(is_slack * 1.0, rows.build(67), np.zeros(67), upper, integer=~is_slack), sums


def test_a_linear_program_has_duals(solve):
    result = solve(two_suppliers())
    assert (result.status, result.objective, result.bound) == (Status.OPTIMAL, 117.5, 117.5)
    assert result.values.tolist() == [5, 2.5] and result.row_duals.tolist() == [3, -1, 0]


def test_a_mixed_integer_program_has_a_bound(solve):
    result = solve(two_suppliers(integer=np.ones(2, bool)), start=np.array([0, np.nan]))
    assert (result.status, result.values.tolist()) == (Status.OPTIMAL, [5, 3])
    assert result.bound == pytest.approx(119)


def test_infeasible_and_unbounded_are_told_apart(solve):
    assert solve(two_suppliers(demand=16)).status is Status.INFEASIBLE
    free = LinearModel(-np.ones(1), ConstraintBuilder().build(1), np.zeros(1), np.full(1, np.inf))
    assert solve(free).status is Status.UNBOUNDED


def test_a_wrong_option_is_an_error(solve):
    with pytest.raises(ValueError, match="gap_rel"):
        solve(two_suppliers(), options={"gap_rel": 0.1})


def test_stopping_keeps_the_start_and_all_that_was_reported():
    (model, sums), clock, objectives = market_split(), Clock(60), []

    def stop(_bound):
        clock.stop[0] = 1

    result = process.solve(
        model,
        clock,
        start=np.append(np.zeros(60), sums),
        on_incumbent=lambda objective, _values: objectives.append(objective),
        on_bound=stop,
    )
    assert result.status is Status.STOPPED
    assert -np.inf < result.bound <= 1e-9 < result.objective == objectives[-1] <= sums.sum()
    assert model.constraints.matrix @ result.values == pytest.approx(sums)


def test_no_time_gives_no_false_bound():
    model = market_split()[0]._replace(offset=-50)
    assert library.solve(model, 0).bound <= -50


def test_a_callers_own_use_of_highspy_on_other_threads_does_no_harm():
    highspy.Highs.resetGlobalScheduler(True)
    own = highspy.Highs()
    own.silent()
    own.setOptionValue("threads", 2)
    own.maximize(own.addVariable(0, 1))
    try:
        assert library.solve(two_suppliers()).values == pytest.approx([5, 2.5])
    finally:
        highspy.Highs.resetGlobalScheduler(True)
