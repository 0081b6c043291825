"""The numerical study of the paper's section 3: its two methods on its random instances."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from numbers import Real
from time import monotonic
from typing import NamedTuple

from cflp_xl.analysis.generate import check_recipe, check_seed, generate
from cflp_xl.analysis.trials import Trial
from cflp_xl.model import InputError, Interrupted, Progress, Reporter
from cflp_xl.model.rules import whole_number
from cflp_xl.solvers import solve, warm_up
from cflp_xl.solvers.options import MAX_EXHAUSTIVE_SITES

# An instance's seed is the experiment's times this, plus its place in the run: no two share one.
MOST_INSTANCES = 1_000_000
LARGEST_SEED = 999_999_999  # Keeps an instance's seed within the 15 digits of a cell.
_NO_TIME_LIMIT = math.inf  # The paper's methods and its enumeration run to their end.


@dataclass(frozen=True)
class Design:
    """The settings of the experiment. The defaults are the paper's.

    Part 1 rates both methods against the optimum on small instances. Part 2 compares them on large ones.

    Attributes:
        seed: The same seed gives the same instances.
        small_instances: The number of instances in part 1. 0 leaves it out.
        small_sites: The sites in each. Every set of them is considered, so there can only be a few.
        small_customers: The customers in each.
        small_ratio: Their total capacity over total demand.
        small_type: Their type of fixed cost: see `generate`.
        large_instances: The number of instances in part 2, for each type and ratio. 0 leaves it out.
        large_sites: The sites in each.
        large_customers: The customers in each.
        large_ratios: The capacity ratios to try.
        large_types: The types of fixed cost to try.
        optimum_seconds: If above 0, the optimum of each large instance is sought for this long.
    """

    seed: int = 0
    small_instances: int = 30
    small_sites: int = 15
    small_customers: int = 100
    small_ratio: float = 4.0
    small_type: int = 1
    large_instances: int = 15
    large_sites: int = 100
    large_customers: int = 250
    large_ratios: Sequence[float] = (2.0, 4.0, 6.0)
    large_types: Sequence[int] = (1, 2, 3)
    optimum_seconds: float = 0.0

    def __post_init__(self) -> None:
        """Check the design, and store its lists as tuples."""
        for name in ("large_ratios", "large_types"):
            values = getattr(self, name)
            listed = tuple(values) if isinstance(values, Iterable) and not isinstance(values, str) else ()
            if not listed or any(listed.count(value) > 1 for value in listed):
                raise InputError(f"{name} must list one or more numbers, each once, not {values!r}.")
            object.__setattr__(self, name, listed)
        check_recipe(self.small_sites, self.small_customers, self.small_ratio, self.small_type)
        for kind, ratio in product(self.large_types, self.large_ratios):
            check_recipe(self.large_sites, self.large_customers, ratio, kind)
        small = whole_number(self.small_instances, "The number of small instances")
        large = whole_number(self.large_instances, "The number of large instances")
        total = small + large * len(self.large_types) * len(self.large_ratios)
        if not 0 < total <= MOST_INSTANCES:
            raise InputError(f"An experiment needs from 1 to {MOST_INSTANCES:,} instances, not {total:,}.")
        if check_seed(self.seed) > LARGEST_SEED:
            raise InputError(f"The experiment's seed must be at most {LARGEST_SEED:,}, not {self.seed}.")
        if not isinstance(self.optimum_seconds, Real) or not 0 <= float(self.optimum_seconds) < math.inf:
            raise InputError(f"The seconds for each optimum must be 0 or more, not {self.optimum_seconds!r}.")
        if small and self.small_sites > MAX_EXHAUSTIVE_SITES:
            raise InputError(
                f"Part 1 considers every set of sites, so it takes at most {MAX_EXHAUSTIVE_SITES} sites, "
                f"not {self.small_sites}. For more, use part 2 with some seconds for each optimum."
            )


@dataclass(frozen=True)
class Experiment:
    """The results of an experiment: a trial for each instance of its two parts."""

    design: Design
    small: tuple[Trial, ...]
    large: tuple[Trial, ...]
    seconds: float

    def groups(self) -> dict[tuple[int, float], list[Trial]]:
        """Return the large trials by type and capacity ratio, as in the rows of the paper's Table 2."""
        groups: dict[tuple[int, float], list[Trial]] = {}
        for trial in self.large:
            groups.setdefault((trial.kind, trial.capacity_ratio), []).append(trial)
        return groups


class _Recipe(NamedTuple):
    """The arguments of an instance except its seed, and how and for how long its optimum is sought."""

    m: int
    n: int
    ratio: float
    kind: int
    exact_method: str
    seconds: float


def run_experiment(design: Design | None = None, *, progress: Reporter | None = None) -> Experiment:
    """Run both parts of the paper's experiment.

    The same design gives the same costs. Only the times, and optima that stay unproven, vary.

    Args:
        design: The settings. By default the paper's.
        progress: Called with a `Progress` before each instance.
    """
    design = design or Design()
    small = _Recipe(
        design.small_sites,
        design.small_customers,
        design.small_ratio,
        design.small_type,
        "exhaustive",
        _NO_TIME_LIMIT,
    )
    recipes = [small] * int(design.small_instances)
    small_count = len(recipes)
    for kind, ratio in product(design.large_types, design.large_ratios):
        large = _Recipe(
            design.large_sites, design.large_customers, ratio, kind, "auto", design.optimum_seconds
        )
        recipes += [large] * int(design.large_instances)
    warm_up(progress)
    began, trials = monotonic(), []
    for position, recipe in enumerate(recipes):
        if progress:
            part = "Small instances" if position < small_count else "Large instances"
            progress(Progress(part, monotonic() - began, done=position, total=len(recipes)))
        try:
            trials.append(_trial(recipe, int(design.seed) * MOST_INSTANCES + position))
        except Interrupted:  # Its plan is for one random instance, and is no result of the experiment.
            raise KeyboardInterrupt from None
    return Experiment(design, tuple(trials[:small_count]), tuple(trials[small_count:]), monotonic() - began)


def _trial(recipe: _Recipe, seed: int) -> Trial:
    """Generate one instance, solve it by both methods, and seek its optimum if the recipe asks."""
    problem = generate(recipe.m, recipe.n, recipe.ratio, recipe.kind, seed)
    first, second = (solve(problem, method, _NO_TIME_LIMIT) for method in ("method1", "method2"))
    best = solve(problem, recipe.exact_method, recipe.seconds) if recipe.seconds else None
    return Trial(
        int(recipe.kind),
        float(recipe.ratio),
        seed,
        costs=(first.cost, second.cost),
        seconds=(first.seconds, second.seconds),
        moves=(len(first.moves), len(second.moves)),
        best_cost=min(best.cost, first.cost, second.cost) if best else None,
        lower_bound=best.lower_bound if best else None,
        proven=best is not None and best.status == "optimal",
    )
