"""The lists of names in a network, and what a key cell selects from one."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, SupportsIndex

import numpy as np

from cflp_xl.model.arrays import Bools, Ints
from cflp_xl.model.network.faults import Faults, likely_match
from cflp_xl.model.network.table import Table

BLANK, GROUP, NAME = 0, 1, 2  # How specific a key cell is.


class Selection(NamedTuple):
    """The members of a list that a key cell stands for."""

    members: Ints
    specificity: int


class UnknownName(ValueError):
    """A key cell selects nothing. The message goes on from the name of the cell."""


class NameList:
    """The names of one sort, such as the facilities, with their groups. Letter case does not matter.

    A network without products or periods has one of each, whose name is "".
    """

    def __init__(
        self, noun: str, home: str, names: Iterable[str], groups: Mapping[str, Sequence[int]] | None = None
    ) -> None:
        """`noun` is the word for one member, and `home` is the table that lists them."""
        self.noun, self.home = noun, home
        self.names = tuple(names)
        self.groups = {name: np.array(members, np.int64) for name, members in (groups or {}).items()}
        self._indices = {name.casefold(): index for index, name in enumerate(self.names)}
        self._groups = {name.casefold(): members for name, members in self.groups.items()}

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, index: SupportsIndex) -> str:
        return self.names[index]

    def find(self, text: str) -> Selection | None:
        """What a key cell stands for, or None if it holds no name or group of this list."""
        if not text:
            return Selection(np.arange(len(self)), BLANK)
        for folded in (text.casefold(), without_suffix(text, self.noun).casefold()):
            if folded in self._indices:
                return Selection(np.array([self._indices[folded]]), NAME)
            if folded in self._groups:
                return Selection(self._groups[folded], GROUP)
        return None

    def select(self, text: str) -> Selection:
        """What a key cell stands for. Raises UnknownName, with the likely match, if it is nothing."""
        selection = self.find(text)
        if selection is None:
            match = likely_match(text, filter(None, (*self.names, *self.groups)))
            cure = f'Did you mean "{match}"? If not, add' if match else "Correct it, or add"
            raise UnknownName(f'holds "{text}", which is no {self.noun}. {cure} it to {self.home}.')
        return selection

    def mask(self, text: str) -> Bools:
        """Whether a key cell stands for each member."""
        mask = np.zeros(len(self), bool)
        mask[self.select(text).members] = True
        return mask


class Places(NameList):
    """The facilities and then the customers: all that a lane may lead to."""

    def __init__(self, facilities: NameList, customers: NameList) -> None:
        groups = {**facilities.groups}
        groups |= {name: members + len(facilities) for name, members in customers.groups.items()}
        names = facilities.names + customers.names
        super().__init__("facility or customer", f"Facilities or {customers.home}", names)
        self.groups = groups
        self._facilities, self._customers = facilities, customers

    def find(self, text: str) -> Selection | None:
        """The facilities or customers that `text` names, or None. A name that could be either is refused."""
        if not text:
            return super().find(text)
        facility, customer = self._facilities.find(text), self._customers.find(text)
        if facility is not None and customer is not None:
            raise UnknownName(
                f'holds "{text}", which could be a facility or a customer. Type "{text} (facility)" or '
                f'"{text} (customer)".'
            )
        if customer is not None:
            return Selection(customer.members + len(self._facilities), customer.specificity)
        return facility

    def key_cell(self, place: int) -> str:
        """The text that selects just this place in a To column."""
        name = self.names[place]
        if self._facilities.find(name) is None or self._customers.find(name) is None:
            return name
        return f"{name} (facility)" if place < len(self._facilities) else f"{name} (customer)"


class Labels(NameList):
    """The labels in a column such as Mode. A blank is a label of its own, and not "all"."""

    def __init__(self, noun: str, home: str, cells: Iterable[str]) -> None:
        super().__init__(noun, home, distinct(cells))

    def find(self, text: str) -> Selection | None:
        index = self._indices.get(text.casefold())
        return None if index is None else Selection(np.array([index]), NAME)


def without_suffix(text: str, noun: str) -> str:
    """A name without the "(facility)" or "(customer)" that settles which it is."""
    suffix = f"({noun})"
    return text[: -len(suffix)].rstrip() if text.casefold().endswith(suffix) else text


def distinct(texts: Iterable[str]) -> list[str]:
    """The texts in order, each in its first spelling, without those that differ only in letter case."""
    first_spellings: dict[str, str] = {}
    for text in dict.fromkeys(texts):
        first_spellings.setdefault(text.casefold(), text)
    return list(first_spellings.values())


def listed_names(
    table: Table, header: str, faults: Faults, *, everyone: str | None = None, more: Iterable[str] = ()
) -> NameList:
    """The names and groups that a table lists.

    Args:
        table: The table, which may have a column Group.
        header: Its column of names. A cell that holds a group adds no name.
        faults: Gets a fault for each row that puts a group, or a blank, in a group.
        everyone: The name of a group of all the members, if there is to be one.
        more: Names from other tables, to add after these.
    """
    noun = header.lower()
    cells = [without_suffix(cell, noun) for cell in table[header].tolist()]
    groups_of_rows: dict[int, list[str]] = {}
    if "Group" in table.columns and table.schema.find("Group"):
        for row in np.flatnonzero(table.filled("Group")).tolist():
            groups_of_rows[row] = [part.strip() for part in table["Group"][row].split(";") if part.strip()]
    group_names = distinct([*filter(None, [everyone]), *(g for row in groups_of_rows.values() for g in row)])
    _warn_of_similar_groups(table, groups_of_rows, faults)
    members: dict[str, dict[int, None]] = {name.casefold(): {} for name in group_names}
    candidates = distinct([*cells, *(without_suffix(name, noun) for name in dict.fromkeys(more))])
    names = [name for name in candidates if name and name.casefold() not in members]
    indices = {name.casefold(): index for index, name in enumerate(names)}
    for row, groups in groups_of_rows.items():
        index = indices.get(cells[row].casefold())
        if index is None:
            problem = f'holds "{cells[row]}", which is also the name of a group' if cells[row] else "is blank"
            faults.add(
                f"{table.cell(row, header)} {problem}, but {table.cell(row, 'Group')} puts it in a group. "
                f"Give the {noun} a name of its own, or clear its Group.",
                sort=(table.schema.name, "Group"),
            )
            continue
        for group in groups:
            members[group.casefold()][index] = None
    if everyone:
        members[everyone.casefold()] = dict.fromkeys(range(len(names)))
    groups_by_name = {name: sorted(members[name.casefold()]) for name in group_names}
    return NameList(noun, table.schema.name, names, groups_by_name)


def _warn_of_similar_groups(table: Table, groups_of_rows: Mapping[int, list[str]], faults: Faults) -> None:
    """A slip such as "Depot" for "Depots" makes a new group, and so takes its member out of the old one."""
    first_spellings: dict[str, str] = {}
    for row, groups in groups_of_rows.items():
        for group in groups:
            stem = re.sub(r"[\s.,_]", "", unicodedata.normalize("NFKC", group)).casefold()
            first = first_spellings.setdefault(stem.removesuffix("s") if len(stem) > 3 else stem, group)
            if first.casefold() != group.casefold():
                faults.warn(
                    f'{table.cell(row, "Group")} has the group "{group}", which is not the group "{first}". '
                    "If they are meant to be one, spell them alike."
                )
                return
