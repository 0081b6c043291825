"""A change to a network's values, as a scenario or a what-if makes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, eq=False)
class Change:
    """Changes one column of one table, after its groups and blanks have been expanded.

    The new value is (`set_to`, or else the old value) x `times` + `plus`. A blank cost counts as 0, and a
    blank limit stays unlimited unless `set_to` replaces it. A change that matches nothing is a fault.

    Attributes:
        table: The standard name of a table that has keys, such as "Lanes".
        column: The standard header of the column.
        where: Narrows the change. It has a name or a group for some of "From" (the facility), "To" (the
            destination or customer), "Size", "Mode", "Recipe", "Product" and "Period".
        set_to: A number, or for a choice one of its standard words.
        source: The cell that asks for the change, for messages.
        key_sources: The cell of each key in `where`, if it has one of its own.
    """

    table: str
    column: str
    where: Mapping[str, str] = field(default_factory=dict)
    times: float = 1.0
    plus: float = 0.0
    set_to: float | str | None = None
    source: str = "A what-if"
    key_sources: Mapping[str, str] = field(default_factory=dict)
