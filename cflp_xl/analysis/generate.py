"""The random instances of the paper's section 3. Each u is a fresh uniform deviate in (0, 1).

    unit cost     c[i, j] = u
    capacity      S[i] = round(5 n CR / m + 100 u)
    total demand  A = round(sum(S) / CR)
    demand        D[j] = round(5 + (A - 5 n) u[j] / sum(u)), but the last customer takes what is left
                  of A; if that is under 5 it becomes 5, and the first site's capacity grows as much
    fixed cost    Type 1: S[i] u / 2      Type 2: 5 + sqrt(S[i] u)      Type 3: 25

The deviates are drawn in that order. Saved seeds depend on it.
"""

from numbers import Integral, Real

import numpy as np

from cflp_xl.model import InputError, Problem
from cflp_xl.model.arrays import Floats
from cflp_xl.model.rules import whole_number

KINDS = (1, 2, 3)
LEAST_DEMAND = 5
MOST_LANES = 50_000_000
LARGEST_RATIO = 1_000_000


def generate(m: int, n: int, capacity_ratio: float = 4.0, kind: int = 1, seed: int = 0) -> Problem:
    """Make a random problem by the paper's recipe. The same arguments give the same problem.

    Args:
        m: The number of sites.
        n: The number of customers.
        capacity_ratio: Total capacity over total demand, 1 or more.
        kind: The paper's type of fixed cost. 1 grows with capacity, 2 with its square root, and 3 is the same
            for all sites.
        seed: The seed of the random numbers.
    """
    check_recipe(m, n, capacity_ratio, kind)
    m, n, ratio = int(m), int(n), float(capacity_ratio)
    random = np.random.default_rng(check_seed(seed))
    costs = random.random((m, n))
    capacities = np.rint(LEAST_DEMAND * n * ratio / m + 100 * random.random(m))
    total = np.rint(capacities.sum() / ratio)
    if capacities.min() < 1 or total < LEAST_DEMAND * n:
        raise InputError(
            f"The paper's recipe cannot make a {m:,} x {n:,} instance at capacity ratio {ratio:g} from seed "
            f"{seed}: rounding leaves "
            + (
                "a site with no capacity. Use fewer sites, more customers or a larger ratio."
                if capacities.min() < 1
                else f"less than {LEAST_DEMAND} units for each customer. Use more sites or another seed."
            )
        )
    shares = random.random(n)
    demands = np.rint(LEAST_DEMAND + (total - LEAST_DEMAND * n) * shares / shares.sum())
    remainder = total - demands[:-1].sum()
    demands[-1] = max(remainder, LEAST_DEMAND)
    capacities[0] += demands[-1] - remainder
    return Problem(costs, capacities, demands, _fixed_costs(kind, capacities, random.random(m)))


def check_recipe(m: int, n: int, capacity_ratio: float, kind: int) -> None:
    """Raise an InputError if no seed could give such an instance."""
    if min(whole_number(m, "The number of sites"), whole_number(n, "The number of customers")) < 1:
        raise InputError(f"An instance needs at least one site and one customer, not {m} and {n}.")
    if int(m) * int(n) > MOST_LANES:
        raise InputError(
            f"{m:,} sites by {n:,} customers is more than the {MOST_LANES:,} lanes that can be generated. "
            "Use fewer of either."
        )
    if not isinstance(capacity_ratio, Real) or not 1 <= float(capacity_ratio) <= LARGEST_RATIO:
        raise InputError(
            f"The capacity ratio must be a number from 1 to {LARGEST_RATIO:,}, not {capacity_ratio!r}. "
            "It is total capacity over total demand, so below 1 no plan exists."
        )
    if kind not in KINDS:
        raise InputError(f"The type must be 1, 2 or 3, not {kind!r}.")


def check_seed(seed: int) -> int:
    """Return `seed` as a whole number, with all its digits even where a float would lose some."""
    rounded = whole_number(seed, "The seed")
    return int(seed) if isinstance(seed, Integral) else rounded


def _fixed_costs(kind: int, capacities: Floats, deviates: Floats) -> Floats:
    if kind == 1:
        return 0.5 * capacities * deviates
    if kind == 2:
        return 5 + np.sqrt(capacities * deviates)
    return np.full_like(capacities, 25.0)
