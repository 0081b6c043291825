"""Reads the table Settings: a name with its value beside it in each row, or names over one row of values."""

import numpy as np

from cflp_xl.model.network.schema import SETTINGS, is_note, spelling
from cflp_xl.model.network.table import advice_on_header
from cflp_xl.reading.detection.settings.find_settings import setting_named
from cflp_xl.reading.lines import IGNORE
from cflp_xl.reading.standard.core.finding import Found
from cflp_xl.reading.standard.core.mappings import Mapping
from cflp_xl.reading.standard.core.parts import Cells, Part
from cflp_xl.reading.standard.core.roles import role_name
from cflp_xl.reading.standard.core.state import State, how_to_map
from cflp_xl.reading.standard.layout import VALUE_STEPS
from cflp_xl.reading.tables.sheet import BLANK, CellRef, Sheet

_NAME_HEADERS = {"setting", "settings", "parameter", "parameters", "name", "key", "option"}
_MOST_ROWS, _MOST_COLUMNS = 300, 60

# The settings of the other layouts that the standard tables state elsewhere.
_OPEN = "a row of Constraints with the Measure open"
_ELSEWHERE = {
    **dict.fromkeys(("max sites", "min sites", "exact sites", "site count"), _OPEN),
    **dict.fromkeys(("rate", "inbound rate", "direct rate"), "the column Rate of Lanes"),
    **dict.fromkeys(("must open", "must close"), "the column Status of Facilities"),
    **dict.fromkeys(("service level", "max distance"), "a row of Constraints with the Measure served"),
    "max average distance": "a row of Constraints with the Measure average distance",
    "shortage cost": "the column Shortage cost of Demand",
    **{
        name: f"the column {name.capitalize()} of Facilities"
        for name in ("capacity", "fixed cost", "open today")
    },
}


def read_settings(tables: list[Found], state: State) -> Part:
    """The settings of all these ranges, and the cells that are mapped to settings, as a part with one row."""
    part = Part(SETTINGS, {})
    for mapping in state.mappings:
        if mapping.role and mapping.role.table is SETTINGS and mapping.role.column:
            _add_mapped(part, mapping, mapping.role.column.header, state)
    for found in tables:
        state.show(found.area, "Settings", found.mapping)
        for label, value in _pairs(_labels(state.sheet(found.area.sheet), found)):
            _add_labelled(part, label, value, state)
    return part


def _labels(sheet: Sheet, found: Found) -> list[CellRef]:
    """The cells of the line that names the most settings, in the view in which their values are beside."""
    best: tuple[tuple[int, int], list[CellRef]] = ((0, 0), [])
    for view in (sheet, sheet.turned):
        rows, columns = view.inside(found.area)
        for column in columns[:_MOST_COLUMNS]:
            refs = [view.at(row, column) for row in rows[:_MOST_ROWS]]
            known = [ref for ref in refs if SETTINGS.find(ref.text) or spelling(ref.text) == "setting"]
            with_values = sum(ref.moved(right=1).kind != BLANK for ref in known)
            is_headed = any(spelling(ref.text) == "setting" for ref in known) and not view.flipped
            if (score := (len(known) + is_headed, with_values)) > best[0]:
                best = score, refs
    rows, columns = sheet.inside(found.area)
    filled = [column for column in columns if sheet.kinds[rows, column].any()]
    return best[1] or [sheet.at(row, column) for column in filled[:1] for row in rows[:_MOST_ROWS]]


def _pairs(labels: list[CellRef]) -> list[tuple[CellRef, CellRef]]:
    """Each label with its value: the next cell, unless a header row says where the values are."""
    for position, ref in enumerate(labels):
        if spelling(ref.text) in _NAME_HEADERS:
            for step in VALUE_STEPS:
                if spelling(ref.moved(right=step).text) in ("value", "values"):
                    return [(label, label.moved(right=step)) for label in labels[position + 1 :]]
    return [(label, label.moved(right=1)) for label in labels]


def _add_labelled(part: Part, label: CellRef, value: CellRef, state: State) -> None:
    if value.kind == BLANK or is_note(label.text):
        return
    area = label.sheet.area([label.row], sorted([label.column, value.column]))
    mapping = next((m for m in state.mappings if m.area.meets(area) and not _is_a_table(m)), None)
    if mapping and mapping.role:
        return  # It is ignored, or has another role.
    label.use()
    value.use()
    column = SETTINGS.find(label.text)
    state.show(
        area, role_name(SETTINGS, column.header) if column else "not a setting", mapping, doubtful=not column
    )
    if column is not None:
        _add(part, column.header, label, value, mapping, state)
    elif label.kind == BLANK:
        state.faults.add(f'{value.address} holds "{value.text}", but {label.address} names no setting.')
    else:
        elsewhere = _ELSEWHERE.get(setting_named(label.text) or "")
        advice = (
            f"In the standard tables, that is {elsewhere}."
            if elsewhere
            else advice_on_header(SETTINGS, label.text)
        )
        state.faults.add(
            f'{label.address} holds "{label.text}", which is no setting. {advice} To leave it out, '
            f"{how_to_map(area, IGNORE)}."
        )


def _is_a_table(mapping: Mapping) -> bool:
    return bool(mapping.role and mapping.role.table and mapping.role.column is None)


def _add_mapped(part: Part, mapping: Mapping, name: str, state: State) -> None:
    """Add a setting whose range is its value, perhaps after its label."""
    mapping.is_used = True
    sheet = state.sheet(mapping.area.sheet)
    rows, columns = sheet.inside(mapping.area)
    if len(rows) * len(columns) not in (1, 2):
        state.faults.add(f"{mapping.source} is for a setting, which is one cell. Give the cell of its value.")
        return
    value = sheet.at(rows[-1], columns[-1])
    sheet.use(rows, columns)
    state.show(mapping.area, role_name(SETTINGS, name), mapping)
    _add(part, name, value.moved(right=-1) if len(rows) == 1 else value.moved(down=-1), value, mapping, state)


def _add(
    part: Part, name: str, label: CellRef, value: CellRef, mapping: Mapping | None, state: State
) -> None:
    value = value.upright
    if mapping:
        mapping.is_used = True
    if name not in part.columns:
        rows, columns = np.array([value.row]), np.array([value.column])
        part.columns[name] = Cells(
            value.sheet, rows, columns, label.upright, mapping.times if mapping else None
        )
    elif (earlier := part.columns[name].ref(0)).text.casefold() != value.text.casefold():
        state.faults.add(f"{earlier.address} and {value.address} give {name} different values. Keep one.")
