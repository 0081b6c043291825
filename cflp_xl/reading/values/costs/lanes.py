"""Reads the costs or the distances of one leg, from matrices and lists of lanes."""

from collections.abc import Sequence
from math import inf

import numpy as np

from cflp_xl.cells.limits import check_lanes
from cflp_xl.model import Lanes
from cflp_xl.model.arrays import LARGEST, Bools, Floats, Ints
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import LaneValues
from cflp_xl.reading.lines import COST, LANE_ROLES, LEGS, OUTBOUND, PRODUCT, SITE, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.names import likely_name
from cflp_xl.reading.values.joining.cells import CellReader
from cflp_xl.reading.values.joining.merge_lines import MergedLines, Piece
from cflp_xl.reading.values.joining.sides import Side


def lines_of(lines: Sequence[Line], leg: str, what: str) -> list[Line]:
    return [line for line in lines if LANE_ROLES.get(line.role) == (leg, what)]


def read_lanes(lines: Sequence[Line], sides: dict[str, Side], reader: CellReader) -> LaneValues:
    """With `inf` for a lane that is barred or not given. Lists of lanes stay lists."""
    leg, what = LANE_ROLES[lines[0].role]
    origins, ends = (sides[side] for side in LEGS[leg])
    shape, is_matrix = (len(origins), len(ends)), any(line.across for line in lines)
    if is_matrix:
        check_lanes(*shape)
    places = [lane_ends(line, origins, ends) for line in lines]
    values = [_values(line, what, reader) for line in lines]
    for line in lines:
        way = (
            f"{origins.kind}s in {line.sheet.turned.line}s"
            if line.across
            else f"one lane a {line.sheet.turned.line}"
        )
        reader.log.note(f"{line.role.capitalize()}s: {line.described}, {way}.")
    home = _same_places(origins, ends) if lines[0].at_home else (np.zeros(0, int), np.zeros(0, int))
    for end, side in enumerate((origins, ends)):
        named = np.concatenate([home[end], *(own[end].ravel() for own in places)])
        absent = np.bincount(named + 1, minlength=len(side) + 1)[1:] == 0
        if leg == OUTBOUND:
            _report_absent(absent, side, lines, reader.log)
        elif side.kind == SITE and absent.any():
            _warn_unsupplied(
                [side.names.names[at] for at in np.flatnonzero(absent)], origins, lines[0], reader.log
            )
    by_product = what == COST and len(sides[PRODUCT]) and any(PRODUCT in line.names for line in lines)
    if len(lines) == 1 and is_matrix and not by_product and all(_are_distinct(own) for own in places[0]):
        (down, across), table = places[0], np.full(shape, inf)
        table[down, across] = np.nan_to_num(values[0], nan=inf, posinf=inf)
        table[home] = 0
        return table
    lanes = _gathered(
        lines, places, values, (origins, ends, sides[PRODUCT] if by_product else None), reader.log
    )
    if len(home[0]):
        apart = lanes.where(~np.isin(lanes.customers * shape[0] + lanes.sites, home[1] * shape[0] + home[0]))
        own = zip((apart.sites, apart.customers, apart.values), (*home, np.zeros(len(home[0]))), strict=True)
        lanes = Lanes.listed(shape, *map(np.concatenate, own))
    return lanes.dense() if is_matrix else lanes


def lane_ends(line: Line, origins: Side, ends: Side) -> tuple[Ints, Ints]:
    """The two ends of each cell's lane, in shapes that broadcast to that of the cells."""
    down, across = (side.places(line.names[side.kind], complete=True) for side in (origins, ends))
    if line.across:
        ends.check_once(line.across[ends.kind], across)
    return down[:, None], across[None, :] if line.across else across[:, None]


def _are_distinct(places: Ints) -> bool:
    return places.min() >= 0 and len(np.unique(places)) == places.size


def _values(line: Line, what: str, reader: CellReader) -> Floats:
    number, least = ("a number", -LARGEST) if what == COST else ("a number of 0 or more", 0)
    values = reader.numbers(
        line, f"a {what} is wanted: {number}, or a blank or x to bar the lane", least=least
    )
    if line.mirrored:
        values[values == inf] = np.nan
    elif not line.across or line.is_part:
        values[np.isnan(values)] = inf
    return values


def _same_places(origins: Side, ends: Side) -> tuple[Ints, Ints]:
    found = [(i, j) for i, name in enumerate(origins.names.names) if (j := ends.names.find(name)) is not None]
    return np.array([i for i, _ in found], int), np.array([j for _, j in found], int)


def _gathered(
    lines: Sequence[Line],
    places: Sequence[tuple[Ints, Ints]],
    values: Sequence[Floats],
    sides: tuple[Side, Side, Side | None],
    log: Log,
) -> Lanes:
    """A cost for one product comes before that for all of them."""
    origins, ends, products = sides
    m, width, pieces = len(origins), 1 + len(products or ()), []
    for line, (down, across), own in zip(lines, places, values, strict=True):
        has_product = products is not None and PRODUCT in line.names
        goods = (
            products.places(line.names[PRODUCT])[:, None] + 1
            if products and has_product
            else np.zeros(1, int)
        )
        keys = np.where(
            (down >= 0) & (across >= 0) & (goods >= has_product), (across * m + down) * width + goods, -1
        )
        pieces.append(Piece(line, keys.ravel(), own.ravel()))

    def name(key: int) -> str:
        j, i = divmod(key // width, m)
        return f"the lane from {origins.names.names[i]} to {ends.names.names[j]}"

    found = MergedLines(pieces, name, log, origins.has_twins or ends.has_twins)
    keys, numbers = found.keys, found.values
    if products:
        keys, which = np.unique(found.keys // width, return_inverse=True)
        table = np.full((len(keys), width), np.nan)
        table[which, found.keys % width] = numbers
        numbers = np.where(np.isnan(table[:, 1:]), table[:, :1], table[:, 1:])
    numbers = np.where(np.isnan(numbers), inf, numbers)
    exists = numbers < inf if numbers.ndim == 1 else (numbers < inf).any(axis=1)
    return Lanes.listed((m, len(ends)), keys[exists] % m, keys[exists] // m, numbers[exists])


def _report_absent(absent: Bools, side: Side, lines: Sequence[Line], log: Log) -> None:
    """A list of lanes may well have none for a place, but a matrix that lacks one is out of date."""
    places = [at for at in np.flatnonzero(absent).tolist() if side.names.names[at] not in side.misspelt]
    where, what = join_names(dict.fromkeys(line.address for line in lines), 3), lines[0].role
    if places and not all(line.across for line in lines):
        log.note(f"{where} has no lane for {join_names(side.names.names[at] for at in places)}.")
        return
    wanted = f"this {side.kind} has no {what}s in {where}. Add them, with x for a lane that is barred"
    if places and side.ref(places[0]) is None:
        log.refuse(f"{side.names.names[places[0]]}: {wanted}.")
    log.faults(np.array(places, int), lambda at: (side.ref(at), wanted))


def _warn_unsupplied(names: Sequence[str], plants: Side, line: Line, log: Log) -> None:
    match = likely_name(names[0], [name for name in plants.names.names if name != names[0]], 0.8)
    cure = (
        f'If "{names[0]}" is the plant "{match}", spell it so' if match else "Add the lanes, or x to bar them"
    )
    log.warn(
        f"{line.described} has no lane to {join_names(names, 4)}, so nothing can be sent from there. {cure}."
    )
