"""Single sourcing and minimum throughput: python -m benchmarks.sourcing [PART ...]

Each problem is solved once by `auto`, on every core, with the default limit of 10 s.
"""

import csv
import gzip

import numpy as np

from benchmarks.instances import DATA, Known, listed, load
from benchmarks.tables import Rows, gap, main, timed_solve
from benchmarks.towns import others, the_forty
from cflp_xl import Problem, Rules, Solution

_FOLDER = DATA / "single-source"
_SINGLE = Rules(single_source=True)


def published() -> dict[str, Known]:
    """The single-sourced instances, each with its optimum or the best cost known."""
    with (_FOLDER / "best-known.csv").open() as file:
        costs = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}
    first = {f"holmberg{name[1:]}": load(name) for name in listed("holmberg")}
    return first | {name: Known(_problem(name), cost) for name, cost in costs.items()}


def _problem(name: str) -> Problem:
    if name.startswith("i300"):
        return load(name).problem.replace(rules=_SINGLE)
    numbers = np.array(gzip.decompress((_FOLDER / f"{name}.txt.gz").read_bytes()).split(), float)
    m, n = numbers[:2].astype(int).tolist()
    sites, demands, costs = np.split(numbers[2:], [2 * m, 2 * m + n])
    return Problem(costs.reshape(m, n) / demands, sites[::2], demands, sites[1::2], rules=_SINGLE)


def _solved(problem: Problem) -> tuple[Solution, str, str]:
    plan, seconds = timed_solve(problem, 10)
    return plan, gap(plan), f"{seconds:.2f}"


def _family(family: str) -> Rows:
    """Yield a table of the instances whose names start with `family`, beside their best known costs."""
    yield "Instance", "Size", "Best known", "Cost", "Above it", "Certified gap", "Seconds"
    for name, known in published().items():
        if name.startswith(family):
            plan, *rest = _solved(known.problem)
            if (plan.lower_bound or 0) > known.cost * (1 + 1e-6):
                raise AssertionError(f"{name}: our bound is above a known plan's cost")
            size, above = "{} x {}".format(*known.problem.shape), round(plan.cost / known.cost - 1, 9) + 0
            yield name, size, f"{known.cost:.2f}", f"{plan.cost:.2f}", f"{above:.3%}", *rest


def holmberg() -> Rows:
    """Holmberg, Rönnqvist and Yuan's instances. Target: each proven in 2 s."""
    return _family("holmberg")


def yang() -> Rows:
    """Yang, Chu and Chen's instances. Target: within 0.02% of the optimum."""
    return _family("yang")


def i300() -> Rows:
    """Avella and Boccia's instances, with single sourcing. Target: within 0.5% of the best known."""
    return _family("i300")


def towns() -> Rows:
    """Real towns under either rule. Target: no gap over 0.5%."""
    yield "Problem", "Cost", "Certified gap", "Seconds"
    for name, problem in *the_forty(), *others():
        if name.endswith(("single-source", "min-throughput")):
            plan, *rest = _solved(problem)
            yield name, f"{plan.cost:.2f}", *rest


if __name__ == "__main__":
    main(__doc__, holmberg, yang, i300, towns)
