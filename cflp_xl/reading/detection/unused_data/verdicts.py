"""Decides what each unused line means for the answer: a stop, a warning, or nothing.

A stop is for a model in doubt. A warning is for numbers that belong to our places, lanes or settings and are
not known to be harmless. No cure may lead to a wrong answer.
"""

from collections.abc import Sequence

import numpy as np

from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.headers import unsupported, words
from cflp_xl.reading.detection.overrides.pointed_ranges import PointedRange
from cflp_xl.reading.detection.settings.find_settings import misspelt_setting, setting_named
from cflp_xl.reading.detection.unused_data.harmless import is_harmless
from cflp_xl.reading.detection.unused_data.scale_warnings import check_units
from cflp_xl.reading.detection.unused_data.unread_blocks import PAST_THE_END
from cflp_xl.reading.lines import (
    CAPACITY,
    COST,
    CUSTOMER,
    DISTANCE,
    FIELDS,
    FIXED,
    HANDLING,
    LANE_ROLES,
    PLANT,
    PLANT_ROLES,
    SITE,
    Line,
)
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.names import likely_name
from cflp_xl.reading.tables.sheet import BLANK, TEXT

_CHARGES = words.word_set("per fee rate toll tax duty surcharge factor multiplier")
_PER_UNIT = words.word_set("unit ton tonne kg pallet case piece")
_MOST_WARNINGS = 5
_COULD_BE_MISSING = "could be missing"  # One message names all such columns.


def judge(lines: Sequence[Line], patches: Sequence[PointedRange], given: Sequence[str], log: Log) -> None:
    """`given` are the roles that the caller supplies."""
    used = [line for line in lines if line.role]
    missing, wanted = _missing({line.role for line in used}, given)
    unsure: list[Line] = []
    stops: dict[str, list[Line]] = {}
    for line in lines:
        if line.role or words.is_remark(line.title) or (line.remark and line.remark != PAST_THE_END):
            line.has_warning = line.has_warning and bool(line.role)
        elif not _is_ours(line, wanted) or is_harmless(line, lines):
            line.has_warning = False
        elif stop := _stop(line, used, missing):
            line.has_warning = True
            stops.setdefault(stop, []).append(line)
        else:
            line.has_warning = _is_unsure(line, patches)
            unsure += [line] * line.has_warning
    for stop, own in stops.items():
        log.refuse(_could_hold(own, missing) if stop == _COULD_BE_MISSING else stop)
    _warn(sorted(unsure, key=lambda line: not line.names), patches, log)
    check_units(used, log)
    _check_own_supply(used, log)


def _missing(roles: set[str], given: Sequence[str]) -> tuple[list[str], list[str]]:
    """The amounts that the sites lack, and those that they or the plants do."""
    missing = [role for role in (CAPACITY, FIXED) if role not in {*roles, *given}]
    of_plants = [role for role in (CAPACITY, FIXED) if PLANT in roles and PLANT_ROLES[role] not in roles]
    return missing, missing + of_plants


def _warn(unsure: Sequence[Line], patches: Sequence[PointedRange], log: Log) -> None:
    for line in unsure[:_MOST_WARNINGS]:
        log.warn(_warning(line, patches))
    if more := unsure[_MOST_WARNINGS:]:
        log.warn(f"Also not used: {join_names((line.described for line in more), 4)}.")


def _check_own_supply(used: Sequence[Line], log: Log) -> None:
    """In a textbook's transshipment, a place may both supply and pass on."""
    for line in used if any(line.role == PLANT for line in used) else ():
        if (
            line.role == CAPACITY
            and not line.overridden
            and words.significant(words.words(line.title)) == ("supply",)
        ):
            log.warn(
                f"{line.described} is read as the most that can pass each site, whose goods all come from "
                "the plants. If a site has goods of its own, list it as a plant too. If not, confirm this as "
                f'"{CAPACITY}" {line.correction(CAPACITY)}.'
            )


