"""The reports that a long run gives its caller as it goes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from cflp_xl.model.wording import money


@dataclass(frozen=True)
class Progress:
    """One report of progress. `str()` gives it as a line for a terminal or a status bar.

    Attributes:
        message: What is being done.
        seconds: The time spent so far.
        cost: The cost of the best plan so far.
        lower_bound: No plan can cost less than this.
        done: How many solves of a longer job are finished.
        total: How many solves that job has.
    """

    message: str
    seconds: float | None = None
    cost: float | None = None
    lower_bound: float | None = None
    done: int | None = None
    total: int | None = None

    def __str__(self) -> str:
        parts = []
        if self.total is not None:
            parts.append(f"{self.done} of {self.total}")
        if self.cost is not None:
            parts.append(f"best cost {money(self.cost)}")
        if self.lower_bound is not None:
            parts.append(f"bound {money(self.lower_bound)}")
            if self.cost:
                parts.append(f"gap {(self.cost - self.lower_bound) / abs(self.cost):.2%}")
        if self.seconds is not None:
            parts.append(f"{self.seconds:.0f} s")
        return f"{self.message}: {', '.join(parts)}" if parts else self.message


# Always called on the thread that started the run, as Excel's COM interface requires.
Reporter: TypeAlias = Callable[[Progress], None]
