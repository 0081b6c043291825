"""Plants, products and service, beside HiGHS: python -m benchmarks.network [two-stage] [towns] [products]"""

import argparse
import csv
import gzip
import statistics
import time
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from benchmarks.instances import DATA, Known
from benchmarks.peers import GAP, Timing
from cflp_xl import Plants, Problem, Rules, Solution, solve
from cflp_xl.solvers.routing import prepare

LIMIT = 10.0
PARTS = ["two-stage", "towns", "products"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--peer", type=float, default=90, help="HiGHS's seconds for each; 0 leaves it out")
    parser.add_argument("--only", default="", help="only the two-stage instances whose names hold this")
    arguments = parser.parse_args()
    prepare(towns("eu", 0), print)
    if "two-stage" in arguments.parts:
        _two_stage_table(arguments.peer, arguments.only)
    if "towns" in arguments.parts:
        _towns_table(products=5, seeds=6)
    if "products" in arguments.parts:
        _towns_table(products=50, seeds=3)


def _towns_table(products: int, seeds: int) -> None:
    """Print our result on networks of 5 plants, 100 sites and 1,000 towns, with a service target."""
    print("| Towns | Seed | Cost | Gap | Sites | Plants | Within 400 km | Seconds |\n" + "|---" * 8 + "|")
    for region in ("eu", "us"):
        for seed in range(seeds):
            plan, ours = _timed(towns(region, seed, k=products))
            figures = f"{plan.open.sum()} | {len(plan.open_plants)} | {plan.service.within(400):.2%} | {ours}"
            print(f"| {region} | {seed} | {plan.cost:,.0f} | {_gap(plan)} | {figures} |", flush=True)


def _two_stage_table(peer_seconds: float, only: str) -> None:
    """Print our result on each public two-stage instance, beside its best known cost and HiGHS's time."""
    print("| Instance | Above the best known | Gap | Seconds to a proof | HiGHS |\n" + "|---" * 5 + "|")
    ratios = []
    for name, (problem, best) in two_stage().items():
        if only not in name:
            continue
        plan, ours = _timed(problem)
        peer = highs(problem, peer_seconds) if peer_seconds else None
        if peer and peer.proven:
            ratios.append(peer.seconds / ours.seconds if ours.proven else None)
        print(f"| {name} | {plan.cost / best - 1:.3%} | {_gap(plan)} | {ours} | {peer or ''} |", flush=True)
    if both := [ratio for ratio in ratios if ratio]:
        sooner = statistics.geometric_mean(both)
        print(f"HiGHS proved {len(ratios)}. We proved {len(both)} of those, {sooner:.0f} times sooner.")


def _timed(problem: Problem) -> tuple[Solution, Timing]:
    began = time.perf_counter()
    plan = solve(problem, time_limit=LIMIT)
    return plan, Timing(time.perf_counter() - began, plan.status == "optimal", plan.cost)


def _gap(plan: Solution) -> str:
    return f"{1 - (plan.lower_bound or 0) / plan.cost:.3%}"


def highs(problem: Problem, seconds: float) -> Timing:
    """Time HiGHS on the strong formulation in quantities, with rows for the total capacity of sites and of
    plants.
    """
    plants, demands = problem.plants, problem.demands
    assert plants is not None
    (p, m), n = plants.costs.shape, len(demands)
    eye, diagonal = sparse.eye_array, sparse.diags_array
    from_plant, to_site = sparse.kron(eye(p), np.ones((1, m))), sparse.kron(np.ones((1, p)), eye(m))
    from_site, to_customer = sparse.kron(eye(m), np.ones((1, n))), sparse.kron(np.ones((1, m)), eye(n))
    blocks: list[tuple[list[Any], Any, Any]] = [
        ([None, None, None, to_customer], demands, demands),
        ([None, None, to_site, -from_site], np.zeros(m), 0),
        ([-diagonal(plants.capacities), None, from_plant, None], -np.inf, np.zeros(p)),
        ([None, -diagonal(problem.capacities), None, from_site], -np.inf, np.zeros(m)),
        ([None, -sparse.kron(eye(m), demands[:, None]), None, eye(m * n)], -np.inf, np.zeros(m * n)),
        ([plants.capacities[None], None, None, None], [demands.sum()], np.inf),
        ([None, problem.capacities[None], None, None], [demands.sum()], np.inf),
    ]
    low, high = np.hstack([np.broadcast_arrays(low, high) for _, low, high in blocks])
    costs = np.concatenate(
        [plants.fixed_costs, problem.fixed_costs, plants.costs.ravel(), problem.costs.ravel()]
    )
    integer, began = np.arange(len(costs)) < p + m, time.perf_counter()
    found = milp(
        costs,
        constraints=LinearConstraint(sparse.block_array([row for row, _, _ in blocks]), low, high),
        integrality=integer,
        bounds=(0, np.where(integer, 1, np.inf)),
        options={"time_limit": seconds, "mip_rel_gap": GAP},
    )
    return Timing(time.perf_counter() - began, found.status == 0, found.fun or np.inf)


def two_stage() -> dict[str, Known]:
    """The public two-stage instances by name, each with its best known cost."""
    with (DATA / "two-stage/best-known.csv").open() as file:
        best = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}
    return {name: Known(_read(name), cost) for name, cost in best.items()}


