"""What one re-solve found, without the flows: a what-if may hold thousands of these."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from cflp_xl.model import Problem, Solution
from cflp_xl.model.rules import COVERED
from cflp_xl.model.solution import OPTIMALITY_GAP

NOISE = 1e-11  # Two costs that differ by a smaller share than this are the same cost.


@dataclass(frozen=True)
class Case:
    """The best plan found, with its sites by index. Without one, `cost` is None and `reason` says why.

    `covered` is the share within the first service distance. `reached` is the figure of an objective other
    than cost, and `rank` is lower the better that is.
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
        rules = plan.problem.rules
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
            rank=(plan.reached or 0.0) * (-1 if rules.objective == COVERED else 1),
            handling_cost=plan.handling_cost,
        )

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible", "unsolved"]:
        if self.cost is None:
            return "infeasible" if self.infeasible else "unsolved"
        bound = self.lower_bound
        closed = bound is not None and self.cost - bound <= OPTIMALITY_GAP * abs(self.cost)
        return "optimal" if closed else "feasible"

    @property
    def proven(self) -> bool:
        """Whether more time could not change the answer."""
        return self.status in ("optimal", "infeasible")

    def beats(self, other: "Case") -> bool:
        """Whether this has a plan, and a better one than `other` has: at the objective, or else in cost."""
        if self.cost is None or other.cost is None:
            return self.cost is not None
        if not math.isclose(self.rank, other.rank, rel_tol=1e-8):
            return self.rank < other.rank
        return difference(self.cost, other.cost) < 0

    def merged(self, other: "Case") -> "Case":
        """The cheaper plan and the higher bound of two attempts at the same problem."""
        best = other if other.beats(self) or (self.cost is None and other.infeasible) else self
        return best.bounded(self.lower_bound).bounded(other.lower_bound)

    def bounded(self, bound: float | None) -> "Case":
        """This case, knowing also that no plan costs less than `bound`."""
        if bound is None or self.infeasible or (self.lower_bound is not None and bound <= self.lower_bound):
            return self
        return replace(self, lower_bound=bound if self.cost is None else min(bound, self.cost))

    def above(self, other: "Case") -> float | None:
        """How much more this plan costs than the other. None unless both have one."""
        return None if self.cost is None or other.cost is None else difference(self.cost, other.cost)

    def changes(self, before: "Case") -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The sites that open, and those that close, on the way from `before` to this plan."""
        if self.cost is None:
            return (), ()
        now, then = set(self.open), set(before.open)
        return tuple(sorted(now - then)), tuple(sorted(then - now))


def difference(first: float, second: float) -> float:
    """`first - second`, and exactly 0 where that is only rounding."""
    return 0.0 if abs(first - second) <= NOISE * max(abs(first), abs(second)) else first - second


def forced(problem: Problem, *, opened: Iterable[int] = (), closed: Iterable[int] = ()) -> Problem:
    """`problem` with some sites forced open or closed, whatever its rules say of those sites."""
    rules, opened, closed = problem.rules, set(opened), set(closed)
    must_open, must_close = set(rules.must_open) - closed | opened, set(rules.must_close) - opened | closed
    groups = [label for label, sizes in rules.needed().items() if not must_close.issuperset(sizes)]
    return problem.replace(
        rules=rules.replace(must_open=must_open, must_close=must_close, must_open_groups=groups)
    )


def forced_plants(problem: Problem, *, opened: Iterable[int] = (), closed: Iterable[int] = ()) -> Problem:
    """Likewise for plants."""
    rules, opened, closed = problem.rules, set(opened), set(closed)
    must_open = set(rules.must_open_plants) - closed | opened
    must_close = set(rules.must_close_plants) - opened | closed
    return problem.replace(rules=rules.replace(must_open_plants=must_open, must_close_plants=must_close))


def with_only(problem: Problem, sites: Iterable[int]) -> Problem:
    """`problem` with just these sites open. The rules on which sites may open no longer apply."""
    chosen = set(sites)
    rest = set(range(len(problem.sites))) - chosen
    rules = problem.rules.replace(
        must_open=chosen, must_close=rest, min_sites=None, max_sites=None, groups=None, must_open_groups=()
    )
    return problem.replace(rules=rules)
