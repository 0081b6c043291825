"""The solver on published instances: python -m benchmarks.solver [PART ...]

Our solver runs alone, on every core. HiGHS and SCIP use one core each, so two of them run at a time.
A peer that has not finished at its limit is counted as if it had, which understates our lead.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from benchmarks import peers
from benchmarks.instances import cornuejols, listed, load
from benchmarks.tables import Rows, gap, main, timed_solve
from cflp_xl import Problem, Rules, solve
from cflp_xl.solvers import warm_up

_PEER_LIMIT = 90.0
AGAINST_PEERS = (
    *("cap124", "capa_8000", "capb_8000", "capc_5000", "T100x100_3_1", "T200x100_10_1"),
    *("i300_1", "i300_11", "type1-cr2", "type2-cr4", "type3-cr2"),
)


def _timed(work: Callable[[], object], repeats: int = 1) -> float:
    """The median seconds that the work takes."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def paper_instances() -> list[str]:
    return [name for name in listed("paper") if name.startswith("type")]


def _race(problems: dict[str, Problem], rivals: list[Callable[..., peers.Timing]], limit: float) -> Rows:
    """Yield a table of our time to a proof beside those of the rival solvers."""
    yield "Instance", "Ours, s", *(f"{rival.__name__}, s" for rival in rivals), "Times faster"
    our_runs = {name: timed_solve(problem, limit) for name, problem in problems.items()}
    ratios = []
    with ProcessPoolExecutor(min(2, os.cpu_count() or 1), get_context("spawn")) as pool:
        runs = {
            name: [pool.submit(rival, problem, limit) for rival in rivals]
            for name, problem in problems.items()
        }
        for name, (plan, seconds) in our_runs.items():
            timings = [run.result() for run in runs[name]]
            if plan.status == "optimal" and any(timing.cost < plan.cost * (1 - 1e-6) for timing in timings):
                raise AssertionError(f"{name}: a peer found a plan below our optimum")
            ratios.append(min(timing.seconds for timing in timings) / seconds)
            ours = peers.Timing(seconds, plan.status == "optimal", plan.cost)
            yield name, ours, *timings, f"{ratios[-1]:.0f}"
    yield "Geometric mean", "", *[""] * len(rivals), f"{statistics.geometric_mean(ratios):.0f}"


def method2() -> Rows:
    """A whole run of Method 2 beside one `linprog` solve of its phase 1."""
    yield "Instance", "Moves", "Method 2, ms", "linprog, ms", "Times faster"
    for name in paper_instances():
        yield name, *_method2_row(load(name).problem)


def _method2_row(problem: Problem) -> tuple[object, ...]:
    m, n = problem.shape
    tolls = problem.fixed_costs / np.minimum(problem.capacities, problem.demands.sum())
    costs = (problem.costs + tolls[:, None]).ravel()
    loads = sparse.kron(sparse.eye_array(m), np.ones((1, n)), "csc")
    served = sparse.kron(np.ones((1, m)), sparse.eye_array(n), "csc")
    ours = _timed(lambda: solve(problem, "method2"), 21)
    theirs = _timed(lambda: linprog(costs, loads, problem.capacities, served, problem.demands), 7)
    return (
        len(solve(problem, "method2").moves),
        f"{ours * 1e3:.2f}",
        f"{theirs * 1e3:.1f}",
        f"{theirs / ours:.1f}",
    )


def proofs() -> Rows:
    """Time to a proven optimum."""
    rivals: list[Callable[..., peers.Timing]] = [peers.highs, *([peers.scip] if peers.has_scip() else [])]
    return _race({name: load(name).problem for name in AGAINST_PEERS}, rivals, _PEER_LIMIT)


def orlib() -> Rows:
    """All of OR-Library."""
    runs = [(known, *timed_solve(known.problem, 60)) for known in map(load, listed("orlib"))]
    right = sum(
        plan.status == "optimal" and abs(plan.cost / known.cost - 1) < 1e-8 for known, plan, _ in runs
    )
    yield "Instances", "Proven at the published optimum", "Seconds in all"
    yield len(runs), right, f"{sum(seconds for *_, seconds in runs):.2f}"


