"""The values of the settings."""

import re
from collections.abc import Iterable
from math import inf

from cflp_xl.model import InputError
from cflp_xl.model.wording import number
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.lines import IGNORE, Line
from cflp_xl.reading.tables import numbers
from cflp_xl.reading.tables.sheet import MARK, NUMBER, TEXT, CellRef
from cflp_xl.reading.values.joining.cells import CellReader, is_unlimited

_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d]+|%)\.?")
_WITH_REMARK = re.compile(r"(\d[\d.,]*) +\D+")
_LENGTHS = {"km": 1.0, "mile": 1.0}
_UNITS: dict[str, dict[str, float]] = {
    "time limit": dict.fromkeys(("s", "sec", "second"), 1) | dict.fromkeys(("min", "minute"), 60),
    "service level": {"%": 0.01},
    **dict.fromkeys(("max distance", "service distance", "max average distance"), _LENGTHS),
}
_SEVERAL = ("service distance", "service level")


class Settings:
    """The lines that have no names. Of two for one setting, what the planner has told holds."""

    def __init__(self, lines: Iterable[Line], reader: CellReader) -> None:
        self.reader, self.log = reader, reader.log
        self.lines: dict[str, list[Line]] = {}
        for line in sorted(lines, key=lambda line: not line.overridden):
            if line.role not in ("", IGNORE) and not line.names and line.size == 1:
                first, *_ = own = self.lines.setdefault(line.role, [line])
                if line.role in _SEVERAL:
                    own += [line] * (line is not first)
                elif (
                    first.first.text.casefold() != line.first.text.casefold()
                    and first.overridden == line.overridden
                ):
                    self.log.fault(
                        line.first,
                        f'"{line.title}" is set otherwise in {first.address}. '
                        "Make them agree, or have the wrong one ignored on the Reading",
                    )

    def line(self, name: str) -> Line | None:
        return self.lines[name][0] if name in self.lines else None

    def get(self, name: str) -> CellRef | None:
        return self.lines[name][0].first if name in self.lines else None

    def number(self, name: str, wanted: str, default: float = inf) -> float:
        """A number of 0 or more, perhaps with its unit. `default` if it is blank or a word such as "none"."""
        line = self.line(name)
        if line is None:
            return default
        if line.first.kind != MARK:
            return self.value(line, wanted)
        if default != inf and is_unlimited(line.first):
            self.log.fault(line.first, f"{wanted} is wanted")
        return default

    def value(self, line: Line, wanted: str) -> float:
        ref, times = line.first, line.times or 1
        if ref.kind == TEXT and (match := _WITH_UNIT.fullmatch(ref.text)):
            parsed, factor = numbers.parse(match[1]), _UNITS.get(line.role, {}).get(words.words(match[2])[0])
            if parsed and factor and parsed.mark != numbers.EITHER and parsed.value >= 0:
                return parsed.value * factor * times
        if ref.kind == TEXT and line.overridden and (match := _WITH_REMARK.fullmatch(ref.text)):
            parsed = numbers.parse(match[1])
            if parsed and parsed.mark != numbers.EITHER:
                self.log.warn(
                    f'"{ref.text}" in {ref.address} is read as {number(parsed.value)}, without its words.'
                )
                return parsed.value * times
        return self.reader.number(ref, f"{wanted} is wanted") * times

    def count(self, name: str) -> int | None:
        value = self.number(name, "a whole number of sites")
        if value.is_integer():
            return int(value)
        if value < inf:
            self.log.fault(self.lines[name][0].first, "a whole number of sites is wanted")
        return None

    def choice(self, name: str, choices: dict[str, str], wanted: str) -> str | None:
        """The key of `choices` one of whose words the value has."""
        if (ref := self.get(name)) is None:
            return None
        for choice, spellings in choices.items():
            if ref.text in spellings.split() or words.word_set(spellings).intersection(words.words(ref.text)):
                return choice
        self.log.fault(ref, f"{wanted} is wanted")
        return None

    def method(self) -> str:
        if (ref := self.get("method")) is not None:
            from cflp_xl.solvers import METHODS, check_method

            try:
                return check_method(f"method{ref.text}" if ref.text in ("1", "2") else ref.text)
            except InputError:
                self.log.fault(ref, f"a method is wanted: {', '.join(METHODS)}")
        return "auto"

    def time_limit(self) -> float:
        line, wanted = self.line("time limit"), "a number of seconds above 0"
        if line is None:
            return 10.0
        ref, seconds = line.first, self.number("time limit", wanted)
        if seconds == 0 or (seconds == inf and ref.text.casefold() not in {*numbers.ENDLESS, "none"}):
            self.log.fault(ref, f"{wanted} is wanted")
        in_minutes = {"min", "minute"}.intersection(words.words(line.title))
        return seconds * 60 if in_minutes and ref.kind == NUMBER else seconds


def unit_of(line: Line | None) -> str | None:
    """The unit of distance in a line's header, or in a setting's value."""
    return words.distance_unit(f"{line.title} {'' if line.names else line.first.text}") if line else None
