"""The data of one facility location problem."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cflp_xl.model.arrays import Floats, Ints, amounts, distinct_names
from cflp_xl.model.errors import InputError
from cflp_xl.model.lanes import Lanes, lane_table, values_at
from cflp_xl.model.plants import Plants
from cflp_xl.model.rules import COST, LONGEST, Rules
from cflp_xl.model.wording import join_names

_NO_RULES = Rules()


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """A facility location problem: which of m sites to open, and how they serve n customers.

    The arrays that it keeps are read-only copies of those passed.

    Args:
        costs: The cost per unit from site i to customer j, as an m x n table, or m x n x k with k products. A
            cost may be negative, and `inf` bars the lane. `Lanes` and SciPy sparse matrices are accepted too;
            a lane that they do not store is barred.
        capacities: The most that each site can ship, of all products together. `inf` is unlimited.
        demands: What each customer needs, or an n x k table with products.
        fixed_costs: The cost of opening each site.
        sites: The names of the sites. By default "Site 1", "Site 2" and so on.
        customers: The names of the customers, with the same kind of default.
        rules: The constraints beyond capacity and demand, and the objective.
        plants: The echelon that supplies the sites, if there is one.
        products: The names of the k products, if there are several.
        distances: The length of each lane (m x n, dense or sparse), for the rules on service.
        included_handling: For each site, the part of its `costs` per unit that is handling and not freight.
            It is not added to `costs`, so it changes no plan. It lets results report handling apart, and
            keeps a scenario's change of transport cost away from it.

    Raises:
        InputError: An argument has the wrong shape or a value that makes no sense.
    """

    costs: Floats
    capacities: Floats
    demands: Floats
    fixed_costs: Floats
    sites: tuple[str, ...]
    customers: tuple[str, ...]
    rules: Rules
    plants: Plants | None
    products: tuple[str, ...] | None
    distances: Floats | Lanes | None
    included_handling: Floats | None

    def __init__(
        self,
        costs: ArrayLike | Lanes,
        capacities: ArrayLike,
        demands: ArrayLike,
        fixed_costs: ArrayLike,
        *,
        sites: Iterable[object] | None = None,
        customers: Iterable[object] | None = None,
        rules: Rules = _NO_RULES,
        plants: Plants | None = None,
        products: Iterable[object] | None = None,
        distances: ArrayLike | Lanes | None = None,
        included_handling: ArrayLike | None = None,
    ) -> None:
        table = lane_table(costs, "costs", 2, 3)
        m, n = table.shape[:2]
        if not m or not n:
            raise InputError("costs is empty. Give at least one site and one customer.")
        if not isinstance(rules, Rules):
            raise InputError(f"rules must be a Rules object, not {rules!r}.")
        if not isinstance(plants, Plants | None):
            raise InputError(f"plants must be a Plants object, not {plants!r}.")
        product_names = None if products is None else distinct_names(products, "Product", 0)
        if product_names == ():
            raise InputError("products is empty. Name at least one, or leave it out.")
        values = {
            "_table": table,
            "lanes" if isinstance(table, Lanes) else "costs": table,
            "capacities": amounts(capacities, "capacities", unlimited=True),
            "demands": amounts(demands, "demands", ndim=2 if product_names else 1),
            "fixed_costs": amounts(fixed_costs, "fixed_costs"),
            "sites": distinct_names(sites, "Site", m),
            "customers": distinct_names(customers, "Customer", n),
            "rules": rules,
            "plants": plants,
            "products": product_names,
            "distances": None if distances is None else lane_table(distances, "distances", 2),
            "included_handling": (
                None if included_handling is None else amounts(included_handling, "included_handling")
            ),
        }
        for name, value in values.items():
            object.__setattr__(self, name, value)
        self._check_lengths()
        self._check_forced_sites()
        self._check_products()
        self._check_plants()
        self._check_distances()

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of sites and of customers."""
        return len(self.sites), len(self.customers)

    @property
    def cost_table(self) -> Floats | Lanes:
        """The costs as they were given, dense or sparse. Unlike `costs`, it never builds a matrix."""
        return self.__dict__["_table"]

    @cached_property
    def lanes(self) -> Lanes:
        """The costs of the lanes that exist."""
        return Lanes.of(self.costs)

    @cached_property
    def lane_count(self) -> int:
        """The number of lanes that are not barred."""
        table = self.cost_table
        if isinstance(table, Lanes) or table.ndim == 3:
            return len(self.lanes)
        return int(np.count_nonzero(table < np.inf))

    @property
    def product_count(self) -> int:
        """The number of products, which is 1 if none are named."""
        return len(self.products) if self.products else 1

    @property
    def product_demands(self) -> Floats:
        """The demands by customer and product: n x k, even without products."""
        return self.demands.reshape(len(self.customers), -1)

    @cached_property
    def customer_demands(self) -> Floats:
        """What each customer needs of all products together."""
        return self.demands.sum(axis=1) if self.products else self.demands

    @property
    def plant_names(self) -> tuple[str, ...]:
        """The names of the plants, if there are any."""
        return self.plants.names if self.plants else ()

    @property
    def is_plain(self) -> bool:
        """Whether it is the paper's problem: one echelon, one product, least cost and no rule on distance.

        This only describes the problem. To choose a solver, ask the engines what they support.
        """
        return not (self.plants or self.products or self.rules.on_distance() or self.rules.objective != COST)

    @property
    def needs_sites_for_all(self) -> bool:
        """Whether all demand passes through the sites: none may fall short, or come straight from a plant."""
        direct = self.plants is not None and self.plants.direct_costs is not None
        return not direct and "shortage_costs" not in self.rules.in_force()

    def costs_at(self, sites: Ints, customers: Ints) -> Floats:
        """Return `costs[sites, customers]` for two arrays of indices, without building the matrix."""
        return values_at(self.cost_table, sites, customers)

    def distances_at(self, sites: Ints, customers: Ints) -> Floats:
        """Return the length of each lane from `sites[k]` to `customers[k]`, or `inf` if unknown."""
        if self.distances is None:
            return np.full(len(sites), np.inf)
        return values_at(self.distances, sites, customers)

    def replace(self, **changes: Any) -> "Problem":
        """Return a validated copy, with the arguments in `changes` in place of the present ones.

        `included_handling` describes the present costs. New `costs` have none, unless it is given too.
        """
        arguments = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "costs"}
        arguments["costs"] = self.cost_table
        if "costs" in changes:
            arguments["included_handling"] = None
        return Problem(**arguments | changes)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Floats:
            """Sparse costs become a matrix only when it is asked for."""
            if name != "costs":
                raise AttributeError(f"'Problem' object has no attribute {name!r}")
            return self.__dict__.setdefault(name, self.cost_table.dense())

    def __repr__(self) -> str:
        more = {"plants": self.plant_names, "products": self.products}
        others = "".join(f", {len(names)} {kind}" for kind, names in more.items() if names)
        return "Problem({} sites, {} customers{})".format(*self.shape, others)

    def _check_lengths(self) -> None:
        """Check that every list has an entry for each site, or for each customer."""
        m, n = self.cost_table.shape[:2]
        lists = [
            ("capacities", self.capacities, m, "site"),
            ("fixed_costs", self.fixed_costs, m, "site"),
            ("sites", self.sites, m, "site"),
            ("included_handling", self.included_handling, m, "site"),
            ("min_throughput", self.rules.min_throughput, m, "site"),
            ("groups", self.rules.groups, m, "site"),
            ("demands", self.demands, n, "customer"),
            ("customers", self.customers, n, "customer"),
            ("shortage_costs", self.rules.shortage_costs, n, "customer"),
        ]
        for name, values, length, noun in lists:
            if values is not None and len(values) != length:
                raise InputError(
                    f"{name} has {len(values)} entries, but costs has {m} sites (rows) and {n} customers "
                    f"(columns). Give one for each {noun}."
                )

    def _check_forced_sites(self) -> None:
        """Check that the sites forced open or closed exist, and that those rules do not conflict."""
        m = len(self.sites)
        for name in ("must_open", "must_close"):
            if out_of_range := [site for site in getattr(self.rules, name) if site >= m]:
                raise InputError(f"{name} holds {out_of_range[0]}, but site indices run from 0 to {m - 1}.")
        if both := sorted(set(self.rules.must_open) & set(self.rules.must_close)):
            names = ", ".join(self.sites[site] for site in both)
            raise InputError(f"{names} must open and must also stay closed. Remove one of the two rules.")
        for label, sizes in self.rules.needed().items():
            if set(sizes) <= set(self.rules.must_close):
                raise InputError(
                    f"{label} must open, but each of its sizes must stay closed. Remove one of the rules."
                )

    def _check_products(self) -> None:
        """Check that the demands and the costs are for as many products as are named."""
        k, table = self.product_count, self.cost_table
        values = table.values[None] if isinstance(table, Lanes) else table
        if values.ndim == 3 and self.products is None:
            raise InputError("costs must be a table with a row for each site. A third axis needs products.")
        for name, array, axis in (("demands", self.demands, 1), ("costs", values, 2)):
            if array.ndim > axis and array.shape[axis] != k:
                raise InputError(f"{name} is for {array.shape[axis]} products, but products names {k}.")

    def _check_plants(self) -> None:
        """Check the plants' shapes, and the rules that force plants open or closed."""
        rules, p = self.rules, len(self.plant_names)
        if self.plants is not None:
            self.plants.check_fit(*self.shape, self.product_count)
        for name in ("must_open_plants", "must_close_plants"):
            if out_of_range := [plant for plant in getattr(rules, name) if plant >= p]:
                known = f"plant indices run from 0 to {p - 1}" if p else "there are no plants"
                raise InputError(f"{name} holds {out_of_range[0]}, but {known}.")
        if both := sorted(set(rules.must_open_plants) & set(rules.must_close_plants)):
            names = ", ".join(self.plant_names[plant] for plant in both)
            raise InputError(f"{names} must open and must also stay closed. Remove one of the two rules.")

    def _check_distances(self) -> None:
        """Check that there are distances wherever a rule or the objective needs them."""
        rules, table = self.rules, self.distances
        if table is None:
            if asked := [words for rule, words in rules.in_force().items() if rule in rules.on_distance()]:
                raise InputError(
                    f"Distances are needed for {join_names(asked)}. Give distances or coordinates."
                )
            return
        if table.shape != self.shape:
            raise InputError(f"distances has the shape {table.shape}, but costs is for {self.shape}.")
        if (table.values if isinstance(table, Lanes) else table).min(initial=0) < 0:
            raise InputError("Each of the distances must be 0 or more.")
        if rules.max_mean_distance is not None or rules.objective == LONGEST:
            lanes = self.lanes
            if len(unknown := np.flatnonzero(np.isinf(self.distances_at(lanes.sites, lanes.customers)))):
                site = self.sites[lanes.sites[unknown[0]]]
                customer = self.customers[lanes.customers[unknown[0]]]
                raise InputError(
                    f"The lane from {site} to {customer} has a cost but no distance. Give its distance, or "
                    "bar the lane."
                )
