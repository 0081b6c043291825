"""Warns of mappings that can be read, but may well not mean what the planner thinks."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.model.network import schema
from cflp_xl.reading.lines import IGNORE
from cflp_xl.reading.standard.core.cells import texts
from cflp_xl.reading.standard.core.mappings import range_text
from cflp_xl.reading.standard.core.parts import Part
from cflp_xl.reading.standard.core.rows import TOTAL
from cflp_xl.reading.standard.core.state import State, how_to_map
from cflp_xl.reading.tables.sheet import BLANK, NUMBER

_BLANK_MEANS = {"Unit cost": "making it is free", "Capacity": "it has no limit"}
_COSTS_PER_UNIT = {schema.LANES: ("Unit cost", "Rate"), schema.FACILITIES: ("Handling cost",)}


def warn_of_blanks_in_production(parts: Sequence[Part], state: State) -> None:
    """Warn where a range of costs or capacities has a blank for something that another range lets be made.

    To its author, such a blank tends to mean that it cannot be made there.
    """
    if not any(_rows_of_kind(part, header, BLANK) for part in parts for header in _BLANK_MEANS):
        return
    keyed = [(part, _keys_of_rows(part)) for part in parts]
    numbered = {
        header: {keys[row] for part, keys in keyed for row in _rows_of_kind(part, header, NUMBER)}
        for header in _BLANK_MEANS
    }
    made = set.union(*numbered.values())
    for header, meaning in _BLANK_MEANS.items():
        lacking = made - numbered[header]
        for part, keys in keyed:
            if rows := [row for row in _rows_of_kind(part, header, BLANK) if keys[row] in lacking]:
                more = f" So are {len(rows) - 1:,} more." if len(rows) > 1 else ""
                state.faults.warn(
                    f"The {header} in {part.cell_name(rows[0], header)} is blank, so {meaning}, unless a "
                    f"more general row says otherwise.{more} If it cannot be made there, type 0 as its "
                    "Capacity."
                )


def _rows_of_kind(part: Part, header: str, kind: int) -> list[int]:
    if header not in part.columns:
        return []
    cells = part.columns[header]
    return np.flatnonzero(cells.sheet.kinds[cells.rows, cells.columns] == kind).tolist()


def _keys_of_rows(part: Part) -> list[tuple[str, ...]]:
    """The keys of each row, in lower case and in the order of the schema."""
    columns = []
    for header in (key.header for key in part.table.keys):
        constant = part.constants[header].value if header in part.constants else ""
        names = texts(part.columns[header]) if header in part.columns else [constant] * len(part)
        columns.append([name.casefold() for name in names])
    return list(zip(*columns, strict=True))


def warn_of_spreading_units(parts: Sequence[Part], state: State) -> None:
    """Warn where a clause such as "Unit=Weight" on some limits also changes the costs of another range."""
    for table, headers in _COSTS_PER_UNIT.items():
        own = [part for part in parts if part.table is table]
        units = [part.constants["Unit"] for part in own if "Unit" in part.constants]
        without_unit = [part for part in own if "Unit" not in {*part.columns, *part.constants}]
        costs = [(h, part.columns[h]) for part in without_unit for h in headers if h in part.columns]
        if units and costs:
            (header, cells), unit = costs[0], units[0]
            state.faults.warn(
                f"{unit.source} also makes the {header} in {range_text(cells.area)} a cost per unit of "
                f'{unit.value}, where both cover the same goods. If that is meant, add "; Unit={unit.value}" '
                'to the role of the costs too. If not, use the limits as "Constraints: Max" instead.'
            )


def warn_of_cut_ranges(state: State) -> None:
    """Warn where unread numbers touch a mapped range, as when a table has grown past its end.

    A factor that nothing has taken gets a warning too.
    """
    for mapping in state.mappings:
        if mapping.role is None and not mapping.is_used:
            state.faults.warn(f"The factor in {mapping.source} is for no column that is read. Clear it.")
        if mapping.ignores and mapping.area.sheet in state.sheets:
            state.sheets[mapping.area.sheet].use(*state.sheets[mapping.area.sheet].inside(mapping.area))
    for mapping in state.mappings:
        if not (mapping.role and mapping.role.table) or mapping.area.sheet not in state.sheets:
            continue
        sheet = state.sheets[mapping.area.sheet]
        for view in (sheet, sheet.turned):
            rows, columns = view.inside(mapping.area)
            if len(rows) < 2 or not columns or rows[-1] + 1 >= view.height:
                continue
            if view.flipped and len(rows) == 2 and view.kinds[rows[0], columns[-1]] != NUMBER:
                continue  # It is one column with its labels, and the next column is another matter.
            beyond = rows[-1] + 1
            unread = (view.kinds[beyond, columns] == NUMBER) & ~view.used[beyond, columns]
            labels = (view.text(beyond, column) for column in range(columns[0] + 1))
            if unread.any() and not any(map(TOTAL.fullmatch, labels)):
                area = view.area([beyond], columns)
                state.faults.warn(
                    f"{range_text(mapping.area)} is mapped, but the numbers next to it in {range_text(area)} "
                    f"are not read. If they belong to it, widen the range in {mapping.source}. If not, type "
                    f"theirs in a spare row and {how_to_map(area, IGNORE)}."
                )