def _is_ours(line: Line, missing: Sequence[str]) -> bool:
    """Whether it belongs to our places or lanes, stands among the settings, or says that it matters."""
    heading, said = words.heading(line.title), words.words(line.title)
    lone = line.size == 1
    charged = lone and not _CHARGES.isdisjoint(said) and words.content(line.title) in (COST, "rate")
    wanted = heading is not None and heading.rank == words.SURE and heading.field in missing and not lone
    return bool(line.names or line.has_warning or line.remark or charged or wanted)


def _leave(line: Line) -> str:
    return f'To solve without it, set it to "ignore" {line.correction("ignore")}.'


def _lacks(line: Line, model: unsupported.UnsupportedModel) -> str:
    return f"{line.headed}: {model.advice}. {_leave(line)}"


def _stop(line: Line, used: Sequence[Line], missing: Sequence[str]) -> str | None:
    sides = [side for side in line.names if side in FIELDS]
    if len(sides) == 2:
        return _stop_at_lanes(line, used)
    return _stop_at_column(line, sides[0], used, missing) if sides else _stop_at_label(line, missing)


def _stop_at_lanes(line: Line, used: Sequence[Line]) -> str | None:
    if (model := unsupported.in_header(line.title)) and not any(one.role in LANE_ROLES for one in used):
        return _lacks(line, model)
    if words.content(line.title) == "rule" and len(words.words(line.title)) <= 5:
        return _lacks(line, unsupported.LANE_LIMITS)
    return None


def _stop_at_label(line: Line, missing: Sequence[str]) -> str | None:
    """For numbers that have none of our names beside them."""
    title, heading = line.title, words.heading(line.title)
    is_spacing = "min" in words.words(title) and words.content(title) == DISTANCE
    model = unsupported.SEPARATION if is_spacing else unsupported.in_header(title)
    if model and model.stops:
        return _lacks(line, model)
    if not line.has_warning:
        return _unnamed(line, heading.field) if heading and heading.field in missing else None
    if setting_named(title):
        return None
    if match := misspelt_setting(title, 0.8):
        return f'{line.headed} is no setting. If you mean "{match}", spell it so. {_leave(line)}'
    return _no_rule(line) if words.is_rule(title) and not model else None


def _stop_at_column(line: Line, side: str, used: Sequence[Line], missing: Sequence[str]) -> str | None:
    title, heading = line.title, words.heading(line.title)
    if not (words.is_rule(title) or heading) and (stray := _stray(line, used)):
        return stray
    if not heading and title and (match := likely_name(title, FIELDS[side], 0.85)):
        cure = f'If you mean "{match.capitalize()}", set it to that {line.correction(match)}'
        return f"{line.headed} is not understood. {cure}."
    is_capacity = heading and heading.field == CAPACITY and heading.rank > words.POSSIBLE
    if is_capacity and side == SITE and CAPACITY not in missing:
        return f'{_lacks(line, unsupported.SECOND_CAPACITY)} To use this one, set it to "capacity".'
    cells = map(line.ref, range(min(line.size, 1000)))
    if order := next((ref for ref in cells if words.is_open_or_close_rule(ref.text)), None):
        cure = f'Set its {line.sheet.line} to "status" {line.correction("status")}'
        return f'{order.address} holds "{order.text}", a rule. {cure}.'
    if unsupported.in_header(title):
        return None
    if words.is_rule(title) and not (missing and "max" in words.words(title)):
        return _no_rule(line)
    return _COULD_BE_MISSING if missing and side == SITE and _could_be_amounts(line, used) else None


def _could_be_amounts(line: Line, used: Sequence[Line]) -> bool:
    if line.first.kind == TEXT or words.is_detail(line.title) or _is_per_unit(line.title):
        return False
    sites = max((len(one.names[SITE].names) for one in used if SITE in one.names), default=0)
    return bool(line.title or np.isfinite(line.values).sum() >= sites)


def _is_per_unit(title: str) -> bool:
    return words.content(title) == COST and not _PER_UNIT.isdisjoint(words.words(title))


def _could_hold(lines: Sequence[Line], missing: Sequence[str]) -> str:
    roles = " or ".join(f'"{role.capitalize()}"' for role in missing)
    return (
        f"No {' or '.join(missing)} was found, and {join_names((line.headed for line in lines), 4)} "
        "could hold "
        f'it. If so, set it to {roles} {lines[0].correction(missing[0])}. Set what is no input to "ignore".'
    )


