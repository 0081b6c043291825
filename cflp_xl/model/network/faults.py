"""Collects what is wrong with a planner's tables, so that all of it is reported at once."""

import difflib
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

from cflp_xl.model.errors import InputError

MOST_OF_ONE_SORT = 10  # A column with a thousand bad cells must not bury the other faults.


@dataclass
class Faults:
    """Faults stop the reading. Warnings and notes go with the plan."""

    messages: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    bad_cells: set[str] = field(default_factory=set)  # They were unreadable, and hold stand-in values.
    _counts: Counter[Hashable] = field(default_factory=Counter)

    def add(self, message: str, sort: Hashable = None, rests_on: Iterable[str] = ()) -> None:
        """Record a fault. Beyond the first few of one `sort`, faults are only counted.

        A fault that `rests_on` the value of a bad cell is left out, since the planner never typed that value.
        """
        if message in self.messages or not self.bad_cells.isdisjoint(rests_on):
            return
        if sort is not None:
            self._counts[sort] += 1
        if sort is None or self._counts[sort] <= MOST_OF_ONE_SORT:
            self.messages.append(message)

    def warn(self, message: str) -> None:
        """Record something that is allowed, but is probably not what the planner meant."""
        if message not in self.warnings:
            self.warnings.append(message)

    def raise_any(self) -> None:
        """Raise one InputError that lists all the faults, if there are any."""
        unlisted = sum(max(count - MOST_OF_ONE_SORT, 0) for count in self._counts.values())
        if len(self.messages) == 1:
            raise InputError(self.messages[0])
        if self.messages:
            lines = [f"The tables have {len(self.messages) + unlisted:,} faults."]
            lines += [f"- {message}" for message in self.messages]
            if unlisted:
                lines.append(f"- {unlisted:,} more are of the same sorts.")
            raise InputError("\n".join(lines))


def likely_match(word: str, known: Iterable[str]) -> str | None:
    """The known word of which `word` is probably a misspelling."""
    by_lower_case = {candidate.casefold(): candidate for candidate in known}
    matches = difflib.get_close_matches(word.casefold(), by_lower_case, n=1, cutoff=0.7)
    return by_lower_case[matches[0]] if matches else None
