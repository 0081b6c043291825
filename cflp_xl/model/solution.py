"""A plan, its cost, and how much is proven about it."""

import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, cast

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, totals
from cflp_xl.model.lanes import Lanes
from cflp_xl.model.plants import Leg, Supply, by_product
from cflp_xl.model.problem import Problem
from cflp_xl.model.rules import COVERED, FEWEST, LONGEST
from cflp_xl.model.service import Service
from cflp_xl.model.wording import join_names, money, number

OPTIMALITY_GAP = 1e-7  # A plan is optimal if its lower bound is within this share of its cost.


def efficiency(cost: float, optimum: float) -> float:
    """Return the paper's measure of a plan's `cost`: 100 x (1 - (cost - optimum) / |optimum|).

    It is 100 minus the optimality gap in percent, and NaN if the `optimum` is 0 and the cost is not.
    """
    if cost == optimum:
        return 100.0
    return 100 * (1 - (cost - optimum) / abs(optimum)) if optimum else math.nan


class Move(NamedTuple):
    """One step of the paper's methods: the index of the site dropped or added, and the cost after it."""

    dropped: int | None
    added: int | None
    cost: float

    @property
    def kind(self) -> Literal["drop", "add", "interchange"]:
        if self.dropped is None:
            return "add"
        return "drop" if self.added is None else "interchange"

    def __str__(self) -> str:
        steps = (("-", self.dropped), ("+", self.added))
        return "".join(f"{sign}{site}" for sign, site in steps if site is not None)


class CostBreakdown(NamedTuple):
    """A plan's total cost by kind. No cost is in two kinds, so they add up to the total."""

    site_fixed: float
    plant_fixed: float
    production: float
    inbound_freight: float  # From plants to sites.
    handling: float  # At the sites.
    outbound_freight: float  # From sites to customers.
    direct_freight: float  # From plants straight to customers.
    shortage: float

    @property
    def freight(self) -> float:
        """The freight on all three legs."""
        return math.fsum((self.inbound_freight, self.outbound_freight, self.direct_freight))


