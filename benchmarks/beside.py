"""The solver beside that of another checkout, in turns and in one run.

    python -m benchmarks.beside FOLDER [PART ...]

Each checkout has one process, which is compiled beforehand. A time is the median of five turns, or of as many
as fit in ten seconds. The two must agree on every proven cost.
A search that a time limit ends shows its gap.
"""

import argparse
import math
import pickle
import statistics
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.instances import Known, cornuejols, listed, load
from benchmarks.network import towns, two_stage
from benchmarks.solver import AGAINST_PEERS, paper_instances, under_each_rule
from benchmarks.sourcing import published as single_sourced
from benchmarks.tables import Rows, show
from benchmarks.towns import the_forty
from benchmarks.what_ifs import SCENARIOS, TODAY, textbook
from cflp_xl import Problem

_MAX_TURNS, _MAX_SECONDS = 5, 10.0
_DEFAULT_LIMIT = 10.0
# It uses public names alone, so that it runs in any checkout.
_WORKER = """
import pickle, sys, time
import cflp_xl as c
ASKED = {
    "auto": lambda problem: c.solve(problem, time_limit=60),
    "limited": lambda problem, seconds: c.solve(problem, time_limit=seconds),
    "method2": lambda problem: c.solve(problem, "method2"),
    "why": lambda problem: c.explain(problem, 60),
    "sites": lambda problem: c.cost_by_site_count(problem, 60),
    "today": lambda problem, sites: c.compare_today(problem, sites, 60),
    "scenarios": lambda problem, rows: c.compare_scenarios(problem, [c.Scenario(*r) for r in rows], 60),
}
c.solve(c.generate(5, 10, 2, 1, 0))
while job := pickle.load(sys.stdin.buffer):
    arrays, rules, plants, keywords, question, more = job
    if plants:
        c.solve(c.Problem([[1], [2]], [1, 1], [1], [1, 1], plants=c.Plants([[1, 1], [1, 1]], None, [1, 1])))
        keywords["plants"] = c.Plants(**plants)
    problem = c.Problem(*arrays, rules=c.Rules(**rules), **keywords)
    started = time.perf_counter()
    answer = ASKED[question](problem, *more)
    seconds = time.perf_counter() - started
    proven = getattr(answer, "status", "") == "optimal"
    gap = 1 - answer.lower_bound / answer.cost if question == "limited" and not proven else 0.0
    pickle.dump((seconds, answer.cost if proven else None, gap), sys.stdout.buffer)
    sys.stdout.flush()
"""


class Work(NamedTuple):
    """One row of a table: a question to ask of each problem, with `more` arguments for it."""

    name: str
    problems: list[Problem]
    question: str = "auto"
    more: tuple[Any, ...] = ()


class Turn(NamedTuple):
    """How one checkout did at some work."""

    seconds: float
    proven_costs: tuple[float | None, ...]
    worst_gap: float


def _limited(problems: Iterable[tuple[str, Problem]]) -> Iterator[Work]:
    return (Work(name, [problem], "limited", (_DEFAULT_LIMIT,)) for name, problem in problems)


def _known(instances: dict[str, Known]) -> Iterator[Work]:
    return _limited((name, known.problem) for name, known in instances.items())


def _large() -> Iterator[Work]:
    for n, seconds in (1000, 10), (10_000, 10), (10_000, 1):
        yield Work(f"1000 x {n}, {seconds} s", [cornuejols(1000, n, 5, 1)], "limited", (seconds,))


def _published(names: Iterable[str], question: str = "auto") -> Iterator[Work]:
    return (Work(name, [load(name).problem], question) for name in names)


def _what_ifs() -> Iterator[Work]:
    rows = [(s.name, s.demand, s.transport, s.fixed_cost, s.capacity, s.closed) for s in SCENARIOS]
    for name, problem in textbook().items():
        for question, more in ("why", ()), ("sites", ()), ("today", (TODAY,)), ("scenarios", (rows,)):
            yield Work(f"{name}: {question}", [problem], question, more)


