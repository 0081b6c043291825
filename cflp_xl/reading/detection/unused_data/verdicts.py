"""Decides what each unused line means for the answer: a stop, a warning, or nothing.

A stop is for a model in doubt. A warning is for data that belongs to our places, lanes or settings and is
not known to be harmless. No cure that a message offers may lead to a wrong answer.
"""

from collections.abc import Sequence

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.overrides.pointed_ranges import PointedRange
from cflp_xl.reading.detection.unused_data.harmless import is_harmless
from cflp_xl.reading.detection.unused_data.scale_warnings import check_units
from cflp_xl.reading.detection.unused_data.stops import Stops
from cflp_xl.reading.detection.unused_data.unread_blocks import PAST_THE_END
from cflp_xl.reading.detection.unused_data.warnings import (
    check_own_supply,
    check_plants_in_margins,
    deserves_warning,
    warn_of_second_problem,
    warn_of_unused,
)
from cflp_xl.reading.lines import CAPACITY, COST, DEMAND, FIXED, PLANT, PLANT_ROLES, Line
from cflp_xl.reading.log import Log

_AMOUNTS = {CAPACITY, FIXED, DEMAND}
_CHARGES = words.word_set("per fee rate toll tax duty surcharge factor multiplier")


def judge(lines: Sequence[Line], pointed: Sequence[PointedRange], given: Sequence[str], log: Log) -> None:
    """Record a stop or a warning for each unused line that needs one, and set its `has_warning`.

    Args:
        lines: All the lines of the Reading, used and unused.
        pointed: The ranges to which the planner has given a role.
        given: The roles that the caller supplies, such as one capacity for all sites.
        log: Receives the messages.
    """
    used = [line for line in lines if line.role]
    roles = {line.role for line in used}
    sites_lack = [role for role in (CAPACITY, FIXED) if role not in roles and role not in given]
    plants_lack = [role for role in (CAPACITY, FIXED) if PLANT in roles and PLANT_ROLES[role] not in roles]
    stops = Stops(used, sites_lack)
    to_warn_of, second_inputs = [], []
    for line in lines:
        if line.role:
            continue
        is_ours = _is_ours(line, sites_lack + plants_lack)
        is_second_input = not is_ours and line.size > 1 and words.field_of(line.title) in roles & _AMOUNTS
        if (
            not (is_ours or is_second_input or line.mentions)
            or _is_explained(line)
            or is_harmless(line, lines)
        ):
            line.has_warning = False
        elif stops.check_costs(line) or (is_ours and stops.check(line)):
            line.has_warning = True
        elif is_second_input:
            line.has_warning = True
            second_inputs.append(line)
        else:
            line.has_warning = deserves_warning(line, pointed)
            if line.has_warning:
                to_warn_of.append(line)
    stops.report(log)
    warn_of_second_problem(second_inputs, used, log)
    warn_of_unused(to_warn_of, pointed, log)
    check_units(used, log)
    check_own_supply(used, log)
    check_plants_in_margins(used, log)


def _is_explained(line: Line) -> bool:
    """Whether it is headed as a note, or detection has said what it is, such as a total or an old plan."""
    return words.is_remark(line.title) or line.remark not in ("", PAST_THE_END)


def _is_ours(line: Line, lacking_roles: Sequence[str]) -> bool:
    """Whether it belongs to our places or lanes, stands among the settings, or is headed as an input."""
    if line.names or line.remark or line.has_warning:  # An unknown setting comes with `has_warning` set.
        return True
    if line.size == 1:
        is_charge = not _CHARGES.isdisjoint(words.words(line.title))
        return is_charge and words.content(line.title) in (COST, "rate")
    return words.field_of(line.title) in lacking_roles
