"""Planners' problems on real towns, as ../shared/benchmarks/geography/cases.py makes them."""

import csv
import runpy
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from benchmarks.instances import DATA
from cflp_xl import Problem, Rules

Named = Iterator[tuple[str, Problem]]

_FOLDER = DATA / "geography"
_OTHERS = ("DE", 80, 800, 10, 1), ("FR", 150, 1200, 15, 2), ("IT", 120, 600, 20, 3), ("eu", 250, 4000, 12, 4)


def kinds(area: str, m: int, n: int, k: int, seed: int = 0) -> Named:
    """Ten kinds of problem in "us", in "eu" or in one of its countries. About k of the m sites open."""
    make = runpy.run_path(str(_FOLDER / "cases.py"))["kinds"]
    for kind, arrays, rules in make(towns_of(area), m, n, k, seed):
        yield f"{area}-{m}x{n}-{kind}", Problem(*arrays, rules=Rules(**rules))


def the_forty() -> Named:
    """The ten kinds of problem at each of the four standard sizes."""
    for size in runpy.run_path(str(_FOLDER / "cases.py"))["SIZES"]:
        yield from kinds(*size)


def others() -> Named:
    """The same kinds with other countries, sizes and seeds."""
    for size in _OTHERS:
        yield from kinds(*size)


def optima_by_highs() -> dict[str, float]:
    """The optimum of each of the forty that HiGHS has proven."""
    with (_FOLDER / "released.csv").open() as file:
        optima = {row["case"]: row["optimum_by_highs"] for row in csv.DictReader(file)}
    return {name: float(optimum) for name, optimum in optima.items() if optimum}


def lane_list(m: int, n: int, seed: int, lanes: int = 30) -> Problem:
    """Cornuéjols' recipe with a ratio of 5, where only each customer's nearest sites have lanes."""
    random = np.random.default_rng(seed)
    distances, sites = KDTree(random.random((m, 2))).query(random.random((n, 2)), lanes)
    demands, sizes = random.uniform(5, 35, n), random.uniform(10, 160, m)
    fixed = random.uniform(0, 90, m) + random.uniform(100, 110, m) * np.sqrt(sizes)
    costs = sparse.coo_array((10 * distances.ravel(), (sites.ravel(), np.arange(n).repeat(lanes))), (m, n))
    return Problem(costs, sizes * 5 * demands.sum() / sizes.sum(), demands, fixed)


def towns_of(area: str) -> np.ndarray:
    """The latitude, longitude and population of each town of the area."""
    with (_FOLDER / ("us.csv" if area == "us" else "eu.csv")).open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if area in ("us", "eu", row["country"])]
    return np.array([[row["latitude"], row["longitude"], row["population"]] for row in rows], float)
