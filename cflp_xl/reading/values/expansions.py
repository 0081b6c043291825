"""Turns expansions into sizes.

A site that can be expanded has two sizes: as it is, and with the added capacity at the expansion cost.
"""

from dataclasses import replace

import numpy as np

from cflp_xl.model.wording import join_names
from cflp_xl.reading.lines import ADDED, CAPACITY, EXPANSION, FIXED, SITE, SIZE, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import Labels

_AS_IS, _EXPANDED = "as is", "expanded"
_ADDS_TO = {ADDED: CAPACITY, EXPANSION: FIXED}


def as_sizes(lines: list[Line], log: Log) -> list[Line]:
    """The lines with any added capacities and expansion costs rewritten as parts of a second size."""
    added = [line for line in lines if line.role in _ADDS_TO]
    if not added:
        return lines
    present = [line for line in lines if line.role in _ADDS_TO.values()]
    roles = [line.role for line in (*present, *added) if len(line.names) == 1]
    is_each_once = len(set(roles)) == len(roles) == len(present) + len(added)
    if not is_each_once or not {CAPACITY, *_ADDS_TO} <= set(roles):
        added[0].has_warning = True
        log.refuse(
            f'{added[0].headed} is for an expansion, which needs one column each of "{CAPACITY}", '
            f'"{ADDED}" and "{EXPANSION}", and at most one of "{FIXED}". Mark them, or set this to "ignore" '
            f"{added[0].correction('ignore')}."
        )
        return lines
    added_by_role = {line.role: line for line in added}
    _check_priced(added_by_role[ADDED], added_by_role[EXPANSION], log)
    rest = [line for line in lines if line not in (*present, *added)]
    if FIXED not in roles:
        present += [replace(line, role=FIXED, times=0.0) for line in added if line.role == EXPANSION]
    sized = [(line, _AS_IS) for line in present] + [(line, _EXPANDED) for line in (*present, *added)]
    return rest + [
        replace(
            line, role=_ADDS_TO.get(line.role, line.role), across={SIZE: Labels.given([size])}, is_part=True
        )
        for line, size in sized
    ]


def _check_priced(added: Line, costs: Line, log: Log) -> None:
    """Log a fault for added capacity with no expansion cost, since a blank would make it free."""
    growing = added.down[SITE].take(added.values[:, 0] > 0).known
    priced = costs.down[SITE].take(np.isfinite(costs.values[:, 0])).known
    if free := [f'"{name}"' for name in growing.names if name not in priced]:
        log.refuse(f"{costs.described} has no {EXPANSION} for {join_names(free, 4)}. Add it there.")
