"""What the standard tables add to the time of a fast engine.

    python -m benchmarks.routing

Each problem is solved as it is, and as the network that `Network.from_problem` makes of it. "Added" is the
time of the second solve outside the engine: restating the network, and checking and costing the plan again.
"""

from collections.abc import Callable
from time import perf_counter
from typing import TypeVar

import numpy as np

from benchmarks.instances import cornuejols
from cflp_xl import Network, Plants, Problem, Rules, solve

Result = TypeVar("Result")
SECONDS = 10.0


def with_plants(sites: int, customers: int, products: int, rules: Rules) -> Problem:
    """A problem on a map with five plants, each of which can make a third of all demand."""
    base, random = cornuejols(sites, customers, 3, 0), np.random.default_rng(0)
    demands = base.demands[:, None] * random.dirichlet(np.ones(products), customers)
    plants = Plants(random.uniform(1, 5, (5, sites)), np.full(5, demands.sum() / 3))
    return base.replace(
        demands=demands, products=range(products), plants=plants, distances=base.costs, rules=rules
    )


def problems() -> dict[str, Problem]:
    return {
        "50 x 200": cornuejols(50, 200, 3, 0),
        "100 x 1,000": cornuejols(100, 1000, 5, 0),
        "1,000 x 1,000": cornuejols(1000, 1000, 5, 0),
        "5 plants, 30 x 200, 3 products, service": with_plants(30, 200, 3, Rules(service=[(1.5, 0.8)])),
        "5 plants, 100 x 1,000, 10 products": with_plants(100, 1000, 10, Rules()),
    }


def timed(work: Callable[..., Result], *arguments: object) -> tuple[Result, float]:
    began = perf_counter()
    return work(*arguments), perf_counter() - began


def main() -> None:
    for small in (cornuejols(50, 50, 3, 0), with_plants(30, 50, 2, Rules(service=[(1.5, 0.8)]))):
        solve(Network.from_problem(small))  # Loads the kernels.
    print("| Sites x customers | from_problem | Problem | Network | Added | Ratio of costs |")
    print("|---" + "|--:" * 5 + "|")
    for name, problem in problems().items():
        network, converting = timed(Network.from_problem, problem)
        solution, as_problem = timed(solve, problem, "auto", SECONDS)
        plan, as_network = timed(solve, network, "auto", SECONDS)
        times = (converting, as_problem, as_network, as_network - plan.seconds)
        cells = " | ".join(f"{seconds:.2f} s" for seconds in times)
        print(f"| {name} | {cells} | {plan.cost / solution.cost:.4f} |", flush=True)


if __name__ == "__main__":
    main()
