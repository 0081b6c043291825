"""The public instances in ../shared/benchmarks, and Cornuéjols' random ones."""

import csv
import gzip
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cflp_xl import Problem, Rules

DATA = Path(os.environ.get("CFLP_SHARED", Path(__file__).parents[2] / "shared")) / "benchmarks"


class Known(NamedTuple):
    problem: Problem
    cost: float  # The published optimum, or the best cost known.


def listed(family: str) -> dict[str, dict[str, str]]:
    """The rows of a family's table of optima, by instance."""
    with (DATA / family / ("expected.csv" if family == "paper" else "optima.csv")).open() as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def load(name: str) -> Known:
    """Read a public instance by name, with its published cost."""
    family = next(family for family in _READERS if name in listed(family))
    row = listed(family)[name]
    cost = row.get("optimum") or row.get("single_source_optimum") or row["best_known"]
    file = row.get("file", f"{name}.npz" if family == "paper" else f"{name}.txt.gz")
    return Known(_READERS[family](DATA / family / file, row), float(cost))


def cornuejols(m: int, n: int, ratio: float, seed: int) -> Problem:
    """A random instance by Cornuéjols' recipe, with m sites, n customers and `ratio` times the demand in
    capacity.
    """
    random = np.random.default_rng(seed)
    sites, customers = random.random((m, 2)), random.random((n, 2))
    costs = 10 * np.hypot(sites[:, :1] - customers[:, 0], sites[:, 1:] - customers[:, 1])
    demands, sizes = random.uniform(5, 35, n), random.uniform(10, 160, m)
    fixed = random.uniform(0, 90, m) + random.uniform(100, 110, m) * np.sqrt(sizes)
    return Problem(costs, sizes * ratio * demands.sum() / sizes.sum(), demands, fixed)


def _parts(text: str, *lengths: str) -> list[np.ndarray]:
    """The numbers after `m n`, cut into runs. A length is a product of m, n and digits, such as "2 m"."""
    numbers = np.array(text.split(), float)
    factors = {"m": int(numbers[0]), "n": int(numbers[1]), "2": 2, "m+1": int(numbers[0]) + 1}
    shapes = [[factors[factor] for factor in length.split()] for length in lengths]
    runs = np.split(numbers[2:], np.cumsum([np.prod(shape) for shape in shapes]))
    return [run.reshape(shape) for run, shape in zip(runs, shapes, strict=False)]


def _orlib(path: Path, row: dict[str, str]) -> Problem:
    sites, customers = _parts(path.read_text().replace("capacity", row["capacity"]), "m 2", "n m+1")
    return Problem(customers[:, 1:].T / customers[:, 0], sites[:, 0], customers[:, 0], sites[:, 1])


def _avella(path: Path, _row: dict[str, str]) -> Problem:
    demands, capacities, fixed, costs = _parts(path.read_text(), "n", "m", "m", "m n")
    return Problem(costs, capacities, demands, fixed)


def _holmberg(path: Path, _row: dict[str, str]) -> Problem:
    sites, demands, costs = _parts(path.read_text(), "m 2", "n", "m n")
    return Problem(costs / demands, sites[:, 0], demands, sites[:, 1], rules=Rules(single_source=True))


def _klose(path: Path, _row: dict[str, str]) -> Problem:
    def section(name: str) -> list[str]:
        return path.read_text().split(f"[{name}]")[1].split("[")[0].strip().splitlines()[1:]

    sites = np.loadtxt(section("DEPOTS"), usecols=(0, 1))
    demands = np.loadtxt(section("CUSTOMERS"), usecols=0)
    return Problem(np.loadtxt(section("MATRIX")) / demands, sites[:, 0], demands, sites[:, 1])


def _paper(path: Path, _row: dict[str, str]) -> Problem:
    with np.load(path) as arrays:
        return Problem(**arrays)


def _pmedian(path: Path, _row: dict[str, str]) -> Problem:
    numbers = np.array(gzip.decompress(path.read_bytes()).split(), float)
    m, n, p = numbers[:3].astype(int).tolist()
    costs, rules = numbers[3:].reshape(m, n + 2)[:, 2:], Rules(min_sites=p, max_sites=p)
    return Problem(costs, np.full(m, np.inf), np.ones(n), np.zeros(m), rules=rules)


_READERS = {
    "orlib": _orlib,
    "klose": _klose,
    "avella": _avella,
    "holmberg": _holmberg,
    "paper": _paper,
    "pmedian": _pmedian,
}
