"""The plants that feed the sites, and what a plan has them make and ship."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cflp_xl.model.arrays import Bools, Floats, amounts, distinct_names
from cflp_xl.model.errors import InputError
from cflp_xl.model.lanes import Lanes, lane_table


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Plants:
    """The upstream echelon: p plants, for m sites, n customers and k products.

    All that a site ships must come from a plant. In any cost, `inf` bars the lane or the product.

    Args:
        costs: The cost per unit from each plant to each site: p x m, or p x m x k.
        capacities: The most that each plant can make, of all products together. Unlimited by default.
        fixed_costs: The cost of opening each plant. 0 by default.
        names: The names of the plants. By default "Plant 1", "Plant 2" and so on.
        unit_costs: The cost of making one unit: p, or p x k. 0 by default.
        product_capacities: The most that each plant can make of each product: p x k.
        direct_costs: The cost per unit from each plant straight to each customer: p x n, or p x n x k. By
            default there are no direct deliveries.
        direct_distances: The lengths of the direct lanes: p x n. A direct delivery counts in the rules on
            distance only if its length is given.
    """

    costs: Floats
    capacities: Floats
    fixed_costs: Floats
    names: tuple[str, ...]
    unit_costs: Floats
    product_capacities: Floats | None
    direct_costs: Floats | None
    direct_distances: Floats | None

    def __init__(
        self,
        costs: ArrayLike | Lanes,
        capacities: ArrayLike | None = None,
        fixed_costs: ArrayLike | None = None,
        *,
        names: Iterable[object] | None = None,
        unit_costs: ArrayLike | None = None,
        product_capacities: ArrayLike | None = None,
        direct_costs: ArrayLike | Lanes | None = None,
        direct_distances: ArrayLike | Lanes | None = None,
    ) -> None:
        inbound = _matrix(costs, "costs", 2, 3)
        p = len(inbound)
        if not p:
            raise InputError("Plants.costs is empty. Give at least one plant, or no plants at all.")
        limits = np.full(p, np.inf) if capacities is None else capacities
        values: dict[str, Any] = {
            "costs": inbound,
            "capacities": amounts(limits, "Plants.capacities", unlimited=True),
            "fixed_costs": amounts(np.zeros(p) if fixed_costs is None else fixed_costs, "Plants.fixed_costs"),
            "names": distinct_names(names, "Plant", p),
            "unit_costs": _matrix(np.zeros(p) if unit_costs is None else unit_costs, "unit_costs", 1, 2),
        } | dict.fromkeys(("product_capacities", "direct_costs", "direct_distances"))
        if product_capacities is not None:
            values["product_capacities"] = amounts(
                product_capacities, "Plants.product_capacities", unlimited=True, ndim=2
            )
        if direct_costs is not None:
            values["direct_costs"] = _matrix(direct_costs, "direct_costs", 2, 3)
        if direct_distances is not None:
            lengths = _matrix(direct_distances, "direct_distances", 2)
            values["direct_distances"] = amounts(lengths, "Plants.direct_distances", unlimited=True, ndim=2)
        for name, value in values.items():
            if value is not None and len(value) != p:
                raise InputError(
                    f"Plants.{name} has {len(value)} entries, but Plants.costs has {p} plants (rows). Give "
                    "one for each plant."
                )
            object.__setattr__(self, name, value)

    def replace(self, **changes: Any) -> "Plants":
        """Return a validated copy, with the arguments in `changes` in place of the present ones."""
        return replace(self, **changes)

    def check_fit(self, m: int, n: int, k: int) -> None:
        """Raise an InputError unless the arrays are for m sites, n customers and k products."""
        p = len(self.names)
        shapes = {
            "costs": ((p, m, k), "plant, site and product"),
            "direct_costs": ((p, n, k), "plant, customer and product"),
            "direct_distances": ((p, n), "plant and customer"),
            "unit_costs": ((p, k), "plant and product"),
            "product_capacities": ((p, k), "plant and product"),
        }
        for name, (shape, axes) in shapes.items():
            array = getattr(self, name)
            if array is not None and array.shape != shape[: array.ndim]:
                raise InputError(
                    f"Plants.{name} has the shape {array.shape}, but needs {shape[: array.ndim]}: its axes "
                    f"are {axes}."
                )

    def __repr__(self) -> str:
        return f"Plants({len(self.names)})"


class Supply(NamedTuple):
    """The plants' part of a plan.

    Attributes:
        open: Whether each plant is open.
        inbound: The quantities shipped, by plant, site and product.
        direct: The quantities shipped, by plant, customer and product.
    """

    open: Bools
    inbound: Floats
    direct: Floats


@dataclass(frozen=True)
class Leg:
    """The shipments of one leg, such as from plants to sites.

    Each array has an entry for each lane and product in use, sorted by origin, destination and product.
    `ends` are the destinations.
    """

    origins: np.ndarray
    ends: np.ndarray
    products: np.ndarray
    quantities: Floats
    unit_costs: Floats

    @classmethod
    def of(cls, quantities: Floats, costs: Floats | None) -> "Leg":
        """Make a leg from quantities by origin, destination and product. Without `costs`, all cost `inf`."""
        used = np.nonzero(quantities)
        prices = np.full(len(used[0]), np.inf) if costs is None else costs[used[: costs.ndim]]
        return cls(used[0], used[1], used[2], quantities[used], prices)

    @cached_property
    def costs(self) -> Floats:
        """The cost of each shipment."""
        return self.quantities * self.unit_costs

    def __len__(self) -> int:
        return len(self.quantities)


def by_product(values: Floats, ndim: int, k: int) -> Floats:
    """Return a view of `values` with `ndim` axes, repeated for the k products if it lacks their axis."""
    return np.broadcast_to(
        values if values.ndim == ndim else values[..., None], (*values.shape[: ndim - 1], k)
    )


def _matrix(given: Any, name: str, *ndims: int) -> Floats:
    """Validate the argument `name` of Plants, and return it as a dense array."""
    table = lane_table(given, f"Plants.{name}", *ndims)
    return table.dense() if isinstance(table, Lanes) else table
