"""The customers as the search sees them, and the measures of how good a set of centres is.

Kept sites never move, so they are in no array of centres. Each customer has its length to the nearest of them
instead, in `kept_lengths`.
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
_MAX_CELLS = 2_000_000  # Of a table of distances that is made at once.


class Target(NamedTuple):
    """A service target: at least this share of the demand must lie within the radius of a site."""

    radius: float
    share: float

    @property
    def edge(self) -> float:
        """The longest length that counts as within the radius."""
        return self.radius * (1 + _ROUNDING / 2)


@dataclass(frozen=True, eq=False)
class Market:
    """The distinct points that have demand, and the service that they must get.

    Attributes:
        space: The plane or the globe. All lengths are in its unit.
        points: Where the customers are.
        weights: Their demands.
        kept_lengths: How far each is from the nearest kept site, or `inf` if none is kept.
        targets: The service targets.
        max_mean: The limit on the average length, weighted by demand.
    """

    space: Plane
    points: Floats
    weights: Floats
    kept_lengths: Floats
    targets: tuple[Target, ...] = ()
    max_mean: float = np.inf

    def __len__(self) -> int:
        return len(self.weights)

    def part(self, members: Ints | Bools) -> "Market":
        """Return a market of only these customers, with no targets."""
        return Market(self.space, self.points[members], self.weights[members], self.kept_lengths[members])

    def nearest(self, centres: Floats) -> tuple[Ints, Floats]:
        """Return each customer's nearest centre, or -1 for a kept site, and how far that is."""
        if not len(centres):
            return np.full(len(self), -1), self.kept_lengths
        owners, lengths = nearest(self.space, centres, self.points)
        owners[self.kept_lengths < lengths] = -1
        return owners, np.minimum(lengths, self.kept_lengths)

    def lengths_with(self, centre: Floats, lengths: Floats) -> Floats:
        """Return how far each customer is from a centre, given `lengths`, once this one centre is added."""
        chords = self.space.chords(centre[None], self.points)[0]
        maybe_nearer = np.flatnonzero(chords < lengths)  # No arc is shorter than its chord.
        shortened = lengths.copy()
        shortened[maybe_nearer] = np.minimum(self.space.arcs(chords[maybe_nearer]), lengths[maybe_nearer])
        return shortened

    def cost(self, centres: Floats) -> float:
        """Return the sum of demand times length, with each customer served from its nearest site."""
        return float(weighted_sum(self.nearest(centres)[1], self.weights))

    def tallies(self, lengths: Floats, members: Ints | Bools | slice = slice(None)) -> Floats:
        """Return the cost, followed by each target's miss, for each row of `lengths`.

        `lengths` are those of the customers in `members`. The tallies of two sets of customers add up.

        A target for a share misses the demand beyond its radius. A target for all demand misses by the
        squared overshoot, which grows with the length and so shows which way to move.
        """
        weights = self.weights[members]
        misses = [
            weighted_sum(lengths > target.edge, weights)
            if target.share < 1
            else _overshoot(lengths, target.edge)
            for target in self.targets
        ]
        return np.stack([weighted_sum(lengths, weights), *misses], axis=-1)

    @cached_property
    def allowances(self) -> Floats:
        """The most that each tally may be, if the service is to be given."""
        spare = [1 - target.share + _ROUNDING if target.share < 1 else 0.0 for target in self.targets]
        return np.array([self.max_mean * (1 + _ROUNDING), *spare]) * self.weights.sum()

    def excess(self, tallies: Floats) -> Floats:
        """Return how far `tallies` exceed the allowances, in relative terms. 0 means that the service is
        given.
        """
        sizes = np.where((self.allowances > 0) & (self.allowances < np.inf), self.allowances, 1.0)
        over = np.subtract(
            tallies, self.allowances, out=np.zeros_like(tallies), where=tallies > self.allowances
        )
        return (over / sizes).sum(axis=-1)

    def is_served(self, centres: Floats) -> bool:
        """Return whether these centres, with the kept sites, give the service."""
        lengths = self.nearest(centres)[1]
        return bool(np.isfinite(lengths).all() and not self.excess(self.tallies(lengths)))

    def tightened(self, factor: float) -> "Market":
        """Return this market with the radius of each target for all demand multiplied by `factor`."""
        targets = [
            target._replace(radius=target.radius * factor) if target.share == 1 else target
            for target in self.targets
        ]
        return replace(self, targets=tuple(targets))

    def grouped(self, most: int) -> "Market":
        """Return a market of at most `most` customers, with each cluster's demand at one of its members."""
        if len(self) <= most:
            return self
        heads, groups = cluster(self.points, self.weights, most)
        at_heads = self.part(heads)
        return replace(
            self,
            points=at_heads.points,
            kept_lengths=at_heads.kept_lengths,
            weights=totals(groups, self.weights, len(heads)),
        )


def weighted_sum(values: Floats | Bools, weights: Floats) -> Floats:
    """Return `values @ weights`, but not by BLAS, whose threads take longer to wake than such a sum takes."""
    return np.einsum("...i,i->...", values, weights)


def _overshoot(lengths: Floats, edge: float) -> Floats:
    """Return the sum of the squared relative amounts by which `lengths` exceed `edge`."""
    return ((np.maximum(lengths - edge, 0) / (edge or 1.0)) ** 2).sum(axis=-1)


def nearest(space: Plane, centres: Floats, points: Floats) -> tuple[Ints, Floats]:
    """Return the index of the nearest centre to each point, and how far it is."""
    if len(centres) * len(points) > _MAX_CELLS // 4:
        chords, owners = KDTree(centres).query(points)
        return owners, space.arcs(chords)
    table = space.chords(points, centres)
    owners = table.argmin(axis=1)
    return owners, space.arcs(table[np.arange(len(points)), owners])


def within(space: Plane, centres: Floats, points: Floats, radius: float) -> Bools:
    """Return whether each centre (a row) has each point (a column) within the `radius`."""
    blocks = np.array_split(centres, 1 + len(centres) * len(points) // _MAX_CELLS)
    return np.vstack([space.chords(block, points) <= space.chord(radius) for block in blocks])


def cluster(points: Floats, weights: Floats, count: int) -> tuple[Ints, Ints]:
    """Divide the points into `count` clusters, by halving again and again the one that is most spread out.

    Returns:
        The point nearest to the middle of each cluster, and the cluster of each point.
    """

    def heap_entry(members: Ints) -> tuple[float, int, Ints]:
        spreads = norms(points[members] - weights[members] @ points[members] / weights[members].sum())
        spread = float(weights[members] @ spreads) if len(members) > 1 else 0.0
        return -spread, int(members[spreads.argmin()]), members

    heap = [heap_entry(np.arange(len(points)))]
    while len(heap) < count and heap[0][0] < 0:
        members = heapq.heappop(heap)[2]
        along = points[members, np.ptp(points[members], axis=0).argmax()]
        low = (along <= (along.min() + along.max()) / 2) & (along < along.max())
        for half in (members[low], members[~low]):
            heapq.heappush(heap, heap_entry(half))
    groups = np.empty(len(points), np.int64)
    for number, (_, _, members) in enumerate(heap):
        groups[members] = number
    return np.array([head for _, head, _ in heap]), groups
