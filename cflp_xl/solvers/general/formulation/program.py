"""A mixed-integer program under construction, whose variables and rows come in named blocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from cflp_xl.model.arrays import Ints
from cflp_xl.solvers.highs.model import ConstraintBuilder

# Says what each member of a block is about: for each key, a list of names and each member's index in it.
Keys: TypeAlias = Sequence[tuple[Sequence[str], np.ndarray]]
Term: TypeAlias = tuple[ArrayLike, ArrayLike, ArrayLike]  # Rows within a block, columns and coefficients.


class Tier(IntEnum):
    """How far-reaching a variable is. The search decides the higher tiers first."""

    CONTINUOUS = 0
    DETAIL = 1  # One customer's source, one counted lane, or a number of loads.
    DESIGN = 2  # A facility, a lane with a fixed cost, a setup, or a step of a cost.
    UPSTREAM = 3  # A facility or a lane that supplies facilities. These make most of the relaxation's gap.


class Source(NamedTuple):
    """The column of a standard table that sets a block's limits, with each row's index in its array.

    For Constraints and Step costs, which are not expanded, the index is the row of the table.
    """

    table: str
    header: str
    elements: tuple[Ints, ...]


@dataclass(frozen=True)
class Block:
    """Some consecutive variables or rows of one kind."""

    name: str
    span: slice
    keys: Keys
    source: Source | None = None

    def labels(self, member: int) -> list[str]:
        """The names that say what one member is about, counted from the block's first."""
        return [name for names, indices in self.keys if (name := names[indices[member]])]


class Link(NamedTuple):
    """The rows x <= (the upper bound of x) y, for some `columns` x and their binary `switches` y.

    A link that is not `required` only tightens the relaxation, as other rows imply it for a whole y.
    """

    columns: Ints
    switches: Ints
    required: bool


class Program:
    """Minimises a cost, over variables that each lie between 0 and a finite upper bound."""

    def __init__(self, quantity_scale: float) -> None:
        """`quantity_scale` is a typical quantity of goods, by which the continuous variables are scaled."""
        self.quantity_scale = quantity_scale
        self.column_count = 0
        self.column_blocks: list[Block] = []
        self.row_blocks: list[Block] = []
        self.uppers: list[np.ndarray] = []
        self.scales: list[np.ndarray] = []
        self.tiers: list[np.ndarray] = []
        self.costs: list[tuple[np.ndarray, ...]] = []
        self.constant_cost = 0.0
        self.links: list[Link] = []
        self.constraints = ConstraintBuilder()

    def variables(
        self,
        name: str,
        keys: Keys,
        upper: ArrayLike = 1.0,
        tier: Tier | np.ndarray = Tier.CONTINUOUS,
        scale: float | None = None,
    ) -> Ints:
        """Add a block of variables, and return their columns. Any tier but CONTINUOUS makes them whole.

        `scale` is a typical value of a continuous variable that is not a quantity of goods.
        """
        count, first = len(keys[0][1]), self.column_count
        self.column_count += count
        self.column_blocks.append(Block(name, slice(first, first + count), keys))
        if scale is None:
            scale = self.quantity_scale if tier is Tier.CONTINUOUS else 1.0
        self.uppers.append(np.broadcast_to(np.asarray(upper, float), count))
        self.scales.append(np.broadcast_to(scale, count))
        self.tiers.append(np.broadcast_to(np.asarray(tier, np.int8), count))
        return np.arange(first, first + count)

    def rows(
        self,
        name: str,
        keys: Keys,
        *terms: Term,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        source: Source | None = None,
    ) -> Block:
        """Add a block of rows, each of which keeps the sum of its terms between `lower` and `upper`."""
        span = self.constraints.add(len(keys[0][1]), *terms, lower=lower, upper=upper)
        self.row_blocks.append(Block(name, span, keys, source))
        return self.row_blocks[-1]

    def add_cost(self, columns: ArrayLike, costs: ArrayLike) -> None:
        """Add to the cost of each unit of these variables."""
        self.costs.append(tuple(np.broadcast_arrays(columns, costs)))

    def link(self, columns: Ints, switches: Ints, *, required: bool = True) -> None:
        """Keep each of these variables at 0 unless its binary switch is 1."""
        self.links.append(Link(columns, switches, required))

    def switches_of(self, columns: Ints) -> Ints:
        """The switch of each of some linked variables, by its last link so far."""
        switches = np.zeros(self.column_count, np.int32)
        for link in self.links:
            switches[link.columns] = link.switches
        return switches[columns].astype(np.int64)

    def release_arrays(self) -> None:
        """Free the memory of the coefficients, once they are assembled. The named blocks remain."""
        self.uppers, self.scales, self.tiers, self.costs, self.links = [], [], [], [], []
        self.constraints = ConstraintBuilder()


def only(keys: Keys, members: np.ndarray) -> Keys:
    """The keys of some members of a block."""
    return [(names, indices[members]) for names, indices in keys]


def among(chosen: np.ndarray, rows: Ints, columns: Ints, coefficients: ArrayLike) -> Term:
    """The part of a term that falls in the `chosen` rows, which is a mask, with those rows numbered anew."""
    inside = chosen[rows]
    renumbered = np.cumsum(chosen) - 1
    return renumbered[rows[inside]], columns[inside], np.broadcast_to(coefficients, rows.shape)[inside]
