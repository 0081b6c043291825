"""Takes out of a program each quantity that is a fixed multiple of a binary.

Under single sourcing a delivery is the whole demand times the binary that chooses its source. That makes a
row for every delivery, and a switch for every source, which the search could never leave out of its core. So
the binary takes the place of its deliveries, with their costs, their rows and their link to the facility.
The search then prices it like any delivery. It stays a whole variable, but only the leaves see that.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.general.formulation.assembly import NO_SWITCH, SwitchedModel
from cflp_xl.solvers.general.formulation.program import Tier
from cflp_xl.solvers.highs.model import Constraints, LinearModel, Result

_ROUNDING = 1e-9  # The share by which a quantity's upper bound may fall short of its multiple.


class _Multiples(NamedTuple):
    """The `rows` that each say: quantity = factor x binary."""

    rows: Ints
    quantities: Ints
    binaries: Ints
    factors: Floats

    def only(self, members: Ints | Bools) -> "_Multiples":
        return _Multiples._make(field[members] for field in self)


class Presolved:
    """A program without those quantities, and the way back to the original.

    Attributes:
        model: The smaller program, or the original itself if it has no such quantity.
    """

    def __init__(self, original: SwitchedModel) -> None:
        self.model = original
        self._has_row = np.ones(len(original.linear.constraints.lower), bool)
        self._has_column = np.ones(len(original.tier), bool)
        self._expansion: csc_array | None = None  # The original's values are this times the smaller one's.
        if (original.tier == Tier.DETAIL).any() and len((multiples := _find_multiples(original)).rows):
            self._substitute(original, multiples)

    def restricted(self, values: Floats | None) -> Floats | None:
        """Values for the original's columns, as values for the smaller program."""
        return None if values is None else values[self._has_column]

    def restored(self, result: Result) -> Result:
        """A result of the smaller program, as one of the original."""
        if self._expansion is None or result.values is None:
            return result
        row_duals = None
        if result.row_duals is not None:
            row_duals = np.zeros(len(self._has_row))
            row_duals[self._has_row] = result.row_duals
        return result._replace(values=self._expansion @ result.values, row_duals=row_duals)

    def _substitute(self, original: SwitchedModel, multiples: _Multiples) -> None:
        rows, quantities, binaries, factors = multiples
        self._has_row[rows] = self._has_column[quantities] = False
        kept, position = np.flatnonzero(self._has_column), np.cumsum(self._has_column) - 1
        sources, weights = position.copy(), np.ones(len(position))
        sources[quantities], weights[quantities] = position[binaries], factors
        entries = weights, (np.arange(len(sources), dtype=np.int32), sources.astype(np.int32))
        self._expansion = expansion = csc_array(entries, (len(sources), len(kept)))

        linear = original.linear
        upper, switch = linear.upper.copy(), original.switch.copy()
        tier, link_required = original.tier.copy(), original.link_required.copy()
        upper[binaries[linear.upper[quantities] < factors * (1 - _ROUNDING)]] = 0.0
        switch[binaries], tier[binaries] = switch[quantities], Tier.CONTINUOUS
        link_required[binaries[link_required[quantities]]] = True
        matrix, row_lower, row_upper = linear.constraints
        matrix = matrix[self._has_row] @ expansion
        matrix.sort_indices()
        assert linear.integer is not None
        smaller = LinearModel(
            expansion.T @ linear.objective,
            Constraints(matrix, row_lower[self._has_row], row_upper[self._has_row]),
            linear.lower[kept],
            upper[kept],
            linear.integer[kept],
            linear.offset,
        )
        switch = np.where(switch == NO_SWITCH, NO_SWITCH, position[switch])
        self.model = SwitchedModel(smaller, switch[kept], link_required[kept], tier[kept])


def _find_multiples(model: SwitchedModel) -> _Multiples:
    """The rows by which a quantity can be replaced. All the quantities of one binary have the same switch."""
    matrix, row_lower, row_upper = model.linear.constraints
    entry_counts = np.bincount(matrix.indices, minlength=len(row_lower))
    rows = np.flatnonzero((entry_counts == 2) & (row_lower == 0) & (row_upper == 0))
    pairs = matrix[rows].tocsr()  # Quantities are made before details, so each row has its quantity first.
    (quantities, binaries), (own, other) = pairs.indices.reshape(-1, 2).T, pairs.data.reshape(-1, 2).T
    found = _Multiples(rows, quantities, binaries, -other / own)

    is_binary_detail = (model.tier == Tier.DETAIL) & (model.linear.upper == 1)
    is_binary_detail[model.switch[model.switch != NO_SWITCH]] = False  # Others depend on it as a switch.
    is_in_one_pair = np.bincount(quantities, minlength=len(model.tier)) == 1
    is_replaceable = is_in_one_pair & (model.tier == Tier.CONTINUOUS)
    found = found.only(is_replaceable[quantities] & is_binary_detail[binaries] & (found.factors > 0))
    highest_switch = np.full(len(model.tier), NO_SWITCH, model.switch.dtype)
    np.maximum.at(highest_switch, found.binaries, model.switch[found.quantities])
    return found.only(model.switch[found.quantities] == highest_switch[found.binaries])
