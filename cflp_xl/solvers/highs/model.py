"""A linear or mixed-integer program as sparse arrays, and the result of solving one."""

from collections.abc import Callable
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from cflp_xl.model.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csc_array

OnIncumbent: TypeAlias = Callable[[float, Floats], None]  # Called with a better objective and its values.
OnBound: TypeAlias = Callable[[float], None]  # Called with a higher lower bound.


class Constraints(NamedTuple):
    """The rows `lower` <= `matrix` x <= `upper`."""

    matrix: "csc_array"
    lower: Floats
    upper: Floats


class LinearModel(NamedTuple):
    """Minimise `offset` + `objective` x, subject to `constraints` and `lower` <= x <= `upper`.

    `integer` marks the columns that must be whole numbers. None makes it a linear program.
    """

    objective: Floats
    constraints: Constraints
    lower: Floats
    upper: Floats
    integer: Bools | None = None
    offset: float = 0.0

    @property
    def is_mixed_integer(self) -> bool:
        return self.integer is not None and bool(self.integer.any())

    def with_columns(self, columns: Ints) -> "LinearModel":
        """The model with only these columns, as if the others were fixed at 0."""
        return LinearModel(
            self.objective[columns],
            self.constraints._replace(matrix=self.constraints.matrix[:, columns]),
            self.lower[columns],
            self.upper[columns],
            None if self.integer is None else self.integer[columns],
            self.offset,
        )


class ConstraintBuilder:
    """Collects a model's rows, a block at a time."""

    def __init__(self) -> None:
        self.row_count = 0
        self._entries: list[tuple[np.ndarray, ...]] = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
        self._limits: list[Floats] = [np.zeros((2, 0))]

    def add(
        self,
        count: int,
        *terms: tuple[ArrayLike, ArrayLike, ArrayLike],
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> slice:
        """Add `count` rows between `lower` and `upper`, and return their place among all the rows.

        Each term is (rows, columns, coefficients), with rows counted from the first new one. The three are
        broadcast together, and coefficients that fall in the same place are summed.
        """
        first = self.row_count
        for rows, columns, coefficients in terms:
            self._entries.append(tuple(np.broadcast_arrays(np.add(rows, first), columns, coefficients)))
        self._limits.append(np.array([np.broadcast_to(lower, count), np.broadcast_to(upper, count)], float))
        self.row_count += count
        return slice(first, self.row_count)

    def build(self, column_count: int) -> Constraints:
        """All the rows that were added, for a model with this many columns."""
        from scipy.sparse import csc_array  # Slow to import, and most solves never need it.

        rows, columns, values = (
            np.concatenate(part, axis=None, dtype=dtype)
            for part, dtype in zip(zip(*self._entries, strict=True), (np.int32, np.int32, float), strict=True)
        )
        matrix = csc_array((values, (rows, columns)), (self.row_count, column_count))
        matrix.eliminate_zeros()
        return Constraints(matrix, *np.hstack(self._limits))


class Status(Enum):
    """How a solve ended."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    STOPPED = auto()  # By the clock, or by a limit among the options.
    FAILED = auto()  # HiGHS met numerical trouble.


class Result(NamedTuple):
    """The best solution that HiGHS found, if any, and a lower bound on the objective.

    The duals are given only for a linear program that was solved to optimality. A row's dual is the change
    in the objective for each unit that the row's binding limit rises.
    """

    status: Status
    values: Floats | None = None
    objective: float = np.inf
    bound: float = -np.inf
    row_duals: Floats | None = None
    reduced_costs: Floats | None = None
