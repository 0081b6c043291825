"""The summary of one solve within a what-if, and ways to force facilities open or closed."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from cflp_xl.model import Problem, Solution
from cflp_xl.model.network import Plan
from cflp_xl.model.rules import COVERED
from cflp_xl.model.solution import OPTIMALITY_GAP

COST_TOLERANCE = 1e-11  # Two costs that differ by a smaller share than this are the same cost.
_QUANTITY_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Case:
    """The best plan found for one altered problem. It omits the flows, as a what-if may hold thousands.

    Attributes:
        cost: The total cost, or None if there is no plan.
        lower_bound: No plan for that problem has a lower `minimised`, which is the cost unless for profit.
        open: The indices of the open sites or, in a network, of the facilities that are ever open.
        fixed_cost: As in `Solution`, like `transport_cost`, `handling_cost` and `shortage_cost`.
        unserved: The total demand that goes unserved.
        infeasible: Whether it is proven that no plan exists.
        reason: Why there is no plan.
        open_plants: The indices of the open plants.
        covered: The share of demand within the first service distance.
        reached: The value of an objective other than cost.
        rank: What comes before money, signed so that lower is better: `reached`, or else `unmet`.
        served: The share of all demand that is delivered.
        mean_distance: The average distance of the units delivered, or None if no distance is known.

    Only for a network:
        profit: The revenue less the cost.
        maximises_profit: Whether that is the objective.
        cost_parts: The discounted cost of each kind.
        open_by_period: For each period, the options (facilities in their sizes) that are open.
        unmet: The part of `unserved` that the tables do not allow. Only given facilities leave any.
        broken_limits: A sentence for each other limit that given facilities cannot keep.
        warnings: The plan's own, beyond those of the tables.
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
    served: float | None = None
    mean_distance: float | None = None
    profit: float | None = None
    maximises_profit: bool = False
    cost_parts: Mapping[str, float] = field(default_factory=dict, hash=False)
    open_by_period: tuple[tuple[int, ...], ...] = ()
    unmet: float = 0.0
    broken_limits: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, plan: Solution | Plan) -> "Case":
        """Summarise a plan."""
        if isinstance(plan, Plan):
            return cls._of_network(plan)
        demand = float(plan.problem.demands.sum())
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
            served=1 - float(plan.unserved.sum()) / demand if demand else 1.0,
            mean_distance=None if plan.problem.distances is None else plan.service.mean,
        )

    @classmethod
    def _of_network(cls, plan: Plan) -> "Case":
        """Summarise the plan of a network in the standard tables."""
        network, parts, service = plan.network, plan.cost_parts, plan.service
        demand, settings, distance = network.data.demand, network.settings, network.service_distance
        beyond_allowed = plan.accounts.shortfalls - (demand.quantity - demand.required)
        unmet = float(beyond_allowed[beyond_allowed > _QUANTITY_TOLERANCE * demand.quantity].sum())
        reached, rank = None, unmet
        if settings.objective != settings.money_objective:
            from cflp_xl.solvers.general.objectives import level_reached

            reached = level_reached(plan)
            rank = -reached if settings.objective == COVERED else reached
        has_distances = bool(np.isfinite(service.lengths).all() and len(service.lengths))
        return cls(
            cost=plan.cost,
            lower_bound=-plan.bound if plan.maximises_profit and plan.bound is not None else plan.bound,
            open=tuple(np.flatnonzero(plan.facility_open.any(axis=1)).tolist()),
            fixed_cost=parts["fixed_cost"],
            transport_cost=parts["transport_cost"],
            shortage_cost=parts["shortage_cost"],
            unserved=plan.unserved,
            covered=None if distance is None else service.within(distance),
            reached=reached,
            rank=rank,
            handling_cost=parts["handling_cost"],
            served=1 - plan.unserved / service.demand if service.demand else 1.0,
            mean_distance=service.mean if has_distances else None,
            profit=plan.profit,
            maximises_profit=plan.maximises_profit,
            cost_parts=parts,
            open_by_period=tuple(tuple(np.flatnonzero(column).tolist()) for column in plan.decisions.open.T),
            unmet=unmet,
            broken_limits=plan.broken_limits,
            warnings=tuple(warning for warning in plan.warnings if warning not in network.warnings),
        )

    @property
    def objective(self) -> float | None:
        """The profit if that is the objective, or else the cost. None if there is no plan."""
        return self.profit if self.maximises_profit else self.cost

    @property
    def minimised(self) -> float:
        """The `objective`, signed so that lower is better. It is infinite if there is no plan."""
        if self.objective is None:
            return math.inf
        return -self.objective if self.maximises_profit else self.objective

    @property
    def falls_short(self) -> bool:
        """Whether it has no plan, or one that leaves required demand unserved or breaks a limit."""
        return self.infeasible or self.unmet > 0 or bool(self.broken_limits)

    def is_within(self, gap: float) -> bool:
        """Return whether it has a plan that is proven to be within this share of the best."""
        if self.cost is None or self.lower_bound is None:
            return False
        return self.minimised - self.lower_bound <= gap * abs(self.minimised)

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible", "unsolved"]:
        if self.cost is None:
            return "infeasible" if self.infeasible else "unsolved"
        return "optimal" if self.is_within(OPTIMALITY_GAP) else "feasible"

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
        return difference(self.minimised, other.minimised) < 0

    def merged(self, other: "Case") -> "Case":
        """Combine two attempts at the same problem: the better plan, with the higher lower bound."""
        best = other if other.beats(self) or (self.cost is None and other.infeasible) else self
        return best.bounded(self.lower_bound).bounded(other.lower_bound)

    def bounded(self, bound: float | None) -> "Case":
        """Return this case with its lower bound raised to `bound`, if that is higher."""
        if bound is None or self.infeasible or (self.lower_bound is not None and bound <= self.lower_bound):
            return self
        return replace(self, lower_bound=min(bound, self.minimised))

    def above(self, other: "Case") -> float | None:
        """Return how much more this plan costs, or less it earns, than the other. None unless both exist."""
        if self.cost is None or other.cost is None:
            return None
        return difference(self.minimised, other.minimised)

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