@dataclass(frozen=True, eq=False)
class Solution:
    """A plan for a problem. Its costs and status are derived from the plan, so cannot disagree with it.

    Attributes:
        problem: The problem that it solves.
        open: Whether each site is open.
        flows: The quantity from each site to each customer. It may be given as `Lanes`, and then becomes a
            matrix only when it is read.
        method: The name of the method that found it.
        lower_bound: No plan costs less than this. None if the method proves nothing.
        moves: The steps of the paper's phase 2. For `auto`, those of the better of the paper's two methods,
            from which its search set out.
        start_cost: The cost after the paper's phase 1, before `moves`.
        seconds: The time that the solve took.
        notes: Remarks for the planner, such as that the time ran out.
        bound_is_optimum: Whether another plan reached `lower_bound`, so that `efficiency` is exact.
        by_product: The flows with a column for each product, if the problem has products.
        supply: What the plants do, if the problem has plants.
    """

    problem: Problem
    open: Bools
    flows: Floats = field(repr=False)
    method: str
    lower_bound: float | None = None
    moves: tuple[Move, ...] = ()
    start_cost: float | None = None
    seconds: float = 0.0
    notes: tuple[str, ...] = ()
    bound_is_optimum: bool = False
    by_product: Lanes | None = field(default=None, repr=False)
    supply: Supply | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        self.open.flags.writeable = False
        if isinstance(self.flows, Lanes):
            given = self.__dict__.pop("flows")
            self.__dict__["shipments"] = given.where(given.values != 0)
        else:
            self.flows.flags.writeable = False

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Floats:
            if name != "flows":
                raise AttributeError(f"'Solution' object has no attribute {name!r}")
            return self.__dict__.setdefault(name, self.shipments.dense(0.0))

    @classmethod
    def of(
        cls, problem: Problem, is_open: Bools, shipments: Lanes, method: str, **details: Any
    ) -> "Solution":
        """Make a plan from its `shipments`, which may have a column for each product.

        `is_open` says which sites open, and `details` are any of the other attributes.
        """
        if shipments.values.ndim == 2:
            details["by_product"] = shipments.where(np.count_nonzero(shipments.values, axis=1) > 0)
            shipments = shipments.holding(shipments.values.sum(axis=1))
        return cls(problem, is_open, cast(Floats, shipments), method, **details)

    def replace(self, **changes: Any) -> "Solution":
        """Return a copy with the fields in `changes`. Unlike `dataclasses.replace`, it builds no matrix."""
        arguments = {item.name: getattr(self, item.name) for item in fields(self) if item.name != "flows"}
        arguments["flows"] = self.shipments
        return Solution(**arguments | changes)

    @cached_property
    def shipments(self) -> Lanes:
        """The quantity on each lane that is used."""
        return Lanes.of(self.flows, 0.0)

    @cached_property
    def product_shipments(self) -> Lanes:
        """`shipments` with a column for each product."""
        used = self.shipments
        return used.holding(used.values[:, None]) if self.by_product is None else self.by_product

    @cached_property
    def product_flows(self) -> Floats:
        """The quantities shipped, by site, customer and product."""
        return self.product_shipments.dense(0.0)

    @cached_property
    def supplied(self) -> Supply:
        """The plants' part of the plan. Unlike `supply` it is never None: without plants it is empty."""
        (m, n), k, p = self.problem.shape, self.problem.product_count, len(self.problem.plant_names)
        return self.supply or Supply(np.zeros(p, bool), np.zeros((p, m, k)), np.zeros((p, n, k)))

    @property
    def inbound(self) -> Floats:
        """What each plant ships to each site."""
        return self.supplied.inbound.sum(axis=2)

    @property
    def direct(self) -> Floats:
        """What each plant ships straight to each customer."""
        return self.supplied.direct.sum(axis=2)

    @cached_property
    def made(self) -> Floats:
        """What each plant makes of each product."""
        return self.supplied.inbound.sum(axis=1) + self.supplied.direct.sum(axis=1)

    @cached_property
    def legs(self) -> dict[str, Leg]:
        """The shipments and their costs on each leg.

        "inbound" is from plants to sites, "outbound" from sites to customers, and "direct" from plants to
        customers.
        """
        used, plants = self.product_shipments, self.problem.plants
        order = np.argsort(used.sites, kind="stable")
        positions, products = np.nonzero(used.values[order])
        lanes = order[positions]
        sites, customers = used.sites[lanes], used.customers[lanes]
        prices = self.problem.costs_at(sites, customers)
        prices = prices if prices.ndim == 1 else prices[np.arange(len(lanes)), products]
        return {
            "inbound": Leg.of(self.supplied.inbound, plants.costs if plants else None),
            "outbound": Leg(sites, customers, products, used.values[lanes, products], prices),
            "direct": Leg.of(self.supplied.direct, plants.direct_costs if plants else None),
        }

    @cached_property
    def production_costs(self) -> Floats:
        """What each plant spends on making each product."""
        plants = self.problem.plants
        prices = by_product(plants.unit_costs, 2, self.problem.product_count) if plants else 0.0
        return self.made * np.where(self.made != 0, prices, 0.0)

    @cached_property
    def site_transport_costs(self) -> Floats:
        """What each site's shipments to customers cost, handling included."""
        outbound = self.legs["outbound"]
        return totals(outbound.origins, outbound.costs, len(self.open))

    @cached_property
    def loads(self) -> Floats:
        """What each site ships."""
        return totals(self.shipments.sites, self.shipments.values, len(self.open))

    @cached_property
    def received(self) -> Floats:
        """What each customer gets of each product."""
        outbound, (n, k) = self.legs["outbound"], self.problem.product_demands.shape
        by_sites = totals(outbound.ends * k + outbound.products, outbound.quantities, n * k).reshape(n, k)
        return by_sites + self.supplied.direct.sum(axis=0)

    @cached_property
    def product_unserved(self) -> Floats:
        """What each customer goes without, of each product."""
        demands, prices = self.problem.product_demands, self.problem.rules.shortage_costs
        if prices is None:
            return np.zeros_like(demands)
        short = demands - self.received
        return np.where(np.isfinite(prices)[:, None] & (short > 1e-12 * demands), short, 0.0)

    @cached_property
    def unserved(self) -> Floats:
        """What each customer goes without. All zero unless the rules have shortage costs."""
        return self.product_unserved.sum(axis=1)

    @cached_property
    def service(self) -> Service:
        """How far the deliveries travel."""
        problem, outbound, direct = self.problem, self.legs["outbound"], self.legs["direct"]
        distances = problem.plants.direct_distances if problem.plants else None
        direct_lengths = (
            np.full(len(direct), np.inf) if distances is None else distances[direct.origins, direct.ends]
        )
        lengths = np.append(problem.distances_at(outbound.origins, outbound.ends), direct_lengths)
        return Service(
            lengths, np.append(outbound.quantities, direct.quantities), float(problem.demands.sum())
        )

    @cached_property
    def site_handling_costs(self) -> Floats:
        """What each site spends on handling. It is a part of `site_transport_costs`."""
        per_unit = self.problem.included_handling
        return np.zeros(len(self.open)) if per_unit is None else per_unit * self.loads

    @cached_property
    def cost_breakdown(self) -> CostBreakdown:
        """The total cost by kind, with handling apart from freight."""
        parts = self.cost_parts
        return CostBreakdown(
            site_fixed=parts["site_fixed_cost"],
            plant_fixed=parts["plant_fixed_cost"],
            production=parts["production_cost"],
            inbound_freight=parts["inbound_cost"],
            handling=self.handling_cost,
            outbound_freight=parts["outbound_cost"] - self.handling_cost,
            direct_freight=parts["direct_cost"],
            shortage=self.shortage_cost,
        )

    @cached_property
    def cost_parts(self) -> dict[str, float]:
        """`fixed_cost` and `transport_cost`, split by where they arise. "outbound_cost" includes handling."""
        return self._fixed_parts | self._variable_parts

    @cached_property
    def _fixed_parts(self) -> dict[str, float]:
        plants = self.problem.plants
        return {
            "site_fixed_cost": math.fsum(self.problem.fixed_costs[self.open]),
            "plant_fixed_cost": math.fsum(plants.fixed_costs[self.supplied.open]) if plants else 0.0,
        }

    @cached_property
    def _variable_parts(self) -> dict[str, float]:
        return {
            "production_cost": math.fsum(self.production_costs.flat),
            "inbound_cost": math.fsum(self.legs["inbound"].costs),
            "outbound_cost": math.fsum(self.site_transport_costs),
            "direct_cost": math.fsum(self.legs["direct"].costs),
        }

    @property
    def fixed_cost(self) -> float:
        """The fixed costs of the open sites and plants."""
        return math.fsum(self._fixed_parts.values())

    @property
    def transport_cost(self) -> float:
        """All that is paid by the unit delivered: freight on every leg, handling and production."""
        return math.fsum(self._variable_parts.values())

    @property
    def handling_cost(self) -> float:
        """The part of `transport_cost` that is handling at the sites."""
        return math.fsum(self.site_handling_costs)

    @property
    def shortage_cost(self) -> float:
        """The cost of the demand that goes unserved."""
        prices = self.problem.rules.shortage_costs or ()
        return math.fsum(prices[j] * self.unserved[j] for j in np.flatnonzero(self.unserved).tolist())

    @cached_property
    def cost(self) -> float:
        """Fixed, transport and shortage cost together."""
        return self.fixed_cost + self.transport_cost + self.shortage_cost

    @property
    def open_sites(self) -> tuple[str, ...]:
        """The names of the open sites."""
        return tuple(self.problem.sites[site] for site in np.flatnonzero(self.open))

    @property
    def open_plants(self) -> tuple[str, ...]:
        """The names of the open plants."""
        return tuple(self.problem.plant_names[plant] for plant in np.flatnonzero(self.supplied.open))

    @property
    def reached(self) -> float | None:
        """The value of an objective other than cost: the sites open, share covered or longest lane."""
        rules = self.problem.rules
        if rules.objective == COVERED:
            return self.service.within(rules.service[0][0])
        if rules.objective == LONGEST:
            return self.service.longest
        return float(self.open.sum()) if rules.objective == FEWEST else None

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """Whether the lower bound proves the plan "optimal", or it is only "feasible"."""
        bound = self.lower_bound
        proven = bound is not None and self.cost - bound <= OPTIMALITY_GAP * abs(self.cost)
        return "optimal" if proven else "feasible"

    @property
    def efficiency(self) -> float | None:
        """The paper's percentage against `lower_bound`.

        None without a bound, and where the optimum may be 0, against which no percentage exists.
        """
        if self.status == "optimal":
            return 100.0
        if self.lower_bound is None or self.lower_bound <= 0 <= self.cost:
            return None
        return efficiency(self.cost, self.lower_bound)

    @property
    def efficiency_text(self) -> str:
        """The efficiency as displays show it: rounded down, and "at least" if the optimum is unproven."""
        exact = self.status == "optimal" or self.bound_is_optimum
        if self.efficiency is None or (self.efficiency < 0 and not exact):
            return "not known"
        percent = f"{math.floor(self.efficiency * 100 + 1e-9) / 100:.2f}%"
        return percent if exact else f"at least {percent}"

    def rated(self, best: "Solution") -> "Solution":
        """Return this plan with the lower bound of `best`, another plan for the same problem."""
        bound = None if best.lower_bound is None else min(best.lower_bound, self.cost)
        return self.replace(lower_bound=bound, bound_is_optimum=best.status == "optimal")

    def __str__(self) -> str:
        parts = f"fixed {money(self.fixed_cost)}, transport {money(self.transport_cost)}"
        if self.unserved.any():
            parts += f", shortage {money(self.shortage_cost)} for {number(self.unserved.sum())} unserved"
        lines = [
            f"Total cost  {money(self.cost)} ({parts})",
            f"Status      {self.status} ({self.method}, {self.seconds:.3g} s)",
            f"Open sites  {len(self.open_sites)} of {len(self.open)}: {join_names(self.open_sites, 30)}",
        ]
        if plants := self.problem.plant_names:
            lines.append(
                f"Open plants {len(self.open_plants)} of {len(plants)}: {join_names(self.open_plants, 30)}"
            )
        if self.lower_bound is not None:
            lines.insert(2, f"Efficiency  {self.efficiency_text} (lower bound {money(self.lower_bound)})")
        return "\n".join([*lines, *self.notes])


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `solution` is the best plan found until then: a `Solution` or a `Plan`."""

    def __init__(self, solution: Any) -> None:
        super().__init__()
        self.solution = solution
