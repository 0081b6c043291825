"""The warnings of unused lines: which lines get one, and what it says."""

from collections.abc import Sequence

from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.headers import unsupported, words
from cflp_xl.reading.detection.overrides.pointed_ranges import PointedRange
from cflp_xl.reading.detection.unused_data.harmless import holds_only_0_and_1, is_decision_header
from cflp_xl.reading.detection.unused_data.unread_blocks import PAST_THE_END
from cflp_xl.reading.lines import CAPACITY, COST, HANDLING, LANE_ROLES, PLANT, PLANT_ROLES, SITE, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.sheet import TEXT

_UNITS_OF_GOODS = words.word_set("unit ton tonne kg pallet case piece")
_MOST_WARNINGS = 5  # Further lines share one warning.


def deserves_warning(line: Line, pointed: Sequence[PointedRange]) -> bool:
    """Whether an unused line of ours could matter, to judge by its header and where it stands."""
    title = line.title
    if line.remark == PAST_THE_END or line.is_unread_text:
        return True
    if (line.names or line.mentions) and _holds_flags(line):
        return True
    if line.first.kind == TEXT and not line.names:  # An unknown setting, whose value is a word.
        value = line.first.text
        return bool(words.yes_or_no(value) or unsupported.in_header(title) or unsupported.in_header(value))
    if len(line.sides) == 2:
        is_other_measure = words.content(title) == "other" and not unsupported.in_header(title)  # As hours.
        is_detail = words.is_detail(title) and not words.listed_side(title)
        return not (is_other_measure or is_detail or words.mentions_total(title))
    if _adjoining_range(line, pointed) and not words.mentions_total(title):
        return True
    is_count_among_settings = line.has_warning and "number" in words.words(title)
    return is_count_among_settings or not words.is_detail(title)


def _holds_flags(line: Line) -> bool:
    """Whether a headed column holds 1 for yes and 0 for no, and is no result. Then it may be a rule."""
    is_result = is_decision_header(line.title) or words.is_aside(line.title) or words.content(line.title)
    if not line.title or is_result or len(line.columns) > 1 or not holds_only_0_and_1(line):
        return False
    return not words.listed_side(line.title) and bool((line.values == 0).any())


def warn_of_second_problem(lines: Sequence[Line], used: Sequence[Line], log: Log) -> None:
    """Warn, sheet by sheet, of unused `lines` that are headed as an input which is read from elsewhere.

    They are left when the inputs are pointed at, as the names in our own workbook do.
    """
    for sheet in dict.fromkeys(line.sheet.name for line in lines):
        unread = [line for line in lines if line.sheet.name == sheet]
        roles = {words.field_of(line.title) for line in unread}
        sources = dict.fromkeys(line.address for line in used if line.role in roles)
        log.warn(
            f"Not used: {join_names((line.described for line in unread), 3)}. The problem that is solved has "
            f"those inputs in {join_names(sources, 3)}. To solve another problem, type it over this one, or "
            f'put it in a workbook of its own. To end this warning, choose "ignore" '
            f"{unread[0].correction('ignore')}."
        )


def warn_of_unused(lines: Sequence[Line], pointed: Sequence[PointedRange], log: Log) -> None:
    """Give each of `lines` its warning. Those that stand beside our names come first."""
    lines = sorted(lines, key=lambda line: not (line.names or line.mentions))
    for line in lines[:_MOST_WARNINGS]:
        log.warn(_warning(line, pointed))
    if others := lines[_MOST_WARNINGS:]:
        log.warn(f"Also not used: {join_names((line.described for line in others), 4)}.")


def _warning(line: Line, pointed: Sequence[PointedRange]) -> str:
    """The warning for a block of cells that is not used, with the likeliest cure."""
    if (model := unsupported.in_header(line.title)) and not model.stops:
        return f"{line.headed} is not used. {model.advice}."
    if neighbour := _adjoining_range(line, pointed):
        return (
            f"{line.described} is filled and adjoins {neighbour.described}, but is not read. "
            "If it belongs there, widen the range."
        )
    if line.remark == PAST_THE_END:
        return f"{line.described} stands under a list, but has no lanes or coordinates, and is left out."
    cure = unit_cost_advice(line) or f"If it belongs in the plan, say what it is {line.correction()}"
    if line.mentions and not line.names and not line.header:
        places = join_names(f'the {side} "{name}"' for side, name in line.mentions.items())
        return f'{line.described} mentions {places}, but is not used. {cure}. "ignore" ends this warning.'
    return f'{line.described} is not used. {cure}. "ignore" ends this warning.'


def _adjoining_range(line: Line, pointed: Sequence[PointedRange]) -> PointedRange | None:
    """The matrix that the planner has pointed at, if `line` could be one more row or column of it."""
    for block in pointed:
        is_matrix = min(len(block.rows), len(block.columns)) > 1
        if is_matrix and line.area.adjoins(block.sheet.area(block.rows, block.columns)):
            return block
    return None


def is_cost_per_unit(title: str) -> bool:
    """Whether a header is like "Fee per pallet"."""
    return words.content(title) == COST and not _UNITS_OF_GOODS.isdisjoint(words.words(title))


def unit_cost_advice(line: Line) -> str | None:
    """How to read a cost per unit beside the sites or plants, without a full stop. None for other lines."""
    if list(line.names) not in ([SITE], [PLANT]) or not is_cost_per_unit(line.title):
        return None
    role = PLANT_ROLES[HANDLING] if PLANT in line.names else HANDLING
    return f'If each unit costs that there, set it to "{role}" {line.correction(role)}'


def check_own_supply(used: Sequence[Line], log: Log) -> None:
    """Warn where sites have a "Supply" though plants feed them.

    In a textbook's transshipment problem, such a site has goods of its own. We read it as a capacity.
    """
    if not any(line.role == PLANT for line in used):
        return
    for line in used:
        is_headed_supply = words.significant(words.words(line.title)) == ("supply",)
        if line.role == CAPACITY and not line.overridden and is_headed_supply:
            log.warn(
                f"{line.described} is read as the most that can pass each site, whose goods all come from "
                "the plants. If a site has goods of its own, list it as a plant too. If not, confirm this as "
                f'"{CAPACITY}" {line.correction(CAPACITY)}.'
            )


def check_plants_in_margins(used: Sequence[Line], log: Log) -> None:
    """Warn where a further row or column of the sites' matrix is all that makes a plant of its header.

    A column such as "Surcharge" beside the distances looks just like the lanes from one plant.
    """
    if any(list(line.names) == [PLANT] and line.role != PLANT for line in used):
        return  # The plants have a list, with numbers of their own.
    matrices = [line for line in used if line.role in LANE_ROLES and line.across]
    outbound = [line for line in matrices if PLANT not in line.names]
    for line in matrices:
        is_guessed_inbound = {*line.sides} == {PLANT, SITE} and not line.overridden
        if is_guessed_inbound and any(line.area.adjoins(other.area) for other in outbound):
            names = join_names((f'"{name}"' for name in line.names[PLANT].names), 3)
            line.has_warning = True
            log.warn(
                f"{line.address} is read as the lanes from {names}, taken for a plant that no list has. "
                f'If that is right, confirm it as "{line.role}" {line.correction(line.role)}. '
                'If not, set it to "ignore".'
            )