def _no_rule(line: Line) -> str:
    return (
        f"{line.headed} looks like a rule, and is none that we know by this name. "
        f'If it is one of ours, choose that {line.correction()}. "ignore" solves without it.'
    )


def _unnamed(line: Line, role: str) -> str:
    return (
        f"No {role} was found for the sites, and {line.headed} has none of their names beside it. "
        f'Add the names, or set it to "{role}" {line.correction(role)}. If it is no input, set it to '
        '"ignore".'
    )


def _stray(line: Line, used: Sequence[Line]) -> str | None:
    """A matrix that goes on past the names that the lists have."""
    matrices = [one for one in used if one.role in LANE_ROLES and one.across and not one.overridden]
    matrix = next((one for one in matrices if line.area.adjoins(one.area)), None)
    if matrix is None or words.is_aside(line.title) or unsupported.in_header(line.title):
        return None
    if cure := _as_unit_cost(line):
        return f'{line.headed} stands with the costs of the lanes. {cure}. If not, set it to "ignore".'
    side = next((side for side in matrix.names if side not in line.names and side in FIELDS), CUSTOMER)
    margins = [
        line.sheet.at(one.columns[0], line.columns[0])
        for one in used
        if one.role in FIELDS[side]
        and one.sheet is line.sheet.turned
        and np.isin(one.rows, (matrix.columns if matrix.sheet is line.sheet else matrix.rows)).any()
    ]
    blank = [f"{ref.address} is blank" for ref in margins if ref.kind == BLANK][:2]
    cure = f"fill it in: {join_names(blank)}" if blank else f"list it with the {side}s"
    return (
        f"{line.headed} stands with the costs, but is no {side}. If it is one, {cure}. "
        f'If not, say what it is {line.correction()}, or "ignore".'
    )


def _is_unsure(line: Line, patches: Sequence[PointedRange]) -> bool:
    title = line.title
    if line.remark == PAST_THE_END:
        return True
    if line.first.kind == TEXT and not line.names:
        return words.yes_or_no(line.first.text) is True or bool(
            unsupported.in_header(title) or unsupported.in_header(line.first.text)
        )
    if len([side for side in line.names if side in FIELDS]) == 2:
        times = words.content(title) == "other" and not unsupported.in_header(title)
        return not (
            times or words.mentions_total(title) or (words.is_detail(title) and not words.listed_side(title))
        )
    if _adjoined(line, patches) and not words.mentions_total(title):
        return True
    return not (words.is_detail(title) and not (line.has_warning and "number" in words.words(title)))


def _adjoined(line: Line, patches: Sequence[PointedRange]) -> PointedRange | None:
    """The told matrix of which this could be one more row or column."""
    wide = (one for one in patches if min(len(one.rows), len(one.columns)) > 1)
    return next((one for one in wide if line.area.adjoins(one.sheet.area(one.rows, one.columns))), None)


def _warning(line: Line, patches: Sequence[PointedRange]) -> str:
    if (model := unsupported.in_header(line.title)) and not model.stops:
        return f"{line.headed} is not used. {model.advice}."
    if patch := _adjoined(line, patches):
        return (
            f"{line.described} is filled and adjoins {patch.described}, but is not read. "
            "If it belongs there, widen the range."
        )
    if line.remark == PAST_THE_END:
        return f"{line.described} stands under a list, but has no lanes or coordinates, and is left out."
    cure = _as_unit_cost(line) or f"If it belongs in the plan, say what it is {line.correction()}"
    return f'{line.described} is not used. {cure}. "ignore" ends this warning.'


def _as_unit_cost(line: Line) -> str | None:
    if len(line.names) != 1 or {SITE, PLANT}.isdisjoint(line.names) or not _is_per_unit(line.title):
        return None
    role = PLANT_ROLES[HANDLING] if PLANT in line.names else HANDLING
    return f'If each unit costs that there, set it to "{role}" {line.correction(role)}'