def _read(name: str) -> Problem:
    numbers = np.array(gzip.decompress((DATA / f"two-stage/{name}.txt.gz").read_bytes()).split(), float)
    p, m, n = map(int, numbers[:3])
    demands, plants, inbound, sites, costs = np.split(numbers[3:], np.cumsum([n, 2 * p, p * m, 2 * m]))
    supply = Plants(inbound.reshape(p, m), plants[::2], plants[1::2])
    return Problem(costs.reshape(m, n), sites[::2], demands, sites[1::2], plants=supply)


def towns(region: str, seed: int, m: int = 100, n: int = 1000, p: int = 5, k: int = 5) -> Problem:
    """The n largest towns, with 85% of demand within 400 km. Sites have three sizes, and about 12 open.

    Each product is made by two or three of the plants, which together hold 1.3 times the demand.
    """
    with (DATA / f"geography/{region}.csv").open(encoding="utf-8") as file:
        rows = [[row["latitude"], row["longitude"], row["population"]] for row in csv.DictReader(file)]
    places, random = np.array(rows[:n], float), np.random.default_rng(seed)
    sites, plants = (
        places[np.sort(random.choice(n, m, replace=False))],
        places[random.choice(n, p, replace=False)],
    )
    distances = _km(sites, places)
    mix = random.uniform(0.5, 1.5, (n, k)) * random.dirichlet(np.full(k, 4))
    demands = np.ceil(np.minimum(places[:, 2:], 2e6) / 1000 * mix)
    total, size = demands.sum(), random.choice([0.6, 1, 1.6], m)
    rent = np.round(
        0.144 * total * distances.mean() / 12**1.5 / 3 * size**0.7 * random.uniform(0.85, 1.15, m), -2
    )
    makes = (np.arange(p)[:, None] - np.arange(k)) % p < random.integers(2, 4, k)
    shares = makes / makes.sum(axis=0) * demands.sum(axis=0)
    supply = Plants(
        np.round(0.05 * _km(plants, sites), 2),
        np.ceil(1.3 * shares.sum(axis=1)),
        np.full(p, 2 * rent.mean()),
        unit_costs=np.where(makes, np.round(random.uniform(4, 8, (p, k)), 2), np.inf),
        product_capacities=np.ceil(1.6 * shares),
    )
    return Problem(
        np.round(0.144 * distances + 2, 2),
        np.ceil(total / 12 / 0.8 * size),
        demands,
        rent,
        rules=Rules(service=[(400, 0.85)]),
        plants=supply,
        products=[f"Product {number}" for number in range(1, k + 1)],
        distances=distances,
    )


def _km(origins: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The great-circle distance from each origin to each end. Both are rows of latitude and longitude."""
    a, b = np.radians(origins[:, None, :2]), np.radians(ends[None, :, :2])
    haversine = np.sin((a - b) / 2) ** 2
    return (
        2
        * 6371.0088
        * np.arcsin(np.sqrt(haversine[..., 0] + np.cos(a[..., 0]) * np.cos(b[..., 0]) * haversine[..., 1]))
    )


if __name__ == "__main__":
    main()
