"""The ways a solve can end without its answer. Every message is written for a planner."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cflp_xl.model.solution import Solution


class InputError(ValueError):
    """The data or a setting is wrong. The message says where, and the cure."""


class InfeasibleError(Exception):
    """The data is sound, but no plan can meet it."""


class NoPlanError(Exception):
    """A plan may exist, but none was found, as when the time ran out first."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `solution` is the best plan found until then."""

    def __init__(self, solution: Solution) -> None:
        super().__init__()
        self.solution = solution
