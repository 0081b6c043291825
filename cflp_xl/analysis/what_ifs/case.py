"""The summary of one solve within a what-if, and ways to force facilities open or closed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from cflp_xl.model import Problem, Solution
from cflp_xl.model.rules import COVERED
from cflp_xl.model.solution import OPTIMALITY_GAP

COST_TOLERANCE = 1e-11  # Two costs that differ by a smaller share than this are the same cost.


@dataclass(frozen=True)
class Case:
    """The best plan found for one altered problem. It omits the flows, as a what-if may hold thousands.

    Attributes:
        cost: The total cost, or None if there is no plan.
        lower_bound: No plan for that problem costs less.
        open: The indices of the open sites.
        fixed_cost: As in `Solution`, like `transport_cost`, `handling_cost` and `shortage_cost`.
        unserved: The total demand that goes unserved.
        infeasible: Whether it is proven that no plan exists.
        reason: Why there is no plan.
        open_plants: The indices of the open plants.
        covered: The share of demand within the first service distance.
        reached: The value of an objective other than cost.
        rank: `reached`, signed so that lower is better.
    """

    cost: float | None = None
    lower_bound: float | None = None
    open: tuple[int, ...] = ()
    fixed_cost: float = 0.0
    transport_cost: float = 0.0
    shortage_cost: float = 0.0
    unserved: float = 0.0
    infeasible: bool = False
    reason: str = ""
    open_plants: tuple[int, ...] = ()
    covered: float | None = None
    reached: float | None = None
    rank: float = 0.0
    handling_cost: float = 0.0

    @classmethod
    def of(cls, plan: Solution) -> "Case":
        """Summarise a plan."""
        rules, reached = plan.problem.rules, plan.reached or 0.0
        return cls(
            plan.cost,
            plan.lower_bound,
            tuple(np.flatnonzero(plan.open).tolist()),
            plan.fixed_cost,
            plan.transport_cost,
            plan.shortage_cost,
            float(plan.unserved.sum()),
            open_plants=tuple(np.flatnonzero(plan.supplied.open).tolist()),
            covered=plan.service.within(rules.service[0][0]) if rules.service else None,
            reached=plan.reached,
            rank=-reached if rules.objective == COVERED else reached,
            handling_cost=plan.handling_cost,
        )

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible", "unsolved"]:
        if self.cost is None:
            return "infeasible" if self.infeasible else "unsolved"
        bound = self.lower_bound
        gap_is_closed = bound is not None and self.cost - bound <= OPTIMALITY_GAP * abs(self.cost)
        return "optimal" if gap_is_closed else "feasible"

    @property
    def proven(self) -> bool:
        """Whether more time could not change the answer."""
        return self.status in ("optimal", "infeasible")

    def beats(self, other: "Case") -> bool:
        """Return whether this has a better plan than `other`: by the objective first, and then by cost."""
        if self.cost is None or other.cost is None:
            return self.cost is not None
        if not math.isclose(self.rank, other.rank, rel_tol=1e-8):
            return self.rank < other.rank
        return difference(self.cost, other.cost) < 0

    def merged(self, other: "Case") -> "Case":
        """Combine two attempts at the same problem: the better plan, with the higher lower bound."""
        best = other if other.beats(self) or (self.cost is None and other.infeasible) else self
        return best.bounded(self.lower_bound).bounded(other.lower_bound)

    def bounded(self, bound: float | None) -> "Case":
        """Return this case with its lower bound raised to `bound`, if that is higher."""
        if bound is None or self.infeasible or (self.lower_bound is not None and bound <= self.lower_bound):
            return self
        return replace(self, lower_bound=bound if self.cost is None else min(bound, self.cost))

    def above(self, other: "Case") -> float | None:
        """Return how much more this plan costs than the other, or None unless both have a plan."""
        return None if self.cost is None or other.cost is None else difference(self.cost, other.cost)

    def changes(self, before: "Case") -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Return the sites that open, and those that close, on the way from `before` to this plan."""
        if self.cost is None:
            return (), ()
        now, then = set(self.open), set(before.open)
        return tuple(sorted(now - then)), tuple(sorted(then - now))


def difference(first: float, second: float) -> float:
    """Return `first - second`, or exactly 0 if they differ only by rounding."""
    return 0.0 if abs(first - second) <= COST_TOLERANCE * max(abs(first), abs(second)) else first - second


def forced(problem: Problem, *, opened: Iterable[int] = (), closed: Iterable[int] = ()) -> Problem:
    """Return `problem` with some sites forced open or closed, whatever its rules say of those sites."""
    rules, opened, closed = problem.rules, set(opened), set(closed)
    must_open, must_close = set(rules.must_open) - closed | opened, set(rules.must_close) - opened | closed
    groups = [label for label, sizes in rules.needed().items() if not must_close.issuperset(sizes)]
    return problem.replace(
        rules=rules.replace(must_open=must_open, must_close=must_close, must_open_groups=groups)
    )


def forced_plants(problem: Problem, *, opened: Iterable[int] = (), closed: Iterable[int] = ()) -> Problem:
    """Return `problem` with some plants forced open or closed, whatever its rules say of them."""
    rules, opened, closed = problem.rules, set(opened), set(closed)
    must_open = set(rules.must_open_plants) - closed | opened
    must_close = set(rules.must_close_plants) - opened | closed
    return problem.replace(rules=rules.replace(must_open_plants=must_open, must_close_plants=must_close))


def with_only(problem: Problem, sites: Iterable[int]) -> Problem:
    """Return `problem` with exactly these sites open, and without its rules on which sites may open."""
    chosen = set(sites)
    rest = set(range(len(problem.sites))) - chosen
    rules = problem.rules.replace(
        must_open=chosen, must_close=rest, min_sites=None, max_sites=None, groups=None, must_open_groups=()
    )
    return problem.replace(rules=rules)
