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
    """The lines that give `what` (COST, DISTANCE or LANE_RATE) for the lanes of `leg`."""
    return [line for line in lines if LANE_ROLES.get(line.role) == (leg, what)]


def read_lanes(lines: Sequence[Line], sides: dict[str, Side], reader: CellReader) -> LaneValues:
    """Read `lines`, which all have one role, into a value for each lane of their leg.

    The result is a dense array, with `inf` for a lane that is barred or not given, if any line is a matrix.
    Otherwise it is a sparse Lanes. `sides` has the names at each end, and faults go to the log of `reader`.
    """
    leg, measure = LANE_ROLES[lines[0].role]
    origins, destinations = (sides[side] for side in LEGS[leg])
    shape, is_matrix = (len(origins), len(destinations)), any(line.across for line in lines)
    if is_matrix:
        check_lanes(*shape)
    ends = [lane_ends(line, origins, destinations) for line in lines]
    values = [_values(line, measure, reader) for line in lines]
    for line in lines:
        row = line.sheet.turned.line
        layout = f"{origins.kind}s in {row}s" if line.across else f"one lane a {row}"
        reader.log.note(f"{line.role.capitalize()}s: {line.described}, {layout}.")
    # The lanes from a place to itself, where the table leaves them out. Their length is 0.
    home = _same_places(origins, destinations) if lines[0].at_home else (np.zeros(0, int), np.zeros(0, int))
    for end, side in enumerate((origins, destinations)):
        named = np.concatenate([home[end], *(line_ends[end].ravel() for line_ends in ends)])
        absent = np.bincount(named + 1, minlength=len(side) + 1)[1:] == 0  # An unknown name is -1.
        if leg == OUTBOUND:
            _report_absent(absent, side, lines, reader.log)
        elif side.kind == SITE and absent.any():
            unsupplied = [side.names.names[at] for at in np.flatnonzero(absent)]
            _warn_unsupplied(unsupplied, origins, lines[0], reader.log)
    by_product = measure == COST and len(sides[PRODUCT]) > 0 and any(PRODUCT in line.names for line in lines)
    if len(lines) == 1 and is_matrix and not by_product and all(map(_are_distinct, ends[0])):
        table = np.full(shape, inf)  # One plain matrix needs no merging, which would be slow.
        table[ends[0]] = np.nan_to_num(values[0], nan=inf, posinf=inf)
        table[home] = 0
        return table
    products = sides[PRODUCT] if by_product else None
    lanes = _merged(lines, ends, values, (origins, destinations, products), reader.log)
    if len(home[0]):
        lanes = _with_zeros(lanes, *home)
    return lanes.dense() if is_matrix else lanes


def _with_zeros(lanes: Lanes, starts: Ints, stops: Ints) -> Lanes:
    """Return `lanes` with the value 0 from each of `starts` to its stop."""
    count = lanes.shape[0]
    others = lanes.where(~np.isin(lanes.customers * count + lanes.sites, stops * count + starts))
    return Lanes.listed(
        (count, lanes.shape[1]),
        np.concatenate([others.sites, starts]),
        np.concatenate([others.customers, stops]),
        np.concatenate([others.values, np.zeros(len(starts))]),
    )


def lane_ends(line: Line, origins: Side, destinations: Side) -> tuple[Ints, Ints]:
    """The index of each cell's origin and destination, in shapes that broadcast to that of the cells."""
    starts, stops = (side.places(line.names[side.kind], complete=True) for side in (origins, destinations))
    if line.across:
        destinations.check_once(line.across[destinations.kind], stops)
    return starts[:, None], stops[None, :] if line.across else stops[:, None]


def _are_distinct(places: Ints) -> bool:
    """Whether all names are known, and none stands twice."""
    return places.min() >= 0 and len(np.unique(places)) == places.size


def _values(line: Line, what: str, reader: CellReader) -> Floats:
    """A line's numbers, with `inf` for a barred lane, and NaN for a blank that another line may fill."""
    number, least = ("a number", -LARGEST) if what == COST else ("a number of 0 or more", 0)
    values = reader.numbers(
        line, f"a {what} is wanted: {number}, or a blank or x to bar the lane", least=least
    )
    if line.mirrored:
        values[values == inf] = np.nan
    elif not line.across or line.is_part:
        values[np.isnan(values)] = inf
    return values


