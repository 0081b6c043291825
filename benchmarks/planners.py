"""The solver on real towns and on lists of lanes: python -m benchmarks.planners [PART ...]

Our solver runs alone, on every core, for its default 10 s. HiGHS uses one core, so two run at a time.
"""

import csv
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks import peers, towns
from benchmarks.instances import listed, load
from benchmarks.tables import Rows, gap, main, timed_solve
from cflp_xl import Problem

_LIMIT = 10.0
_GRACE = 5.0  # Seconds for HiGHS to start, to build its model and to overrun its limit. Then it is ended.


def _by_kind(problems: towns.Named) -> Rows:
    """Solve the problems, and yield a table with a row for each kind and a column for each size."""
    table: dict[str, dict[str, str]] = {}
    gaps = []
    for name, problem in problems:
        area, size, kind = name.split("-", 2)
        plan, seconds = timed_solve(problem, _LIMIT)
        gaps.append(0.0 if plan.status == "optimal" else 1 - (plan.lower_bound or 0) / plan.cost)
        cell = f"gap {gap(plan)}" if gaps[-1] else f"{seconds:.2f} s"
        table.setdefault(kind, {})[f"{area} {size.replace('x', ' x ')}"] = cell
    yield "Kind", *next(iter(table.values()))
    for kind, cells in table.items():
        yield kind, *cells.values()
    yield f"{gaps.count(0)} of {len(gaps)} proven; worst gap {max(gaps):.3%}", *[""] * len(cells)


def forty() -> Rows:
    """Ten kinds of problem at four sizes: the time to a proof, or the gap that is left."""
    return _by_kind(towns.the_forty())


def others() -> Rows:
    """The same kinds with other countries, sizes and seeds."""
    return _by_kind(towns.others())


def highs_within(problem: Problem, limit: float) -> peers.Timing:
    """Time HiGHS in a process of its own, which is ended if it overruns the limit by too much."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(peers.highs, (problem, limit)).get(limit + _GRACE)
        except multiprocessing.TimeoutError:
            return peers.Timing(limit, False, float("inf"))


def race(problems: towns.Named) -> Rows:
    """Yield a table of our times and costs beside those of HiGHS."""
    yield "Problem", "Ours, s", "HiGHS, s", "Our cost", "HiGHS's cost"
    named = dict(problems)
    plans = [timed_solve(problem, _LIMIT) for problem in named.values()]
    with ThreadPoolExecutor(2) as pool:
        rivals = pool.map(lambda problem: highs_within(problem, _LIMIT), named.values())
        for name, (plan, seconds), rival in zip(named, plans, rivals, strict=True):
            if rival.cost < (plan.lower_bound or 0) * (1 - 1e-6):
                raise AssertionError(f"{name}: HiGHS found a plan below our bound")
            ours = peers.Timing(seconds, plan.status == "optimal", plan.cost)
            yield name, ours, rival, f"{ours.cost:.2f}", f"{rival.cost:.2f}"


def highs() -> Rows:
    """The forty beside HiGHS, which has the smallest natural model of each."""
    return race(towns.the_forty())


def pmedian() -> Rows:
    """OR-Library's p-median problems."""
    yield "Instance", "Size", "Cost", "Published", "Gap", "Seconds"
    for name in listed("pmedian"):
        known = load(name)
        plan, seconds = timed_solve(known.problem, _LIMIT)
        yield name, len(known.problem.sites), f"{plan.cost:g}", f"{known.cost:g}", gap(plan), f"{seconds:.2f}"


def _write(path: Path, header: tuple[str, ...], *columns: Iterable[object]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *zip(*columns, strict=True)])


def _command(problem: Problem, folder: Path, saving: bool) -> tuple[str, ...]:
    """A whole `cflp solve`, from three CSV files: its gap, its seconds and its megabytes."""
    lanes, sites, customers = problem.lanes, problem.sites, problem.customers
    ends = [sites[i] for i in lanes.sites], [customers[j] for j in lanes.customers]
    _write(folder / "lanes.csv", ("From", "To", "Cost per unit"), *ends, lanes.values.round(4))
    _write(folder / "customers.csv", ("Customer", "Demand"), customers, problem.demands.round(2))
    numbers = problem.capacities.round(2), problem.fixed_costs.round(2)
    _write(folder / "sites.csv", ("Site", "Capacity", "Fixed cost"), sites, *numbers)
    words = ["solve", *map(str, sorted(folder.glob("*.csv"))), "--json"]
    words += ["-o", str(folder / "plan.xlsx")] if saving else []
    with (folder / "plan.json").open("w+") as output:
        started = time.perf_counter()
        command = [sys.executable, "-m", "cflp_xl", *words]
        _, _, usage = os.wait4(subprocess.Popen(command, stdout=output).pid, 0)
        seconds = time.perf_counter() - started
        output.seek(0)
        plan = json.load(output)
    return f"{1 - plan['lower_bound'] / plan['cost']:.3%}", f"{seconds:.1f}", f"{usage.ru_maxrss / 1024:.0f}"


def lanes() -> Rows:
    """Lists of 30 lanes a customer, as whole commands. A workbook also holds a copy of the data."""
    yield "Size", "Seed", "Output", "Certified gap", "Whole command, s", "Peak MB"
    for m, n in (2000, 10_000), (5000, 30_000):
        for seed, output in (1, "JSON"), (2, "workbook"):
            with tempfile.TemporaryDirectory() as folder:
                figures = _command(towns.lane_list(m, n, seed), Path(folder), output == "workbook")
            yield f"{m:,} x {n:,}", seed, output, *figures


if __name__ == "__main__":
    main(__doc__, forty, others, highs, pmedian, lanes)
