"""The buttons, and where each one stands in a workbook. The add-in's ribbon shows them all.

All but two come from the registry of actions. Stop and Check set-up run no action on the planner's data.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from cflp_xl.registry import (
    ACTIONS,
    DATA,
    PAPER_METHODS,
    PAPER_STUDY,
    PLAN,
    STUDY,
    WHAT_IF,
    Button,
    buttons_in,
)

_STOP = Button(PLAN, "Stop", "CflpStop", "MacroRecorderStop", "Ends a long solve, and keeps its best plan.")
_CHECK = Button(
    DATA, "Check set-up", "CflpCheck", "AcceptInvitation", "Tests the installation, and says how to fix it."
)
GROUPS = {
    PLAN: (*buttons_in(PLAN), _STOP),
    WHAT_IF: buttons_in(WHAT_IF),
    STUDY: buttons_in(STUDY),
    DATA: (*buttons_in(DATA), _CHECK),
    PAPER_METHODS: buttons_in(PAPER_METHODS),
    PAPER_STUDY: buttons_in(PAPER_STUDY),
}
_BY_ACTION = {name: action.button for name, action in ACTIONS.items() if action.button} | {"stop": _STOP}

WIDTH, HEIGHT, GAP, TOP_MARGIN = 128, 26, 6, 2  # Of a button, in pixels.

FIRST_HEADING_ROW = 7
LEFT_COLUMN, RIGHT_COLUMN = 2, 5
# The groups on Start, from top to bottom in each of its two columns.
_START_COLUMNS = {LEFT_COLUMN: (PLAN, STUDY, DATA), RIGHT_COLUMN: (WHAT_IF, PAPER_METHODS, PAPER_STUDY)}


class Place(NamedTuple):
    """Where a button stands: `offset` pixels to the right of a cell's corner. Cells count from 1."""

    sheet: str
    row: int
    column: int
    offset: int
    button: Button


def start_places(without: Collection[str]) -> list[Place]:
    """Lay out the buttons of Start, but for those of the actions `without`.

    Each group leaves a row above it for its heading, and a blank row below.
    """
    left_out = [_BY_ACTION.get(action) for action in without]
    places = []
    for column, groups in _START_COLUMNS.items():
        heading_row = FIRST_HEADING_ROW
        for group in groups:
            buttons = [button for button in GROUPS[group] if button not in left_out]
            for row, button in enumerate(buttons, heading_row + 1):
                places.append(Place("Start", row, column, GAP, button))
            if buttons:
                heading_row += len(buttons) + 2
    return places


def title_places(actions: Mapping[str, tuple[str, ...]], column: int) -> list[Place]:
    """Lay out the buttons beside the titles of sheets, from `column` on. `actions` has each sheet's."""
    return [
        Place(sheet, 1, column, GAP + position * (WIDTH + GAP), _BY_ACTION[action])
        for sheet, names in actions.items()
        for position, action in enumerate(name for name in names if name in _BY_ACTION)
    ]
