"""The customers as the search sees them, and how good a set of centres is.

Kept sites never move, so they stand in no array of centres. Each customer has a ceiling instead: how far the
nearest of them is.
"""

import heapq
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from cflp_xl.analysis.greenfield.space import Plane, norms
from cflp_xl.model.arrays import Bools, Floats, Ints, totals

_ROUNDING = 1e-12
_MOST_CELLS = 2_000_000  # Of a table of distances that is made at once.


class Target(NamedTuple):
    """At least this share of the demand lies within the radius."""

    radius: float
    share: float

    @property
    def edge(self) -> float:
        """The longest length that counts as within the radius."""
        return self.radius * (1 + _ROUNDING / 2)


@dataclass(frozen=True, eq=False)
class Market:
    """Distinct points that have demand. Lengths are in the unit of the `space`."""

    space: Plane
    points: Floats
    weights: Floats
    ceilings: Floats
    targets: tuple[Target, ...] = ()
    max_mean: float = np.inf

    def __len__(self) -> int:
        return len(self.weights)

    def part(self, members: Ints | Bools) -> "Market":
        """Some of the customers, with no targets."""
        return Market(self.space, self.points[members], self.weights[members], self.ceilings[members])

    def nearest(self, centres: Floats) -> tuple[Ints, Floats]:
        """Each customer's centre, or -1 for a kept site, and how far it is."""
        if not len(centres):
            return np.full(len(self), -1), self.ceilings
        owners, lengths = nearest(self.space, centres, self.points)
        owners[self.ceilings < lengths] = -1
        return owners, np.minimum(lengths, self.ceilings)

    def lengths_with(self, centre: Floats, lengths: Floats) -> Floats:
        """Return how far each customer is from a centre, given `lengths`, once this one centre is added."""
        chords = self.space.chords(centre[None], self.points)[0]
        maybe_nearer = np.flatnonzero(chords < lengths)  # No arc is shorter than its chord.
        shortened = lengths.copy()
        shortened[maybe_nearer] = np.minimum(self.space.arcs(chords[maybe_nearer]), lengths[maybe_nearer])
        return shortened

    def cost(self, centres: Floats) -> float:
        return float(weighted_sum(self.nearest(centres)[1], self.weights))

    def tallies(self, lengths: Floats, members: Ints | Bools | slice = slice(None)) -> Floats:
        """The cost and then what each target misses, for each row of `lengths`. Those of two parts add up.

        Where all must be within a radius, the miss grows with the distance, so it shows which way to move.
        """
        weights = self.weights[members]
        misses = [
            weighted_sum(lengths > one.edge, weights) if one.share < 1 else _overshoot(lengths, one.edge)
            for one in self.targets
        ]
        return np.stack([weighted_sum(lengths, weights), *misses], axis=-1)

    @cached_property
    def allowances(self) -> Floats:
        """The most that each tally may be."""
        spare = [1 - one.share + _ROUNDING * (one.share < 1) for one in self.targets]
        return np.array([self.max_mean * (1 + _ROUNDING), *spare]) * self.weights.sum()

    def excess(self, tallies: Floats) -> Floats:
        """How far the tallies are from the service asked for. 0 meets it."""
        sizes = np.where((self.allowances > 0) & (self.allowances < np.inf), self.allowances, 1.0)
        over = np.subtract(
            tallies, self.allowances, out=np.zeros_like(tallies), where=tallies > self.allowances
        )
        return (over / sizes).sum(axis=-1)

    def is_served(self, centres: Floats) -> bool:
        lengths = self.nearest(centres)[1]
        return bool(np.isfinite(lengths).all() and not self.excess(self.tallies(lengths)))

    def tightened(self, factor: float) -> "Market":
        """With a shorter radius where all must be within it."""
        targets = [
            one._replace(radius=one.radius * factor) if one.share == 1 else one for one in self.targets
        ]
        return replace(self, targets=tuple(targets))

    def grouped(self, most: int) -> "Market":
        """With neighbours gathered at one of them, so that there are at most so many customers."""
        if len(self) <= most:
            return self
        heads, groups = gather(self.points, self.weights, most)
        own = self.part(heads)
        return replace(
            self, points=own.points, ceilings=own.ceilings, weights=totals(groups, self.weights, len(heads))
        )


def weighted_sum(values: Floats | Bools, weights: Floats) -> Floats:
    """Return `values @ weights`, but not by BLAS, whose threads take longer to wake than such a sum takes."""
    return np.einsum("...i,i->...", values, weights)


def _overshoot(lengths: Floats, edge: float) -> Floats:
    return ((np.maximum(lengths - edge, 0) / (edge or 1.0)) ** 2).sum(axis=-1)


def nearest(space: Plane, centres: Floats, points: Floats) -> tuple[Ints, Floats]:
    """The nearest centre to each point, and how far it is."""
    if len(centres) * len(points) > _MOST_CELLS // 4:
        chords, owners = KDTree(centres).query(points)
        return owners, space.arcs(chords)
    table = space.chords(points, centres)
    owners = table.argmin(axis=1)
    return owners, space.arcs(table[np.arange(len(points)), owners])


def within(space: Plane, centres: Floats, points: Floats, radius: float) -> Bools:
    """Which points each centre reaches."""
    blocks = np.array_split(centres, 1 + len(centres) * len(points) // _MOST_CELLS)
    return np.vstack([space.chords(block, points) <= space.chord(radius) for block in blocks])


def gather(points: Floats, weights: Floats, count: int) -> tuple[Ints, Ints]:
    """Halve the group whose weight lies furthest from its middle, until there are `count`.

    Gives the point nearest the middle of each group, and the group of each point.
    """

    def entry(members: Ints) -> tuple[float, int, Ints]:
        spreads = norms(points[members] - weights[members] @ points[members] / weights[members].sum())
        return (
            -float(weights[members] @ spreads) * (len(members) > 1),
            int(members[spreads.argmin()]),
            members,
        )

    heap = [entry(np.arange(len(points)))]
    while len(heap) < count and heap[0][0] < 0:
        members = heapq.heappop(heap)[2]
        along = points[members, np.ptp(points[members], axis=0).argmax()]
        low = (along <= (along.min() + along.max()) / 2) & (along < along.max())
        for half in (members[low], members[~low]):
            heapq.heappush(heap, entry(half))
    groups = np.empty(len(points), np.int64)
    for number, (_, _, members) in enumerate(heap):
        groups[members] = number
    return np.array([head for _, head, _ in heap]), groups
