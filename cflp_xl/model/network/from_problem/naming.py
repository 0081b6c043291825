"""Gives a problem's sites, plants, customers and products names that the standard tables can tell apart."""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.model.network.cell_values import Texts, as_text
from cflp_xl.model.problem import Problem

SITES, PLANTS, CUSTOMERS = "Sites", "Plants", "Customers"  # The names of groups.

# The standard tables take such an ending for a hint, and not for a part of the name.
_HINT = re.compile(r"\((facility|customer|product)\)$", re.IGNORECASE)


class Alternatives(NamedTuple):
    """A group of `Rules.groups` that spans several facilities, and so needs a constraint."""

    name: str
    facilities: list[int]
    is_needed: bool  # Whether one of them must open.


class Naming:
    """The names by which the standard tables know the parts of a problem.

    A name changes only if it must: where it is blank, differs from another only in letter case or spacing,
    or is that of a group. A plant that is named like a site becomes "Leeds (plant)".

    Attributes:
        facility_of_site: For each of the problem's sites, its index in `sites`. Sizes share one.
        sizes: For each of the problem's sites, its size, or "".
        sites, plants, customers, products: The names. `products` is empty if the problem names none.
        alternatives: The groups of facilities of which at most one opens.
        renamed: Each name that had to change, with what it became.
    """

    def __init__(self, problem: Problem, sizes: Sequence[tuple[str, str]] = ()) -> None:
        """`sizes` has each site's place and size. The sizes of one place must have the same lanes."""
        self.problem = problem
        self.renamed: list[tuple[str, str]] = []
        if not sizes or not _sizes_exclude_each_other(problem, sizes):
            sizes = [(site, "") for site in problem.sites]
        places = {place: index for index, place in enumerate(dict.fromkeys(place for place, _ in sizes))}
        self.facility_of_site = np.array([places[place] for place, _ in sizes])
        self.sizes = _texts(as_text(size) for _, size in sizes)

        facility_words = {word.casefold() for word in (SITES, PLANTS, CUSTOMERS, "Facilities")}
        customer_words = set(facility_words)
        self.sites = self._distinct(places, "site", facility_words)
        self.plants = self._distinct(problem.plant_names, "plant", facility_words)
        self.customers = self._distinct(problem.customers, "client", customer_words)
        self.products = self._distinct(problem.products or (), "item", set())
        self._in_both_lists = facility_words & customer_words
        self.alternatives = self._alternatives(facility_words | customer_words)

    def destinations(self, names: Texts, noun: str) -> Texts:
        """The cells for `names` in a column To. `noun` settles whether a facility or customer is meant."""
        return _texts(
            f"{name} ({noun})" if name.casefold() in self._in_both_lists else name for name in names
        )

    def _distinct(self, names: Iterable[str], noun: str, taken: set[str]) -> Texts:
        """The names, made to differ from each other and from those `taken`, to which they are added."""
        given = list(names)
        tidied = [_HINT.sub(r"[\1]", as_text(name)) for name in given]
        clashing = []
        for index, name in enumerate(tidied):
            if name and name.casefold() not in taken:
                taken.add(name.casefold())
            else:
                clashing.append(index)
        for index in clashing:
            tidied[index] = _unused(tidied[index], noun, taken)
        self.renamed += [(old, new) for old, new in zip(given, tidied, strict=True) if as_text(old) != new]
        return _texts(tidied)

    def _alternatives(self, taken: set[str]) -> list[Alternatives]:
        """Name each group of facilities of which at most one may open, and add the names to `taken`."""
        rules, alternatives = self.problem.rules, []
        for label, sites in rules.rivals().items():
            facilities = sorted(set(self.facility_of_site[sites].tolist()))
            if len(facilities) > 1:
                name = _HINT.sub(r"[\1]", as_text(f"One of {label}".replace(";", ",")))
                if name.casefold() in taken:
                    name = _unused(name, "group", taken)
                taken.add(name.casefold())
                alternatives.append(Alternatives(name, facilities, label in rules.must_open_groups))
        return alternatives


def _unused(name: str, noun: str, taken: set[str]) -> str:
    """The first of "Leeds (plant)", "Leeds (plant 2)" and so on that is not `taken`. It is added to those."""
    candidate, number = f"{name} ({noun})".strip(), 1
    while candidate.casefold() in taken:
        number += 1
        candidate = f"{name} ({noun} {number})".strip()
    taken.add(candidate.casefold())
    return candidate


def _sizes_exclude_each_other(problem: Problem, sizes: Sequence[tuple[str, str]]) -> bool:
    """Whether the rules treat the sizes of each place as the standard tables do: at most one opens."""
    rules = problem.rules
    groups: Sequence[Hashable | None] = rules.groups or [None] * len(sizes)
    sites_of_places: dict[str, list[int]] = {}
    for site, (place, _) in enumerate(sizes):
        sites_of_places.setdefault(place, []).append(site)
    for sites in sites_of_places.values():
        if len(sites) == 1:
            continue
        labels = {groups[site] for site in sites}
        names = {as_text(sizes[site][1]).casefold() for site in sites}
        if len(labels) > 1 or None in labels or len(names) < len(sites):
            return False
        if len(set(sites) & set(rules.must_open)) > 1:
            return False
    return True


def _texts(names: Iterable[str]) -> Texts:
    return np.array(list(names), object)
