"""Warns where headers suggest that numbers are in thousands, or are for different periods.

A header never scales its numbers. Only the planner does, with Times on the Reading.
"""

from collections.abc import Sequence

from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.lines import Line
from cflp_xl.reading.log import Log

_MULTIPLES = words.word_set("000 k thousand million mn lakh crore mio")
_PERIODS = {
    "year": words.word_set("year yr annum annual annually yearly pa"),
    "month": words.word_set("month monthly"),
    "week": words.word_set("week weekly"),
    "day": words.word_set("day daily"),
}


def check_units(used: Sequence[Line], log: Log) -> None:
    """Check the headers of the capacities, fixed costs and demands among the lines in use."""
    amounts = [line for line in used if line.role in words.SIDE_OF_FIELD and line.names]
    for line in amounts:
        if line.times is None and _MULTIPLES.intersection(words.words(line.title)[1:]):
            line.has_warning = True
            hint = command_line_hint(f'--scale "{line.role}=1000"')
            log.warn(
                f"The numbers under {line.headed} are taken as they stand. To multiply them, fill in Times "
                f"on the Reading{hint}. A Times of 1 ends this warning."
            )
    _check_periods(amounts, log)


def _check_periods(amounts: Sequence[Line], log: Log) -> None:
    """Warn of the like of a monthly capacity beside an annual demand, unless either has been scaled."""
    period_of = {
        line: period
        for line in amounts
        for period, its_words in _PERIODS.items()
        if not its_words.isdisjoint(words.words(line.title))
    }
    if len(set(period_of.values())) > 1 and all(line.times is None for line in period_of):
        headers = join_names(dict.fromkeys(f'"{line.title}"' for line in period_of))
        log.warn(
            f"{headers} are for different periods, and are taken as they stand. "
            f"To convert them, fill in Times on the Reading{command_line_hint('--scale')}."
        )
