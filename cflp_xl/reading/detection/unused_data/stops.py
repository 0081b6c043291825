"""The unused lines that stop a run, because solving without them would likely give a wrong plan."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.headers import unsupported, words
from cflp_xl.reading.detection.settings.find_settings import misspelt_setting, setting_named
from cflp_xl.reading.detection.unused_data.harmless import holds_only_0_and_1
from cflp_xl.reading.detection.unused_data.warnings import is_cost_per_unit, unit_cost_advice
from cflp_xl.reading.lines import (
    CAPACITY,
    COST,
    CUSTOMER,
    DISTANCE,
    FIELDS,
    IGNORE,
    INBOUND,
    LANE_ROLES,
    LEGS,
    OUTBOUND,
    SITE,
    Line,
)
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.names import likely_name
from cflp_xl.reading.tables.sheet import BLANK, TEXT

# How like a known header or setting a misspelling of it is, from 0 to 1.
_LIKENESS_OF_HEADERS, _LIKENESS_OF_SETTINGS = 0.85, 0.8
_MOST_CELLS_SEARCHED = 1000
_SUMMARIES = words.word_set("summary overview dashboard board kpi recap scorecard presentation slide chart")
_MOST_WORDS_IN_A_HEADER = 5


class Stops:
    """Collects the reasons to stop. `used` are the lines in use, and `missing` the roles that sites lack."""

    def __init__(self, used: Sequence[Line], missing: Sequence[str]) -> None:
        self._used, self._missing = used, missing
        self._messages: list[str] = []
        self._could_be_missing: list[Line] = []  # One message names all of these.
        self._unused_costs: dict[str, list[Line]] = {}  # By the role that they would have.

    def check(self, line: Line) -> bool:
        """Whether an unused line stops the run. If so, the reason is kept for `report`."""
        if self._is_on_a_summary(line):
            return False
        sides = line.sides
        if len(sides) == 2:
            message = self._for_lanes(line)
        elif sides:
            message = self._for_column(line, sides[0])
        else:
            message = self._for_label(line)
        if message:
            self._messages.append(message)
        elif self._could_hold_missing_role(line):
            self._could_be_missing.append(line)
        else:
            return False
        return True

    def check_costs(self, line: Line) -> bool:
        """Whether an unused line holds the costs of a leg that has none in use. If so, it stops the run.

        Without the stop, that leg would be priced by distance, as if no costs had been given.
        """
        is_headed_by_place = not line.title or line.title in line.mentions.values()
        title = line.table_title if is_headed_by_place else line.title
        if words.content(title) != COST or words.mentions_total(title) or unsupported.in_header(title):
            return False
        priced = {LANE_ROLES[other.role] for other in self._used if other.role in LANE_ROLES}
        for leg in (OUTBOUND, INBOUND):
            if {*LEGS[leg]} == {*line.sides, *line.mentions} and (leg, COST) not in priced:
                self._unused_costs.setdefault(leg + COST, []).append(line)
                return True
        return False

    def report(self, log: Log) -> None:
        """Refuse to solve, with a message for each piece of unused data that the plan may need."""
        for role, costs in self._unused_costs.items():
            log.refuse(
                f"Costs of lanes stand in {join_names((line.described for line in costs), 3)}, but could "
                "not be read, and no other costs are given. Check that they are numbers, and that the "
                f'names beside them are spelt as in the lists. Or set them to "{role}" '
                f'{costs[0].correction(role)}. To solve without them, set them to "ignore".'
            )
        for message in self._messages:
            log.refuse(message)
        if lines := self._could_be_missing:
            headers = join_names((line.headed for line in lines), 4)
            roles = " or ".join(f'"{role.capitalize()}"' for role in self._missing)
            log.refuse(
                f"No {' or '.join(self._missing)} was found, and {headers} could hold it. If so, set it to "
                f'{roles} {lines[0].correction(self._missing[0])}. Set what is no input to "ignore".'
            )

    def _is_on_a_summary(self, line: Line) -> bool:
        """Whether a line is on a sheet that the planner keeps for readers, and from which nothing is read."""
        is_summary = any(not _SUMMARIES.isdisjoint(words.words(text)) for text in line.sheet.captions[:1])
        return is_summary and not any(
            other.sheet.name == line.sheet.name for other in self._used if other.role != IGNORE
        )

    def _for_lanes(self, line: Line) -> str | None:
        """The reason to stop, if any, at a matrix or at a column in a list of lanes."""
        model = unsupported.in_header(line.title)
        if model and not any(other.role in LANE_ROLES for other in self._used):
            return _unsupported(line, model)
        if words.content(line.title) == "rule" and len(words.words(line.title)) <= _MOST_WORDS_IN_A_HEADER:
            return _unsupported(line, unsupported.LANE_LIMITS)
        return None

    def _for_label(self, line: Line) -> str | None:
        """The reason to stop, if any, at numbers that have none of our names beside them."""
        title = line.title
        is_spacing = "min" in words.words(title) and words.content(title) == DISTANCE
        model = unsupported.SEPARATION if is_spacing else unsupported.in_header(title)
        if model and model.stops:
            return _unsupported(line, model)
        is_among_settings = line.has_warning
        if not is_among_settings:
            heading = words.heading(title)
            if heading and heading.field in self._missing and not holds_only_0_and_1(line):
                return _lacks_names(line, heading.field)
            return None
        if setting_named(title):
            return None
        if match := misspelt_setting(title, _LIKENESS_OF_SETTINGS):
            return f'{line.headed} is no setting. If you mean "{match}", spell it so. {_how_to_ignore(line)}'
        return _unknown_rule(line) if words.is_rule(title) and not model else None

    def _for_column(self, line: Line, side: str) -> str | None:
        """The reason to stop, if any, at a column beside the sites, the customers or the plants."""
        title, heading = line.title, words.heading(line.title)
        if not heading and not words.is_rule(title) and (message := self._past_the_matrix(line)):
            return message
        if not heading and title and (match := likely_name(title, FIELDS[side], _LIKENESS_OF_HEADERS)):
            cure = f'If you mean "{match.capitalize()}", set it to that {line.correction(match)}'
            return f"{line.headed} is not understood. {cure}."
        is_capacity = heading and heading.field == CAPACITY and heading.rank > words.POSSIBLE
        if is_capacity and side == SITE and CAPACITY not in self._missing and not holds_only_0_and_1(line):
            return f'{_unsupported(line, unsupported.SECOND_CAPACITY)} To use this one, set it to "capacity".'
        for cell in map(line.ref, range(min(line.size, _MOST_CELLS_SEARCHED))):
            if words.is_open_or_close_rule(cell.text):
                cure = f'Set its {line.sheet.line} to "status" {line.correction("status")}'
                return f'{cell.address} holds "{cell.text}", a rule. {cure}.'
        could_be_capacity = self._missing and "max" in words.words(title)
        if words.is_rule(title) and not could_be_capacity and not unsupported.in_header(title):
            return _unknown_rule(line)
        return None

    def _could_hold_missing_role(self, line: Line) -> bool:
        """Whether a column beside the sites could be their capacities or fixed costs, which they lack."""
        title = line.title
        if not self._missing or line.sides != [SITE] or line.first.kind == TEXT or holds_only_0_and_1(line):
            return False
        if words.is_detail(title) or is_cost_per_unit(title) or unsupported.in_header(title):
            return False
        sites = max((len(other.names[SITE].names) for other in self._used if SITE in other.names), default=0)
        return bool(title or np.isfinite(line.values).sum() >= sites)

    def _past_the_matrix(self, line: Line) -> str | None:
        """The reason to stop at a row or column that extends a cost matrix under a name that no list has."""
        guessed = (other for other in self._used if other.role in LANE_ROLES and not other.overridden)
        matrix = next((other for other in guessed if other.across and line.area.adjoins(other.area)), None)
        if matrix is None or words.is_aside(line.title) or unsupported.in_header(line.title):
            return None
        if advice := unit_cost_advice(line):
            return f'{line.headed} stands with the costs of the lanes. {advice}. If not, set it to "ignore".'
        side = next((side for side in matrix.sides if side not in line.names), CUSTOMER)
        blanks = [f"{address} is blank" for address in self._blank_margins(line, matrix, side)][:2]
        cure = f"fill it in: {join_names(blanks)}" if blanks else f"list it with the {side}s"
        return (
            f"{line.headed} stands with the costs, but is no {side}. If it is one, {cure}. "
            f'If not, say what it is {line.correction()}, or "ignore".'
        )

    def _blank_margins(self, line: Line, matrix: Line, side: str) -> list[str]:
        """The blank cells where `line` crosses the margins of the matrix, such as its row of demands."""
        along = matrix.columns if matrix.sheet is line.sheet else matrix.rows
        crossings = [
            line.sheet.at(margin.columns[0], line.columns[0])
            for margin in self._used
            if margin.role in FIELDS[side]
            and margin.sheet is line.sheet.turned
            and np.isin(margin.rows, along).any()
        ]
        return [cell.address for cell in crossings if cell.kind == BLANK]


def _how_to_ignore(line: Line) -> str:
    return f'To solve without it, set it to "ignore" {line.correction("ignore")}.'


def _unsupported(line: Line, model: unsupported.UnsupportedModel) -> str:
    return f"{line.headed}: {model.advice}. {_how_to_ignore(line)}"


def _unknown_rule(line: Line) -> str:
    return (
        f"{line.headed} looks like a rule, and is none that we know by this name. "
        f'If it is one of ours, choose that {line.correction()}. "ignore" solves without it.'
    )


def _lacks_names(line: Line, role: str) -> str:
    return (
        f"No {role} was found for the sites, and {line.headed} has none of their names beside it. "
        f'Add the names, or set it to "{role}" {line.correction(role)}. '
        'If it is no input, set it to "ignore".'
    )