def _other_seeds() -> Iterator[Work]:
    for m, n in (30, 100), (100, 200), (200, 200):
        for ratio in 2, 5, 10:
            yield Work(f"{m} x {n}, ratio {ratio}", [cornuejols(m, n, ratio, seed) for seed in range(2, 8)])


def _networks() -> Iterator[Work]:
    for region in "eu", "us":
        for m, n in (30, 200), (100, 1000):
            yield Work(f"{region}, {m} x {n}, with plants and a target", [towns(region, 0, m, n)])


PARTS = {
    "proofs": lambda: _published(AGAINST_PEERS),
    "orlib": lambda: [Work("all 49", [load(name).problem for name in listed("orlib")])],
    "avella": lambda: _published(listed("avella")),
    "paper": lambda: _published(paper_instances()),
    "method2": lambda: _published(paper_instances(), "method2"),
    "rules": lambda: (Work(name, [problem]) for name, problem in under_each_rule().items()),
    "what_ifs": _what_ifs,
    "seeds": _other_seeds,
    "networks": _networks,
    "two_stage": lambda: _known(two_stage()),
    "sourcing": lambda: _known(single_sourced()),
    "pmedian": lambda: _published(listed("pmedian")),
    "forty": lambda: _limited(the_forty()),
    "large": _large,
}


def _send(worker: "subprocess.Popen[bytes]", job: object) -> None:
    assert worker.stdin
    pickle.dump(job, worker.stdin)
    worker.stdin.flush()


def _time_once(worker: "subprocess.Popen[bytes]", work: Work) -> Turn:
    """Have a worker answer the question for all the problems."""
    assert worker.stdout
    answers = []
    for problem in work.problems:
        arrays = problem.costs, problem.capacities, problem.demands, problem.fixed_costs
        rules = {name: getattr(problem.rules, name) for name in problem.rules.in_force()}
        plants = asdict(problem.plants) if problem.plants else None
        keywords = {"products": problem.products, "distances": problem.distances}
        _send(worker, (arrays, rules, plants, keywords, work.question, work.more))
        answers.append(pickle.load(worker.stdout))
    seconds, costs, gaps = zip(*answers, strict=True)
    return Turn(sum(seconds), costs, max(gaps))


def _compare(workers: list["subprocess.Popen[bytes]"], works: Iterable[Work]) -> Rows:
    """Time each piece of work in both checkouts, in turns, and yield the table's rows."""
    yield "Work", "Ours, s", "Beside, s", "Share of its time", "Our gap", "Its gap"
    shares = []
    for work in works:
        turns: list[list[float]] = []
        while len(turns) < _MAX_TURNS and sum(map(sum, turns)) < _MAX_SECONDS:
            seconds, costs, gaps = zip(*(_time_once(worker, work) for worker in workers), strict=True)
            if any(a and b and not math.isclose(a, b, rel_tol=1e-7) for a, b in zip(*costs, strict=True)):
                raise AssertionError(f"{work.name}: the proven costs differ: {costs}")
            turns.append(list(seconds))
        ours, theirs = map(statistics.median, zip(*turns, strict=True))
        shares.append(ours / theirs)
        last_gaps = [f"{gap:.3%}" if gap else "" for gap in gaps]
        yield work.name, f"{ours:.3g}", f"{theirs:.3g}", f"{shares[-1]:.2f}", *last_gaps
    yield "Geometric mean", "", "", f"{statistics.geometric_mean(shares):.2f}", "", ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; all by default")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    with ExitStack() as stack:
        command, pipe = [sys.executable, "-c", _WORKER], subprocess.PIPE
        workers = [
            stack.enter_context(subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=checkout))
            for checkout in (Path(__file__).parents[1], given.folder)
        ]
        for name in given.parts or PARTS:
            print(f"\n{name}\n")
            show(_compare(workers, PARTS[name]()))
        for worker in workers:
            _send(worker, None)


if __name__ == "__main__":
    main()
