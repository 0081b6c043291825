"""A sparse table of lanes, so that time and memory grow with the lanes that exist, not with m x n."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cflp_xl.model.arrays import LARGEST, Bools, Floats, Ints, floats, require
from cflp_xl.model.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Lanes:
    """A cost, a distance or a quantity for each lane, in compressed sparse column form.

    Make one with `Lanes.listed` or `Lanes.of`.

    Attributes:
        shape: The numbers of sites and of customers.
        starts: The lanes of customer j are `starts[j]:starts[j + 1]` of `sites` and `values`.
        sites: The site of each lane, rising within each customer.
        values: The value of each lane. With products, it may have a column for each.
    """

    shape: tuple[int, int]
    starts: Ints
    sites: Ints
    values: Floats

    def __post_init__(self) -> None:
        for array in (self.starts, self.sites, self.values):
            array.flags.writeable = False

    @classmethod
    def listed(
        cls, shape: tuple[int, int], sites: ArrayLike, customers: ArrayLike, values: ArrayLike
    ) -> "Lanes":
        """Make a table from a list of lanes in any order. No lane may be listed twice.

        Args:
            shape: The numbers of sites and of customers.
            sites: The index of each lane's site, counted from 0.
            customers: The index of each lane's customer.
            values: Each lane's value, or its row of values by product.
        """
        m, n = map(int, shape)
        rows, columns = _indices(sites, m, "site"), _indices(customers, n, "customer")
        numbers = floats(values, "The lanes' values", 1, 2)
        if not len(rows) == len(columns) == len(numbers):
            raise InputError("Give one site, one customer and one value for each lane.")
        keys = columns * m + rows
        order = np.argsort(keys, kind="stable")
        if len(twice := order[1:][np.diff(keys[order]) == 0]):
            raise InputError(f"The lane [{rows[twice[0]]}, {columns[twice[0]]}] stands more than once.")
        return cls((m, n), _starts(columns, n), rows[order], numbers[order])

    @classmethod
    def of(cls, dense: ArrayLike, absent: float = np.inf) -> "Lanes":
        """Make a table from the entries of the matrix `dense` that do not equal `absent`."""
        matrix = np.asarray(dense, np.float64)
        m, n = matrix.shape[:2]
        exists = matrix != absent if matrix.ndim == 2 else (matrix != absent).any(axis=2)
        customers, sites = np.divmod(np.flatnonzero(exists.T), m)
        return cls((m, n), _starts(customers, n), sites, matrix[sites, customers])

    @cached_property
    def customers(self) -> Ints:
        """The customer of each lane."""
        customers = np.repeat(np.arange(self.shape[1]), np.diff(self.starts))
        customers.flags.writeable = False
        return customers

    def dense(self, absent: float = np.inf) -> Floats:
        """Return the table as a read-only matrix, with `absent` where there is no lane."""
        shape = self.shape + self.values.shape[1:]
        matrix = np.full(shape, absent) if absent else np.zeros(shape)
        matrix[self.sites, self.customers] = self.values
        matrix.flags.writeable = False
        return matrix

    def at(self, sites: ArrayLike, customers: ArrayLike, absent: float = np.inf) -> Floats:
        """Return the value of each lane from `sites[k]` to `customers[k]`, or `absent` if there is none."""
        wanted = np.asarray(customers, np.int64) * self.shape[0] + np.asarray(sites, np.int64)
        found = np.full(wanted.shape + self.values.shape[1:], absent, np.float64)
        if len(self):
            places = np.minimum(np.searchsorted(self._keys, wanted), len(self) - 1)
            exists = self._keys[places] == wanted
            found[exists] = self.values[places[exists]]
        return found

    def where(self, keep: Bools) -> "Lanes":
        """Return a table of only those lanes for which the mask `keep` is true."""
        if keep.all():
            return self
        starts = _starts(self.customers[keep], self.shape[1])
        return Lanes(self.shape, starts, self.sites[keep], self.values[keep])

    def holding(self, values: ArrayLike) -> "Lanes":
        """Return a table of the same lanes, with `values` in place of the present ones."""
        return Lanes(self.shape, self.starts, self.sites, np.array(values, np.float64))

    @cached_property
    def _keys(self) -> Ints:
        """One rising number for each lane, for binary search."""
        return self.customers * self.shape[0] + self.sites

    def __len__(self) -> int:
        return len(self.sites)

    def __repr__(self) -> str:
        return "Lanes({} among {} sites and {} customers)".format(len(self), *self.shape)


def lane_table(given: Any, name: str, *ndims: int) -> Floats | Lanes:
    """Validate a caller's matrix, `Lanes` or SciPy sparse matrix. A sparse one is returned as `Lanes`.

    `name` is the argument's name, for errors. `ndims` are the numbers of dimensions allowed.
    """
    wanted = f"a number within {LARGEST:g} of 0, or inf to bar the lane"
    if hasattr(given, "tocsc") and given.ndim == 2:
        columns = given.tocsc(copy=True)
        columns.sum_duplicates()
        entries = columns.tocoo()
        given = Lanes.listed(given.shape, entries.row, entries.col, entries.data)
    if not isinstance(given, Lanes):
        matrix = floats(given, name, *ndims)
        require(matrix, _usable(matrix), name, wanted)
        return matrix
    if given.values.ndim + 1 not in ndims:
        raise InputError(f"{name} must hold one number for each lane.")
    values = given.values if given.values.ndim == 2 else given.values[:, None]
    if len(bad := np.argwhere(~_usable(values))):
        lane, column = bad[0]
        place = f"{name}[{given.sites[lane]}, {given.customers[lane]}]"
        raise InputError(f"{place} is {values[lane, column]:g}. Each must be {wanted}.")
    return given.where(values.min(axis=1) < np.inf)


def values_at(table: Floats | Lanes, sites: Ints, customers: Ints) -> Floats:
    """Return the value of each lane from `sites[k]` to `customers[k]`, from a dense or a sparse table."""
    return table.at(sites, customers) if isinstance(table, Lanes) else table[sites, customers]


def _usable(values: Floats) -> Bools:
    return ((values >= -LARGEST) & (values <= LARGEST)) | np.isposinf(values)


def _indices(given: ArrayLike, count: int, kind: str) -> Ints:
    """Validate a list of indices from 0 to `count` - 1."""
    indices = np.asarray(given)
    whole = indices.dtype.kind in "iu" or not indices.size
    if indices.ndim != 1 or not whole or ((indices < 0) | (indices >= count)).any():
        raise InputError(f"Each lane's {kind} must be an index from 0 to {count - 1}.")
    return indices.astype(np.int64)


def _starts(customers: Ints, n: int) -> Ints:
    """Return where each customer's lanes begin, given the customer of each lane."""
    return np.concatenate([[0], np.cumsum(np.bincount(customers, minlength=n))])
