"""What a long run tells its caller as it goes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from cflp_xl.model.wording import money


@dataclass(frozen=True)
class Progress:
    """A line for a terminal or a status bar. `done` of `total` counts the solves of a longer job."""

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
