"""Reads the values of the settings: numbers with their units, counts and choices."""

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
    "gap": {"%": 0.01},
    **dict.fromkeys(("max distance", "service distance", "max average distance"), _LENGTHS),
}
_DEFAULT_SECONDS = 10.0
_REPEATABLE = ("service distance", "service level")


class Settings:
    """The settings by name. They are the lines of the Reading that have one cell and no names.

    Two values for one setting must agree, except that the planner's correction beats a guess. Service targets
    may be given several times.
    """

    def __init__(self, lines: Iterable[Line], reader: CellReader) -> None:
        self.reader, self.log = reader, reader.log
        self.lines: dict[str, list[Line]] = {}
        for line in sorted(lines, key=lambda line: not line.overridden):
            if line.role in ("", IGNORE) or line.names or line.size != 1:
                continue
            earlier = self.line(line.role)
            if earlier is None:
                self.lines[line.role] = [line]
            elif line.role in _REPEATABLE:
                self.lines[line.role].append(line)
            elif (
                earlier.overridden == line.overridden
                and earlier.first.text.casefold() != line.first.text.casefold()
            ):
                self.log.fault(
                    line.first,
                    f'"{line.title}" is set otherwise in {earlier.address}. '
                    "Make them agree, or have the wrong one ignored on the Reading",
                )

    def line(self, name: str) -> Line | None:
        """The line of a setting, if it is given."""
        return self.lines[name][0] if name in self.lines else None

    def get(self, name: str) -> CellRef | None:
        """The cell of a setting's value, if it is given."""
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
        """The number in a setting's cell, which may have a unit, as "2 min" has. If it has none, NaN and a
        fault.
        """
        ref, times = line.first, line.times or 1
        if ref.kind == TEXT and (match := _WITH_UNIT.fullmatch(ref.text)):
            parsed = numbers.parse(match[1])
            factor = _UNITS.get(line.role, {}).get(words.words(match[2])[0])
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
        """A whole number of sites, or None if the setting is not given."""
        value = self.number(name, "a whole number of sites")
        if value.is_integer():
            return int(value)
        if value < inf:
            self.log.fault(self.lines[name][0].first, "a whole number of sites is wanted")
        return None

    def choice(self, name: str, choices: dict[str, str], wanted: str) -> str | None:
        """The key of `choices` whose words the setting's value uses. Any other value is a fault."""
        if (ref := self.get(name)) is None:
            return None
        for choice, spellings in choices.items():
            if ref.text in spellings.split() or words.word_set(spellings).intersection(words.words(ref.text)):
                return choice
        self.log.fault(ref, f"{wanted} is wanted")
        return None

    def method(self) -> str:
        """The name of the solution method, which is "auto" unless it is set."""
        if (ref := self.get("method")) is not None:
            from cflp_xl.solvers import METHODS, check_method

            try:
                return check_method(f"method{ref.text}" if ref.text in ("1", "2") else ref.text)
            except InputError:
                self.log.fault(ref, f"a method is wanted: {', '.join(METHODS)}")
        return "auto"

    def time_limit(self) -> float:
        """The time limit in seconds."""
        line, wanted = self.line("time limit"), "a number of seconds above 0"
        if line is None:
            return _DEFAULT_SECONDS
        ref, seconds = line.first, self.number("time limit", wanted)
        if seconds == 0 or (seconds == inf and ref.text.casefold() not in {*numbers.ENDLESS, "none"}):
            self.log.fault(ref, f"{wanted} is wanted")
        in_minutes = {"min", "minute"}.intersection(words.words(line.title))
        return seconds * 60 if in_minutes and ref.kind == NUMBER else seconds

    def gap(self) -> float:
        """The optimality gap at which the search ends, as a share. It is 0 unless it is set."""
        wanted = "a share below 1, such as 1% or 0.01,"
        gap = self.number("gap", wanted, default=0.0)
        if gap >= 1:
            self.log.fault(self.lines["gap"][0].first, f"{wanted} is wanted")
        return gap


def unit_of(line: Line | None) -> str | None:
    """The unit of distance in a line's header, or in a setting's value."""
    return words.distance_unit(f"{line.title} {'' if line.names else line.first.text}") if line else None
