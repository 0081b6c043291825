"""Finds a few limits that no plan can keep together.

The method is a deletion filter: a group of limits is lifted, and stays so if the rest are still proven to
conflict. The limits in hand are thus a true conflict at every moment, and a lack of time only leaves more.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from cflp_xl.model.network.expansion.resolver import compact
from cflp_xl.solvers.clock import Stopped
from cflp_xl.solvers.general.diagnosis.limits import DEMAND, SINGLE_SOURCING, Limit
from cflp_xl.solvers.general.diagnosis.relaxations import Relaxation, without_lead_times
from cflp_xl.solvers.general.diagnosis.trials import Trials

_MOST_CELLS_TO_TRY = 12  # Of one kind in a bottleneck. More are seldom needless, and are not listed anyway.
_MOST_TOTALS_TO_TRY = 100
_SHARE_FOR_AMOUNTS = 0.4  # Of the time, kept back from the filter.


@dataclass(frozen=True)
class Conflict:
    """Limits that no plan can keep together, even if all the others are lifted.

    Attributes:
        demands: The demands among them.
        cells: The other limits.
        lead_times: Cells of Lead time, without which they would not conflict.
        shortfall: The least of these demands that goes unmet, if that is known.
        total_shortfall: At least this much of all the demand goes unmet, if that is known.
        change: A cell, and at least how far its number must move if no other cell does.
    """

    relaxation: Relaxation
    demands: Sequence[Limit]
    cells: Sequence[Limit]
    lead_times: Sequence[Limit] = ()
    shortfall: float | None = None
    total_shortfall: float | None = None
    change: tuple[Limit, float] | None = None


def find_conflict(trials: Trials) -> Conflict | None:
    """A small conflict among the limits, or None if they are not proven to conflict."""
    limits = trials.limits
    reserve = _SHARE_FOR_AMOUNTS * trials.clock.seconds_left

    def proves(whole: bool) -> Callable[[list[Limit]], bool]:
        return lambda kept: trials.clock.seconds_left > reserve and trials.conflict(kept, whole=whole)

    def narrowed(kept: list[Limit]) -> list[Limit]:
        bottleneck = trials.bottleneck(kept)
        return (
            bottleneck if len(bottleneck) < len(kept) and trials.conflict(bottleneck, whole=False) else kept
        )

    if trials.conflict(limits, whole=False):
        limits = narrowed(limits)
        most = _MOST_CELLS_TO_TRY if len(limits) < len(trials.limits) else len(limits)
        limits = _without_needless_cells(_in_fewest_periods(limits, proves(False)), proves(False), most)
        limits = narrowed(limits)
        if not trials.is_large:
            limits = _without_needless_cells(limits, proves(True), _MOST_CELLS_TO_TRY)
    elif trials.conflict(limits, whole=True):
        limits = _without_needless_cells(_in_fewest_periods(limits, proves(True)), proves(True), len(limits))
        limits = _filtered(limits, [[limit] for limit in limits if limit.kind == DEMAND], proves(True))
    else:
        return None
    demands = [limit for limit in limits if limit.kind == DEMAND]
    conflict = Conflict(trials.relaxation, demands, [limit for limit in limits if limit.kind != DEMAND])
    conflict = _with_amounts(conflict, trials)
    with suppress(Stopped):
        conflict = replace(conflict, lead_times=_lead_times_to_blame(limits, trials))
    return replace(conflict, cells=[_pinpointed(cell, limits, trials) for cell in conflict.cells])


def _filtered(
    limits: list[Limit], groups: Sequence[Sequence[Limit]], holds: Callable[[list[Limit]], bool]
) -> list[Limit]:
    """The limits without each group that `holds` can do without. It tries all at once, and then by halves."""
    dropped = {limit for group in groups for limit in group}
    if not dropped:
        return limits
    rest = [limit for limit in limits if limit not in dropped]
    if holds(rest):
        return rest
    if len(groups) == 1:
        return limits
    middle = len(groups) // 2
    return _filtered(_filtered(limits, groups[:middle], holds), groups[middle:], holds)


def _in_fewest_periods(limits: list[Limit], conflicts: Callable[[list[Limit]], bool]) -> list[Limit]:
    """Keep the demand of few products and periods, and of early periods if there is a choice."""
    groups = defaultdict(list)
    for limit in limits:
        if limit.kind == DEMAND:
            _, product, period = limit.element
            groups[period, product].append(limit)
    return _filtered(limits, [groups[key] for key in sorted(groups, reverse=True)], conflicts)


def _without_needless_cells(
    limits: list[Limit], conflicts: Callable[[list[Limit]], bool], most_to_try: int
) -> list[Limit]:
    """Lift whole kinds of limit, and then single cells of the kinds that have at most `most_to_try`."""
    kinds = defaultdict(list)
    for limit in limits:
        if limit.kind != DEMAND:
            kinds[limit.kind].append(limit)
    limits = _filtered(limits, list(kinds.values()), conflicts)
    for cells in kinds.values():
        if 1 < len(cells) <= most_to_try and cells[0] in limits:
            limits = _filtered(limits, [[cell] for cell in cells], conflicts)
    return limits


def _with_amounts(conflict: Conflict, trials: Trials) -> Conflict:
    limits = [*conflict.demands, *conflict.cells]
    is_all_or_nothing = any(limit.kind == SINGLE_SOURCING for limit in limits)
    if conflict.demands and not is_all_or_nothing:
        conflict = replace(conflict, shortfall=trials.shortfall(limits))
    numbers = [cell for cell in conflict.cells if cell.value is not None and cell.kind != "average_distance"]
    # A constraint is the likeliest to be changed, and then a minimum.
    numbers.sort(key=lambda cell: (cell.table != "Constraints", not cell.header.startswith("Min")))
    if numbers and (conflict.shortfall is None or numbers[0].table == "Constraints"):
        change = trials.least_change(numbers[0], trials.limits) or trials.least_change(numbers[0], limits)
        conflict = replace(conflict, change=(numbers[0], change) if change else None)
    if conflict.shortfall is not None:
        conflict = replace(conflict, total_shortfall=trials.shortfall(trials.limits))
    return conflict


def _pinpointed(cell: Limit, limits: list[Limit], trials: Trials) -> Limit:
    """A constraint with the names of the total that conflicts, such as a depot and a month, if one does."""
    if cell.table not in ("Constraints", "Step costs") or not 1 < len(cell.rows) <= _MOST_TOTALS_TO_TRY:
        return cell
    others, parts = [limit for limit in limits if limit != cell], trials.parts(cell)
    groups = [[part] for part in reversed(parts)]
    needed = _filtered(parts, groups, lambda kept: trials.conflict([*others, *kept], whole=True))
    return replace(cell, subject=needed[0].subject) if len(needed) == 1 else cell


def _lead_times_to_blame(limits: list[Limit], trials: Trials) -> list[Limit]:
    """A few cells of Lead time that end the conflict if they are 0, or none if no such cells are found."""
    relaxation = trials.relaxation
    lanes, sources = relaxation.data.lanes, relaxation.data.sources
    codes, is_slow = np.broadcast_arrays(
        sources.codes("Lanes", "Lead time"), (compact(lanes.lead_time) > 0) & compact(lanes.carries)
    )
    indices = np.argwhere(is_slow)
    distinct, firsts = np.unique(codes[is_slow], return_index=True)
    cells = [
        Limit("lead_time", "Lanes", "Lead time", code, str(sources.cell("Lanes", "Lead time", *index)))
        for code, index in zip(distinct.tolist(), indices[firsts].tolist(), strict=True)
    ]

    def end_the_conflict(cleared: list[Limit]) -> bool:
        where = np.isin(codes, [cell.code for cell in cleared])
        return bool(cleared) and Trials(without_lead_times(relaxation, where), trials.clock).allow_a_plan(
            limits
        )

    return _filtered(cells, [[cell] for cell in cells], end_the_conflict) if end_the_conflict(cells) else []