def _same_places(origins: Side, destinations: Side) -> tuple[Ints, Ints]:
    """The indices of the origins and of the destinations that have the same names."""
    found = [
        (i, j)
        for i, name in enumerate(origins.names.names)
        if (j := destinations.names.find(name)) is not None
    ]
    return np.array([i for i, _ in found], int), np.array([j for _, j in found], int)


def _merged(
    lines: Sequence[Line],
    ends: Sequence[tuple[Ints, Ints]],
    values: Sequence[Floats],
    sides: tuple[Side, Side, Side | None],
    log: Log,
) -> Lanes:
    """Merge the cells of all `lines` into one value for each lane, or for each lane and product.

    `sides` are the origins, the destinations and perhaps the products. A cost for one product comes before a
    cost for all of them.
    """
    origins, destinations, products = sides
    slots = 1 + len(products or ())  # Slot 0 of a lane is for all products.
    pieces = []
    for line, (starts, stops), line_values in zip(lines, ends, values, strict=True):
        is_known = (starts >= 0) & (stops >= 0)
        slot = np.zeros(1, int)
        if products and PRODUCT in line.names:
            slot = products.places(line.names[PRODUCT])[:, None] + 1
            is_known = is_known & (slot > 0)
        keys = np.where(is_known, (stops * len(origins) + starts) * slots + slot, -1)
        pieces.append(Piece(line, keys.ravel(), line_values.ravel()))

    def lane_name(key: int) -> str:
        stop, start = divmod(key // slots, len(origins))
        return f"the lane from {origins.names.names[start]} to {destinations.names.names[stop]}"

    merged = MergedLines(pieces, lane_name, log, origins.has_twins or destinations.has_twins)
    keys, numbers = merged.keys, merged.values
    if products:
        keys, which = np.unique(merged.keys // slots, return_inverse=True)
        table = np.full((len(keys), slots), np.nan)
        table[which, merged.keys % slots] = numbers
        numbers = np.where(np.isnan(table[:, 1:]), table[:, :1], table[:, 1:])
    numbers = np.where(np.isnan(numbers), inf, numbers)
    exists = numbers < inf if numbers.ndim == 1 else (numbers < inf).any(axis=1)
    stops, starts = np.divmod(keys[exists], len(origins))
    return Lanes.listed((len(origins), len(destinations)), starts, stops, numbers[exists])


def _report_absent(absent: Bools, side: Side, lines: Sequence[Line], log: Log) -> None:
    """Report the places that no line names.

    A list of lanes may well have none for a place, which gets a note. A matrix that lacks one is out of date,
    which is a fault.
    """
    places = [at for at in np.flatnonzero(absent).tolist() if side.names.names[at] not in side.misspelt]
    where, role = join_names(dict.fromkeys(line.address for line in lines), 3), lines[0].role
    if places and not all(line.across for line in lines):
        log.note(f"{where} has no lane for {join_names(side.names.names[at] for at in places)}.")
        return
    wanted = f"this {side.kind} has no {role}s in {where}. Add them, with x for a lane that is barred"
    if places and side.ref(places[0]) is None:
        log.refuse(f"{side.names.names[places[0]]}: {wanted}.")
    log.faults(np.array(places, int), lambda at: (side.ref(at), wanted))


def _warn_unsupplied(names: Sequence[str], plants: Side, line: Line, log: Log) -> None:
    """Warn of the sites that no inbound lane reaches. One of them may be a misspelt plant."""
    match = likely_name(names[0], [name for name in plants.names.names if name != names[0]], 0.8)
    cure = (
        f'If "{names[0]}" is the plant "{match}", spell it so' if match else "Add the lanes, or x to bar them"
    )
    log.warn(
        f"{line.described} has no lane to {join_names(names, 4)}, so nothing can be sent from there. {cure}."
    )
