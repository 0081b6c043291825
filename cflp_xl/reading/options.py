"""The options of the reader: the keywords of `read()`, which are also the command line's flags."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple

from cflp_xl.model import InputError

STANDARD = "standard"  # The layout of the standard tables.


class Choice(NamedTuple):
    """The three ways to point at one input: a workbook name, a flag, and a field of ReadOptions."""

    name: str
    flag: str
    option: str


# The inputs that can be pointed at, by role.
RANGES = {
    "cost": Choice("Costs", "--costs", "costs"),
    "capacity": Choice("Capacities", "--capacities", "capacities"),
    "demand": Choice("Demands", "--demands", "demands"),
    "fixed cost": Choice("FixedCosts", "--fixed-costs", "fixed_costs"),
}


@dataclass(frozen=True)
class ReadOptions:
    """What the caller tells the reader. All of it is optional, and overrules what is guessed.

    Attributes:
        costs, capacities, demands, fixed_costs: Where each input is: a range such as "Sheet1!B2:I7", or a
            name in the workbook. No other table is then taken for that input.
        capacity: One capacity for every site, as OR-Library's capa, capb and capc need.
        whole_demand: Each cost covers all of a customer's demand, and not one unit.
        decimal: "point" or "comma". It settles text such as 1.234 where the other numbers do not.
        encoding: The encoding of text files, such as "cp1251".
        use: A role for each of some ranges, such as {"Sheet1!C2:C9": "capacity"}. With the standard
            tables, a range may have a list of roles.
        scale: A factor for the numbers of a role or a range, such as {"fixed cost": 1000}.
        strict: A warning is an error.
        layout: "standard" reads the standard tables, as the setting Layout does.
    """

    costs: str | None = None
    capacities: str | None = None
    demands: str | None = None
    fixed_costs: str | None = None
    capacity: float | None = None
    whole_demand: bool = False
    decimal: str | None = None
    encoding: str | None = None
    use: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    scale: Mapping[str, float] = field(default_factory=dict)
    strict: bool = False
    layout: str | None = None

    def __post_init__(self) -> None:
        """Refuse an option of the wrong type or value."""
        for choice in RANGES.values():
            if not isinstance(given := getattr(self, choice.option), str | None):
                raise InputError(f'{choice.option} must be a range such as "Sheet1!B2:I7", not {given!r}.')
        if not _is_mapping(self.use, _is_text_or_texts):
            raise InputError(f'use must be like {{"Sheet1!C2:C9": "capacity"}}, not {self.use!r}.')
        if not _is_mapping(self.scale, lambda factor: isinstance(factor, Real) and 0 < float(factor) < 1e100):
            raise InputError(
                f'scale must be like {{"fixed cost": 1000}}, with numbers above 0, not {self.scale!r}.'
            )
        capacity: object = self.capacity
        if capacity is not None and not (isinstance(capacity, Real) and float(capacity) >= 0):
            raise InputError(f"capacity must be a number, 0 or more, not {capacity!r}.")
        if self.layout not in (None, STANDARD):
            raise InputError(f'layout must be "standard" or left out, not {self.layout!r}.')
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f'decimal must be "point" or "comma", not {self.decimal!r}.')

    @property
    def uses(self) -> list[tuple[str, str]]:
        """Each range of `use` with each of its roles."""
        return [
            (area, role)
            for area, roles in self.use.items()
            for role in ([roles] if isinstance(roles, str) else dict.fromkeys(roles))
        ]


def _is_text_or_texts(given: object) -> bool:
    if isinstance(given, list | tuple):
        return all(isinstance(each, str) for each in given)
    return isinstance(given, str)


def _is_mapping(given: object, is_valid: Callable[[object], bool]) -> bool:
    """Whether `given` maps text to values that all pass `is_valid`."""
    return isinstance(given, Mapping) and all(
        isinstance(key, str) and is_valid(value) for key, value in given.items()
    )


NO_OPTIONS = ReadOptions()
