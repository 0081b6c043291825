"""The results of the paper's two methods on one instance, and statistics over many instances.

Wherever there is a pair of values, the first is for Method 1 and the second for Method 2.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from cflp_xl.model import efficiency
from cflp_xl.model.solution import OPTIMALITY_GAP

SIGNIFICANCE = 0.05
_COST_TOLERANCE = 1e-9  # Costs that differ by a smaller share differ by rounding alone.


@dataclass(frozen=True)
class Trial:
    """The results of both methods on one random instance.

    Where the optimum was sought, it lies between `lower_bound` and `best_cost`. If `proven`, those meet.
    """

    kind: int
    capacity_ratio: float
    seed: int
    costs: tuple[float, float]
    seconds: tuple[float, float]
    moves: tuple[int, int]
    best_cost: float | None = None
    lower_bound: float | None = None
    proven: bool = False

    @property
    def winner(self) -> int | None:
        """The method, 1 or 2, with the lower cost. None if they agree."""
        first, second = self.costs
        if abs(first - second) <= _COST_TOLERANCE * min(self.costs):
            return None
        return 1 if first < second else 2

    @property
    def ratio(self) -> float:
        """Method 1's cost as a percentage of Method 2's."""
        return 100 * self.costs[0] / self.costs[1] if self.winner else 100.0

    @property
    def difference(self) -> float:
        """How much dearer the worse plan is, as a percentage of the better."""
        return 100 * (max(self.costs) / min(self.costs) - 1) if self.winner else 0.0

    def is_optimal(self, method: int) -> bool:
        """Return whether the plan of `method`, 1 or 2, is proven optimal."""
        cost = self.costs[method - 1]
        return self.proven and cost - (self.best_cost or 0.0) <= OPTIMALITY_GAP * cost

    def efficiency(self, method: int) -> float | None:
        """Return a method's efficiency. If the optimum is unproven, this is a lower limit on it."""
        return self._efficiency_against(self.best_cost if self.proven else self.lower_bound, method)

    def efficiency_at_most(self, method: int) -> float | None:
        """Return an upper limit on a method's efficiency, by rating it against the best plan found."""
        return self._efficiency_against(self.best_cost, method)

    def _efficiency_against(self, optimum: float | None, method: int) -> float | None:
        if optimum is None or optimum <= 0:
            return None
        return 100.0 if self.is_optimal(method) else efficiency(self.costs[method - 1], optimum)


class PairedTest(NamedTuple):
    """A two-sided paired t test of equal mean cost. `t` and `p` are None where it cannot be made."""

    t: float | None
    p: float | None
    verdict: str


class Rating(NamedTuple):
    """How one method did against the optima: how many it reached, and its mean and least efficiency.

    Where some optima are unproven, `mean` and `least` are lower limits, and `mean_at_most` is an upper one.
    """

    optimal: int
    mean: float | None
    least: float | None
    mean_at_most: float | None


@dataclass(frozen=True)
class Summary:
    """The statistics of one or more trials. Ratios, differences and efficiencies are percentages."""

    instances: int
    agree: int
    wins: tuple[int, int]
    mean_ratio: float
    largest_difference: float
    mean_seconds: tuple[float, float]
    most_seconds: tuple[float, float]
    test: PairedTest
    proven: int
    ratings: tuple[Rating, Rating]


def summarise(trials: Sequence[Trial]) -> Summary:
    """Compute the statistics that the paper reports, over one or more trials."""
    winners = [trial.winner for trial in trials]
    first, second = zip(*(trial.seconds for trial in trials), strict=True)
    return Summary(
        instances=len(trials),
        agree=winners.count(None),
        wins=(winners.count(1), winners.count(2)),
        mean_ratio=fmean(trial.ratio for trial in trials),
        largest_difference=max(trial.difference for trial in trials),
        mean_seconds=(fmean(first), fmean(second)),
        most_seconds=(max(first), max(second)),
        test=paired_test(trials),
        proven=sum(trial.proven for trial in trials),
        ratings=(_rating(trials, 1), _rating(trials, 2)),
    )


def paired_test(trials: Sequence[Trial]) -> PairedTest:
    """Test whether the two methods have the same mean cost."""
    differences = [trial.costs[0] - trial.costs[1] if trial.winner else 0.0 for trial in trials]
    if not any(differences):
        return PairedTest(None, None, "All differences are zero: nothing to test")
    if len(set(differences)) == 1:
        return PairedTest(None, None, "Too few distinct differences to test")
    from scipy.stats import ttest_1samp

    result = ttest_1samp(differences, 0.0)
    t, p = float(result.statistic), float(result.pvalue)
    finding = "No significant difference" if p >= SIGNIFICANCE else f"Method {1 if t < 0 else 2} is better"
    return PairedTest(t, p, f"{finding} at {SIGNIFICANCE:.0%}")


def _rating(trials: Sequence[Trial], method: int) -> Rating:
    """Rate one method. A mean is given only if every trial has an efficiency."""
    lower = [value for trial in trials if (value := trial.efficiency(method)) is not None]
    upper = [value for trial in trials if (value := trial.efficiency_at_most(method)) is not None]
    known = len(lower) == len(trials)
    return Rating(
        sum(trial.is_optimal(method) for trial in trials),
        fmean(lower) if known else None,
        min(lower) if known else None,
        fmean(upper) if len(upper) == len(trials) else None,
    )
