"""The buttons, and where each one stands. The Start sheet and the add-in's ribbon show the same ones.

All but two come from the registry of actions. Stop and Check set-up run no action on the planner's data.
"""

from typing import NamedTuple

from cflp_xl.registry import PAPER_METHODS, PAPER_STUDY, PLAN, WHAT_IF, Button, buttons_in

_STOP = Button(PLAN, "Stop", "CflpStop", "MacroRecorderStop", "Ends a long solve, and keeps its best plan.")
_CHECK = Button(
    PLAN, "Check set-up", "CflpCheck", "AcceptInvitation", "Tests the installation, and says how to fix it."
)
GROUPS = {
    PLAN: (*buttons_in(PLAN), _STOP, _CHECK),
    WHAT_IF: buttons_in(WHAT_IF),
    PAPER_METHODS: buttons_in(PAPER_METHODS),
    PAPER_STUDY: buttons_in(PAPER_STUDY),
}

WIDTH, HEIGHT, GAP, TOP_MARGIN = 128, 28, 6, 4  # Of a button, in pixels.

# The row and column of each group's heading on Start. The lower groups leave room for the upper ones.
_UPPER_ROW = 7
_LOWER_ROW = _UPPER_ROW + max(len(GROUPS[PLAN]), len(GROUPS[WHAT_IF])) + 2
START_HEADINGS = {
    PLAN: (_UPPER_ROW, 2),
    WHAT_IF: (_UPPER_ROW, 5),
    PAPER_METHODS: (_LOWER_ROW, 2),
    PAPER_STUDY: (_LOWER_ROW, 5),
}

# The macros of the buttons that stand beside the title of each input sheet.
_BESIDE_TITLES = {
    "Inputs": ("CflpSolve", "CflpGreenfield", "CflpStop"),
    "Settings": ("CflpSolve", "CflpGreenfield", "CflpStop"),
    "Plants": ("CflpSolve", "CflpStop"),
    "Depots": ("CflpSolve", "CflpStop"),
    "Scenarios": ("CflpScenarios",),
    "Study": ("CflpGenerate", "CflpExperiment"),
}


class Place(NamedTuple):
    """Where a button stands: `offset` pixels to the right of a cell's corner. Cells count from 0."""

    sheet: str
    row: int
    column: int
    offset: int
    button: Button


def _places() -> list[Place]:
    """List every button on Start, and then those beside the titles of other sheets."""
    places = []
    for group, (heading_row, heading_column) in START_HEADINGS.items():
        # Counted from 0, the row below the heading has the number that the heading has when counted from 1.
        for row, button in enumerate(GROUPS[group], heading_row):
            places.append(Place("Start", row, heading_column - 1, GAP, button))
    by_macro = {place.button.macro: place.button for place in places}
    for sheet, macros in _BESIDE_TITLES.items():
        for position, macro in enumerate(macros):
            offset = GAP + position * (WIDTH + GAP)
            places.append(Place(sheet, row=0, column=1, offset=offset, button=by_macro[macro]))
    return places


PLACES = _places()
