"""The planner's limits, each with its cell and with the rows of the program that it sets."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.model.network import Network
from cflp_xl.model.network.expansion.resolver import NO_ROW
from cflp_xl.solvers.general.diagnosis.relaxations import Relaxation
from cflp_xl.solvers.general.formulation.builders import facilities
from cflp_xl.solvers.general.formulation.program import Block, Source
from cflp_xl.solvers.general.formulation.variables import Variables

DEMAND = "min_fill"  # The kind of the limits that make demand be met. See `Relaxation`.
INITIAL_STOCK = "balance"
SINGLE_SOURCING = "single_sourcing"


@dataclass(frozen=True)
class Limit:
    """One cell that restricts a plan, or one customer's demand for a product in a period.

    Attributes:
        kind: The name of its block of rows.
        code: Tells it from the others of its kind. For a cell, it is as in `Sources.codes`.
        cell: Its name for the planner. A demand has none, as it may be the sum of many cells.
        value: The number in the cell, or None if it is a word or if it differs from row to row.
        subject: The names that all of its rows are about, such as a facility and a product.
        rows: Its rows of the program.
        element: For a demand, its customer, product and period. For a part of a cell's limit, its row.
    """

    kind: str
    table: str
    header: str
    code: int
    cell: str = field(default="", compare=False)
    value: float | None = field(default=None, compare=False)
    subject: tuple[str, ...] = field(default=(), compare=False)
    rows: Ints = field(default_factory=lambda: np.zeros(0, np.int64), compare=False)
    element: tuple[int, ...] = ()


def add_missing_rows(model: Variables, network: Network) -> None:
    """Add rows for the limits that the formulation meets by leaving variables out."""
    data, arcs = network.data, model.arcs
    closed = np.flatnonzero(~arcs.at(data.lanes.carries))
    index = arcs.lane[closed], arcs.product[closed], arcs.period[closed]
    model.program.rows(
        "closed_lane",
        model.lane_keys(index[0].astype(np.int64)),
        (np.arange(len(closed)), model.flow[closed], 1),
        upper=0,
        source=Source("Lanes", "Status", tuple(part.astype(np.int64) for part in index)),
    )
    with_rules_on_changes = copy(model)
    with_rules_on_changes.data = data
    facilities.changes(with_rules_on_changes)
    never = np.array([word == "never" for word in data.options.changes])[data.options.facility]
    option, period = np.nonzero(never[:, None] & (np.arange(data.shape[2]) > 0))
    rows, facility = np.arange(len(option)), data.options.facility[option]
    model.program.rows(
        "changes_never",
        [(data.names.facilities.names, facility)],
        (rows, model.open[option, period], 1),
        (rows, model.open[option, period - 1], -1),
        lower=0,
        upper=0,
        source=Source("Facilities", "Changes", (facility,)),
    )


def limits_in(block: Block, relaxation: Relaxation) -> Iterator[Limit]:
    """The limits that set the rows of a block."""
    network, source = relaxation.network, block.source
    if source is None or block.name == "demand" or block.span.start == block.span.stop:
        return
    members = np.arange(block.span.stop - block.span.start)
    if block.name == DEMAND:
        codes = np.ravel_multi_index(source.elements, network.data.demand.quantity.shape).tolist()
        elements = zip(*(part.tolist() for part in source.elements), strict=True)
        for row, code, element in zip((members + block.span.start)[:, None], codes, elements, strict=True):
            yield Limit(DEMAND, "Demand", "Demand", code, rows=row, element=element)
    elif block.name == SINGLE_SOURCING:  # It does not hold for a customer that stands for several.
        _, customer = block.keys[1]
        rows = members[np.bincount(relaxation.representative)[customer] == 1] + block.span.start
        cell = network.settings.cell(source.header)
        yield Limit(block.name, source.table, source.header, 0, cell, rows=rows)
    elif source.table == "Constraints":
        yield _constraint_limit(block, source, network)
    else:
        if block.name == INITIAL_STOCK:
            facility, product, period = source.elements
            members = members[(period == 0) & (network.data.inventory.initial_stock[facility, product] > 0)]
        yield from _cell_limits(block, source, members, network)


def _constraint_limit(block: Block, source: Source, network: Network) -> Limit:
    table, header, row = network.constraints, source.header, int(source.elements[0][0])
    if row >= len(table):
        table, header, row = network.step_costs, "Up to", row - len(table)
    measure = table["Measure"][row] or "flow"
    return Limit(
        "average_distance" if measure == "average distance" else block.name,
        table.schema.name,
        header,
        row,
        table.cell(row, header),
        float(table[header][row]),
        tuple(filter(None, [table["Name"][row] or measure])),
        np.arange(block.span.start, block.span.stop),
    )


def _cell_limits(block: Block, source: Source, members: Ints, network: Network) -> Iterator[Limit]:
    """A limit for each cell that gave a value to some of these members of a block."""
    sources, (table, header, elements) = network.data.sources, source
    index = tuple(part[members] for part in elements)
    codes = np.broadcast_to(sources.codes(table, header), sources.rows[table, header][1].shape)[index]
    values = _numbers(network, source, index)
    order = np.argsort(codes, kind="stable")
    distinct, starts = np.unique(codes[order], return_index=True)
    for code, same in zip(distinct.tolist(), np.split(order, starts)[1:], strict=True):
        if code == NO_ROW:  # Only Changes restricts a plan when it is blank.
            cell = network.settings.cell("Facility changes")
        else:
            cell = str(sources.cell(table, header, *(part[same[0]] for part in index)))
        value = float(values[same[0]]) if values is not None and np.ptp(values[same]) == 0 else None
        subject = tuple(
            names[indices[members[same[0]]]]
            for names, indices in block.keys
            if np.ptp(indices[members[same]]) == 0 and len(names) > 1
        )
        rows = members[same] + block.span.start
        yield Limit(block.name, table, header, code, cell, value, tuple(filter(None, subject)), rows)


def _numbers(network: Network, source: Source, index: tuple[Ints, ...]) -> Any:
    """The values of a column at an index, or None if it holds words."""
    if source.header in ("Status", "Changes"):
        return None
    data = network.data
    arrays = {
        "Facilities": data.options,
        "Production": data.processes,
        "Inventory": data.inventory,
        "Lanes": data.lanes.totals,
    }[source.table]
    column = getattr(arrays, source.header.lower().replace(" ", "_"))
    return column[index[: column.ndim]]
