import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.instances import cornuejols, listed, load
from cflp_xl import InfeasibleError, InputError, Problem, Rules, generate, solve, transport
from tests.solvers.oracle import SEEDS, awkward_problem, modelled_optimum


def literal_move(problem, flows, method):
    """Step 1 of the paper with no short cuts: the best move as (dropped, added), or None."""
    c, f = problem.costs, problem.fixed_costs
    used = [i for i in range(len(f)) if flows[i].any()]
    unused = [i for i in range(len(f)) if i not in used]

    def gain(dropped, added):
        room = {i: problem.capacities[i] - flows[i].sum() for i in range(len(f)) if i in used or i == added}
        total = (0 if dropped is None else f[dropped]) - (0 if added is None else f[added])
        for j, left in enumerate([] if dropped is None else flows[dropped]):
            for i in sorted(room.keys() - {dropped}, key=lambda i: c[i, j]):
                moved = min(left, room[i])
                total, left = total - moved * (c[i, j] - c[dropped, j]), left - moved
                room[i] -= moved
            if left > 1e-9:
                return -np.inf
        if added is not None:
            arcs = [(i, j) for i, j in np.argwhere(flows) if i != dropped and c[i, j] > c[added, j]]
            for i, j in sorted(arcs, key=lambda arc: c[added, arc[1]] * (method == "method2") - c[arc]):
                moved = min(flows[i, j], room[added])
                total += moved * (c[i, j] - c[added, j])
                room[added] -= moved
        return total

    moves = [(k, None) for k in used] + [(None, i) for i in unused] + [(k, i) for k in used for i in unused]
    best = max(moves, key=lambda move: gain(*move))
    return best if gain(*best) > 1e-8 else None


@pytest.mark.slow
@settings(max_examples=40)
@given(SEEDS, st.sampled_from(["method1", "method2"]))
def test_each_move_is_the_one_a_literal_reading_makes(seed, method):
    problem = cornuejols(12, 25, 2 + seed % 7, seed)
    spread = np.minimum(problem.capacities, problem.demands.sum() if method == "method2" else np.inf)
    phase1 = problem.replace(costs=problem.costs + (problem.fixed_costs / spread)[:, None])
    flows, moves = transport(phase1, range(12)).flows, []
    while move := literal_move(problem, flows, method):
        moves.append(move)
        flows = transport(problem, {*np.flatnonzero(flows.any(axis=1)), move[1]} - {move[0], None}).flows
    solution = solve(problem, method)
    assert [move[:2] for move in solution.moves] == moves
    assert solution.flows == pytest.approx(flows)


@pytest.mark.parametrize("method", ["method1", "method2"])
def test_costs_and_moves_are_those_of_the_reference(shared, method):
    for name, row in listed("paper").items():
        solution = solve(load(name).problem, method)
        assert solution.cost == pytest.approx(float(row[method]), abs=1e-5), name
        assert " ".join(map(str, solution.moves)) == row[f"{method}_moves"], name


@settings(max_examples=100)
@given(SEEDS)
def test_both_is_the_better_method_and_each_move_lowers_the_cost(seed):
    problem = awkward_problem(seed, 10, 14)
    optimum = modelled_optimum(problem)
    if optimum == np.inf:
        with pytest.raises(InfeasibleError):
            solve(problem, "both")
        return
    plans = [solve(problem, method) for method in ("method1", "method2")]
    assert solve(problem, "both").cost == pytest.approx(min(plan.cost for plan in plans))
    for plan in plans:
        assert plan.cost >= optimum - 1e-5
        assert (plan.lower_bound, plan.efficiency, plan.status) == (None, None, "feasible")
        costs = [plan.start_cost, *(move.cost for move in plan.moves)]
        assert (np.diff(costs) < 0).all()
        assert costs[-1] == pytest.approx(plan.cost)


def test_a_long_run_records_every_move():
    plan = solve(cornuejols(200, 2000, 5, 0), "method2", 120)
    assert len(plan.moves) > 64
    assert plan.moves[-1].cost == pytest.approx(plan.cost)


def test_of_equal_moves_the_first_wins():
    problem = Problem([[0, 1, 1], [1, 0, 1], [1, 1, 0]], [9, 9, 9], [1, 1, 1], [2, 2, 2])
    assert [str(move) for move in solve(problem, "method2").moves] == ["-0", "-1"]


def test_forced_sites_and_shortages_are_honoured():
    problem = generate(8, 20, 4, 2, 0)
    plain = solve(problem, "method2").open
    rules = Rules(
        must_open=np.flatnonzero(~plain)[:1],
        must_close=np.flatnonzero(plain)[:1],
        shortage_costs=[0.0] + [9] * 19,
    )
    plan = solve(problem.replace(rules=rules), "method2")
    assert plan.open[rules.must_open[0]]
    assert not plan.open[rules.must_close[0]]
    assert plan.unserved.tolist() == [problem.demands[0]] + [0] * 19


@pytest.mark.parametrize(
    "rule",
    [
        {"max_sites": 2},
        {"min_sites": 1},
        {"single_source": True},
        {"groups": ["a", "a", "b"]},
        {"min_throughput": [1, 1, 1]},
    ],
)
def test_a_rule_that_they_cannot_honour_is_refused(rule):
    with pytest.raises(InputError, match=r"cannot honour .* Use the method auto"):
        solve(generate(3, 5).replace(rules=Rules(**rule)), "both")