def avella() -> Rows:
    """Avella and Boccia's instances. Target at 300 x 300: found in 5 s, proven in 30 s."""
    yield "Instance", "Cost", "Published", "Gap", "Seconds"
    for name in listed("avella"):
        known = load(name)
        plan, seconds = timed_solve(known.problem, 30)
        yield name, f"{plan.cost:.2f}", f"{known.cost:.2f}", gap(plan), f"{seconds:.2f}"


def paper() -> Rows:
    """The paper's kinds at 100 x 250."""
    yield "Instance", "Best known", "After 2 s", "After 60 s", "Gap", "Seconds"
    for name in paper_instances():
        known = load(name)
        quick, (plan, seconds) = solve(known.problem, time_limit=2), timed_solve(known.problem, 60)
        yield name, *(f"{each.cost:.4f}" for each in (known, quick, plan)), gap(plan), f"{seconds:.2f}"


def _large_row(n: int, time_limit: float, seed: int) -> tuple[object, ...]:
    warm_up()
    plan, seconds = timed_solve(cornuejols(1000, n, 5, seed), time_limit)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"1000 x {n:,}", seed, time_limit, f"{seconds:.2f}", gap(plan), f"{megabytes:.0f}"


def large() -> Rows:
    """Cornuéjols' recipe, ratio 5."""
    yield "Size", "Seed", "Limit, s", "Taken, s", "Certified gap", "Peak MB"
    for case in (
        (1000, 10, 1),
        (1000, 10, 2),
        (10_000, 30, 1),
        (10_000, 30, 2),
        (10_000, 10, 1),
        (10_000, 1, 1),
        (10_000, 1, 2),
    ):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            yield pool.submit(_large_row, *case).result()


def with_each_rule(problem: Problem) -> dict[str, Problem]:
    """The problem under each rule in turn, set so that the plain optimum breaks it."""
    plan, m = solve(problem, time_limit=60), len(problem.sites)
    opened, closed = np.flatnonzero(plan.open), np.flatnonzero(~plan.open)
    longest = np.quantile(problem.costs[plan.flows > 0], 0.97)
    fewest = int(np.searchsorted(np.sort(problem.capacities)[::-1].cumsum(), problem.demands.sum())) + 1
    unit_cost = plan.cost / problem.demands.sum()
    rules = {
        "forced sites": Rules(must_open=closed[:3].tolist(), must_close=opened[:3].tolist()),
        "most sites": Rules(max_sites=max(fewest, len(opened) - 3)),
        "least sites": Rules(min_sites=len(opened) + 5),
        "shortages": Rules(shortage_costs=[1.3 * unit_cost] * len(problem.customers)),
        "sizes": Rules(groups=[site // 2 for site in range(m)]),
    }
    near = problem.replace(
        costs=np.where(problem.costs <= max(longest, problem.costs.min(axis=0).max()), problem.costs, np.inf)
    )
    return {name: problem.replace(rules=rule) for name, rule in rules.items()} | {"distance": near}


def under_each_rule() -> dict[str, Problem]:
    """Two problems of 100 sites and 250 customers, under each rule in turn."""
    plain = {"Cornuéjols": cornuejols(100, 250, 5, 1), "type2-cr4": load("type2-cr4").problem}
    return {f"{name}, {rule}": each for name in plain for rule, each in with_each_rule(plain[name]).items()}


def rules() -> Rows:
    """Each rule at 100 x 250."""
    return _race(under_each_rule(), [peers.highs], _PEER_LIMIT)


def start() -> Rows:
    """A whole `cflp solve` of the sample."""
    with tempfile.TemporaryDirectory() as folder:
        sample = Path(__file__).parents[1] / "workbook" / "CFLP.xlsm"
        command = [sys.executable, "-m", "cflp_xl", "solve", str(sample), "-o", f"{folder}/solved.xlsm"]
        run = partial(
            subprocess.run,
            command,
            env=os.environ | {"NUMBA_CACHE_DIR": folder},
            check=True,
            capture_output=True,
        )
        yield "First run, which compiles, s", "Later runs, s"
        yield f"{_timed(run):.1f}", f"{_timed(run, 5):.2f}"


if __name__ == "__main__":
    main(__doc__, method2, proofs, orlib, avella, paper, large, rules, start)
