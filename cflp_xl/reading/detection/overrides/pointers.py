"""Turns flags and workbook names into pointers: ranges whose role the planner has stated."""

from collections.abc import Sequence
from typing import NamedTuple

from cflp_xl.cells.address import LAST_COLUMN, LAST_ROW, area_name, parse_area
from cflp_xl.cells.grid import Area, Grid, Source
from cflp_xl.cells.template import FORMAT_NAME
from cflp_xl.model import InputError
from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.settings.find_settings import setting_named
from cflp_xl.reading.lines import PERIOD, ROLES
from cflp_xl.reading.log import Log
from cflp_xl.reading.options import RANGES, ReadOptions
from cflp_xl.reading.tables.names import likely_name

_ROLES = {words.words(role): role for role in ROLES}


class Pointer(NamedTuple):
    """A range with its role. `called` is how messages speak of it.

    With `alone` it rules out every other table for that role, as --costs does. `is_name` marks a workbook
    name.
    """

    area: Area
    role: str
    called: str
    alone: bool = False
    is_name: bool = False


def role_named(text: str, where: str) -> str:
    """Return the role that `text` spells, or raise an InputError that names `where` it was typed.

    A period keeps its name, as in "period 2".
    """
    first, _, rest = text.strip().partition(" ")
    if first.casefold() == PERIOD and rest.strip():
        return f"{PERIOD} {rest.strip()}"
    if role := _ROLES.get(words.words(text)) or setting_named(text) or words.field_of(text):
        return role
    match = likely_name(text, ROLES)
    cure = (
        f'If you mean "{match}", spell it so' if match else f"The roles are {join_names(ROLES, len(ROLES))}"
    )
    raise InputError(f'{where}: there is no role "{text}". {cure}.')


def named_range(source: Source, name: str) -> Area | None:
    """The range of a workbook name, in any case, or None."""
    return next((area for other, area in source.names.items() if other.casefold() == name.casefold()), None)


def find_pointers(source: Source, options: ReadOptions, log: Log) -> list[Pointer]:
    """Collect the pointers of the flags, and then of the workbook's names.

    Of two that share cells, the first holds.
    """
    pointers = [
        Pointer(_area(text, source, "--use"), role_named(role, f'--use "{text}={role}"'), "--use")
        for text, role in dict(options.uses).items()
    ]
    names, defined = [], {name.casefold() for name in source.names}
    if named_range(source, FORMAT_NAME) and not any(
        named_range(source, choice.name) for choice in RANGES.values()
    ):
        defined = set()  # Our sheet Inputs was deleted, and its names with it.
    for role, choice in RANGES.items():
        if (text := getattr(options, choice.option)) is not None:
            pointers.append(Pointer(_area(text, source, choice.flag), role, choice.flag, alone=True))
        elif area := named_range(source, choice.name):
            called = f"the name {choice.name}"
            names.append(
                Pointer(on_sheet(area, source.grids, called), role, called, alone=True, is_name=True)
            )
        elif choice.name.casefold() in defined:
            log.warn(f"The name {choice.name} points at no single range, and is left out.")
    return pointers + names


def _area(text: str, source: Source, flag: str) -> Area:
    """The range that the value of a flag stands for: a workbook name, a whole sheet or an address."""
    area = named_range(source, text.strip()) or whole_sheet(text, source.grids) or parse_area(text)
    if area is None:
        raise InputError(f'{flag} "{text}" is not a range. Write it like Sheet1!B2:I7.')
    return on_sheet(area, source.grids, flag)


def whole_sheet(name: str, grids: Sequence[Grid]) -> Area | None:
    """The range of all cells of the sheet called `name`, or None if there is no such sheet."""
    sheet = sheet_called(name.strip().strip("'!"), grids)
    return Area(sheet, 1, 1, LAST_ROW, LAST_COLUMN) if sheet else None


def sheet_called(name: str, grids: Sequence[Grid]) -> str | None:
    """The sheet that goes by `name`: in full, within its file, or as a file with or without its ending."""
    for spelling in (
        lambda grid: grid.sheet,
        lambda grid: grid.tab,
        lambda grid: grid.file or None,
        lambda grid: (grid.file or (grid.separator and grid.sheet)).rpartition(".")[0] or None,
    ):
        if found := [grid.sheet for grid in grids if (spelling(grid) or "?").casefold() == name.casefold()]:
            return found[0]
    return None


def on_sheet(area: Area, grids: Sequence[Grid], called: str) -> Area:
    """Return `area` with its sheet spelt as the workbook spells it, or raise InputError.

    An area with no sheet is on the only sheet of inputs, if there is just one.
    """
    filled = [grid.sheet for grid in grids if len(grid.rows) and not grid.is_result]
    if sheet := sheet_called(area.sheet, grids) or (not area.sheet and len(filled) == 1 and filled[0]):
        return area._replace(sheet=sheet)
    problem = f'there is no sheet "{area.sheet}"' if area.sheet else "it does not say on which sheet"
    example = area_name(area._replace(sheet=filled[0] if filled else "Sheet1"))
    raise InputError(
        f"{called} is {area_name(area)}, but {problem}. Write it like {example}. "
        f"The sheets are {join_names(filled)}."
    )
