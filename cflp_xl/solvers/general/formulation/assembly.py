"""Assembles a program's blocks into sparse arrays, scaled so that a solver's tolerances suit any units."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csc_array, vstack

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.solvers.general.formulation.program import Program, Tier
from cflp_xl.solvers.highs.model import Constraints, LinearModel

NO_SWITCH = -1
_TYPICAL_COST = 16.0  # What the median cost is scaled to.


@dataclass(frozen=True)
class SwitchedModel:
    """A mixed-integer program in which a variable may have a binary switch: x <= (its upper bound) x switch.

    Those links are not among the rows of `linear`. There are as many of them as flows, so a search does
    better to treat them as bounds.

    Attributes:
        linear: The program without the links. Every variable has finite bounds.
        switch: For each column, the column of its switch, or NO_SWITCH.
        link_required: For each column, whether its link is needed for a correct model.
        tier: For each column, its `Tier`.
    """

    linear: LinearModel
    switch: np.ndarray
    link_required: np.ndarray
    tier: np.ndarray

    def with_links_as_rows(self, *, only_required: bool = False) -> LinearModel:
        """The whole program, for a general solver. The links follow the other rows, in order of column."""
        linked = np.flatnonzero(self.linked(only_required=only_required))
        links = link_rows(linked, self.switch[linked], self.linear.upper)
        return self.linear._replace(constraints=stacked(self.linear.constraints, links))

    def linked(self, *, only_required: bool = False) -> np.ndarray:
        """Which columns have a link."""
        return self.link_required if only_required else self.switch != NO_SWITCH

    def with_columns(self, columns: Ints) -> "SwitchedModel":
        """The model with only these columns, among which must be their switches, as if the others were 0."""
        positions = np.full(len(self.switch) + 1, NO_SWITCH)  # The last entry is for NO_SWITCH itself.
        positions[columns] = np.arange(len(columns))
        linear, switch = self.linear.with_columns(columns), positions[self.switch[columns]]
        return SwitchedModel(linear, switch, self.link_required[columns], self.tier[columns])

    def changed(self, **fields: object) -> "SwitchedModel":
        """A copy with some fields of `linear` replaced."""
        return replace(self, linear=self.linear._replace(**fields))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Scaling:
    """A value, a row's activity or a cost in the planner's units is the scaled one times these."""

    columns: Floats
    rows: Floats
    cost: float


def link_rows(columns: Ints, switches: Ints, upper: Floats) -> Constraints:
    """The rows x - (the upper bound of x) x switch <= 0."""
    count = len(columns)
    entries = (
        np.append(np.ones(count), -upper[columns]),
        (np.tile(np.arange(count), 2), np.append(columns, switches)),
    )
    return Constraints(csc_array(entries, (count, len(upper))), np.full(count, -np.inf), np.zeros(count))


def stacked(first: Constraints, second: Constraints) -> Constraints:
    """The rows of both, in order."""
    matrix = vstack([first.matrix, second.matrix], format="csc")
    return Constraints(matrix, np.append(first.lower, second.lower), np.append(first.upper, second.upper))


def assemble(program: Program) -> SwitchedModel:
    """The program in the planner's units. A variable keeps its last link, and earlier ones become rows."""
    count = program.column_count
    upper, tier = np.concatenate(program.uppers), np.concatenate(program.tiers)
    objective = np.zeros(count)
    for columns, costs in program.costs:
        objective += np.bincount(columns.ravel(), costs.ravel(), count)
    switch, required = np.full(count, NO_SWITCH, np.int32), np.zeros(count, bool)
    for link in program.links:
        displaced = link.columns[required[link.columns]]
        if len(displaced):
            rows = np.arange(len(displaced))
            keys = [([str(column + 1) for column in displaced.tolist()], rows)]
            program.rows(
                "link", keys, (rows, displaced, 1), (rows, switch[displaced], -upper[displaced]), upper=0
            )
        switch[link.columns], required[link.columns] = link.switches, link.required
    constraints = program.constraints.build(count)
    linear = LinearModel(
        objective, constraints, np.zeros(count), upper, tier != Tier.CONTINUOUS, program.constant_cost
    )
    return SwitchedModel(linear, switch, required, tier)


def scaled(model: SwitchedModel, program: Program) -> tuple[SwitchedModel, Scaling]:
    """The model scaled by powers of two, which round nothing. The matrix is scaled in place.

    Each row is scaled so that its largest coefficient on a quantity, or else on any variable, is near 1.
    """
    linear = model.linear
    matrix, row_lower, row_upper = linear.constraints
    columns = _power_of_two(np.concatenate(program.scales))
    entry_counts = np.diff(matrix.indptr)
    matrix.data *= np.repeat(columns, entry_counts)
    on_quantities, on_any = np.zeros(len(row_lower)), np.zeros(len(row_lower))
    is_quantity = np.repeat(model.tier == Tier.CONTINUOUS, entry_counts)
    magnitudes, on_whole = np.abs(matrix.data), np.flatnonzero(~is_quantity)
    np.maximum.at(on_any, matrix.indices[on_whole], magnitudes[on_whole])
    magnitudes[on_whole] = 0.0
    np.maximum.at(on_quantities, matrix.indices, magnitudes)
    rows = _power_of_two(np.where(on_quantities > 0, on_quantities, np.where(on_any > 0, on_any, 1.0)))
    matrix.data /= rows[matrix.indices]
    objective = linear.objective * columns
    sizes = np.abs(objective[objective != 0])
    cost = float(_power_of_two(np.median(sizes) / _TYPICAL_COST)) if len(sizes) else 1.0
    scaled_model = model.changed(
        objective=objective / cost,
        constraints=Constraints(matrix, row_lower / rows, row_upper / rows),
        upper=linear.upper / columns,
        offset=linear.offset / cost,
    )
    return scaled_model, Scaling(columns, rows, cost)


def _power_of_two(values: Floats) -> Floats:
    exponents = np.log2(values, out=np.empty(np.shape(values)))
    return np.exp2(np.rint(exponents, out=exponents), out=exponents)
