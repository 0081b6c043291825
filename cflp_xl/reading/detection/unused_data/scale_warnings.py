"""Numbers are scaled only by Times, so a warning says where the headers suggest that they should be."""

from collections.abc import Sequence

from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.lines import Line
from cflp_xl.reading.log import Log

_SCALES = words.word_set("000 k thousand million mn lakh crore mio")
_PERIODS = {
    "year": words.word_set("year yr annum annual annually yearly pa"),
    "month": words.word_set("month monthly"),
    "week": words.word_set("week weekly"),
    "day": words.word_set("day daily"),
}


def check_units(used: Sequence[Line], log: Log) -> None:
    lists = [line for line in used if line.role in words.SIDE_OF_FIELD and line.names]
    for line in lists:
        if line.times is None and _SCALES.intersection(words.words(line.title)[1:]):
            line.has_warning = True
            log.warn(
                f"The numbers under {line.headed} are taken as they stand. To multiply them, fill in Times "
                f'on the Reading, or give --scale "{line.role}=1000". A Times of 1 ends this warning.'
            )
    periods = {
        line: name for line in lists for name, bag in _PERIODS.items() if bag & {*words.words(line.title)}
    }
    if len(set(periods.values())) > 1 and all(line.times is None for line in periods):
        quoted = join_names(dict.fromkeys(f'"{line.title}"' for line in periods))
        log.warn(
            f"{quoted} are for different periods, and are taken as they stand. "
            "Times on the Reading, or --scale, converts them."
        )
