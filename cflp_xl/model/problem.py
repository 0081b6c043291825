"""The data of one facility location problem."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cflp_xl.model.arrays import LARGEST, Floats, amounts, floats, require
from cflp_xl.model.errors import InputError
from cflp_xl.model.rules import Rules

_NO_RULES = Rules()


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """m sites and n customers.

    `costs[i, j]` is per unit from site i to customer j. It may be negative, and `inf` bars the lane.
    A capacity of `inf` is unlimited. The arrays are read-only copies of what was passed.
    """

    costs: Floats
    capacities: Floats
    demands: Floats
    fixed_costs: Floats
    sites: tuple[str, ...]
    customers: tuple[str, ...]
    rules: Rules

    def __init__(
        self,
        costs: ArrayLike,
        capacities: ArrayLike,
        demands: ArrayLike,
        fixed_costs: ArrayLike,
        *,
        sites: Iterable[object] | None = None,
        customers: Iterable[object] | None = None,
        rules: Rules = _NO_RULES,
    ) -> None:
        matrix = floats(costs, "costs", 2)
        m, n = matrix.shape
        if not m or not n:
            raise InputError("costs is empty. Give at least one site and one customer.")
        good = ((matrix >= -LARGEST) & (matrix <= LARGEST)) | np.isposinf(matrix)
        require(matrix, good, "costs", f"a number within {LARGEST:g} of 0, or inf to bar the lane")
        if not isinstance(rules, Rules):
            raise InputError(f"rules must be a Rules object, not {rules!r}.")
        values = {
            "costs": matrix,
            "capacities": amounts(capacities, "capacities", unlimited=True),
            "demands": amounts(demands, "demands"),
            "fixed_costs": amounts(fixed_costs, "fixed_costs"),
            "sites": _names(sites, "Site", m),
            "customers": _names(customers, "Customer", n),
            "rules": rules,
        }
        for name, value in values.items():
            object.__setattr__(self, name, value)
        self._check_lengths()
        self._check_forced_sites()

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of sites and of customers."""
        return self.costs.shape[0], self.costs.shape[1]

    def replace(self, **changes: Any) -> "Problem":
        """A validated copy with some arguments changed."""
        return replace(self, **changes)

    def __repr__(self) -> str:
        return "Problem({} sites, {} customers)".format(*self.shape)

    def _check_lengths(self) -> None:
        m, n = self.shape
        lists = [
            ("capacities", self.capacities, m, "site"),
            ("fixed_costs", self.fixed_costs, m, "site"),
            ("sites", self.sites, m, "site"),
            ("min_throughput", self.rules.min_throughput, m, "site"),
            ("groups", self.rules.groups, m, "site"),
            ("demands", self.demands, n, "customer"),
            ("customers", self.customers, n, "customer"),
            ("shortage_costs", self.rules.shortage_costs, n, "customer"),
        ]
        for name, values, length, each in lists:
            if values is not None and len(values) != length:
                raise InputError(
                    f"{name} has {len(values)} entries, but costs has {m} sites (rows) and {n} customers "
                    f"(columns). Give one for each {each}."
                )

    def _check_forced_sites(self) -> None:
        m = len(self.sites)
        for name in ("must_open", "must_close"):
            if beyond := [site for site in getattr(self.rules, name) if site >= m]:
                raise InputError(f"{name} holds {beyond[0]}, but site indices run from 0 to {m - 1}.")
        if both := sorted(set(self.rules.must_open) & set(self.rules.must_close)):
            names = ", ".join(self.sites[site] for site in both)
            raise InputError(f"{names} must open and must also stay closed. Remove one of the two rules.")


def _names(given: Iterable[object] | None, kind: str, count: int) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{kind} {number}" for number in range(1, count + 1))
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{kind.lower()}s must be a list of names, not {given!r}.")
    names = tuple(map(str, given))
    if twice := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(f"{kind} names must differ, but these stand more than once: {', '.join(twice)}.")
    return names
