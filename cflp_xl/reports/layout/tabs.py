"""Groups the sheets of a workbook by the colours of their tabs."""

from cflp_xl.cells.page import CHECK, CORRECTABLE_SHEETS, LISTS, PREFIX
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.styles import DIAGNOSTIC_TAB, INPUT_TAB, PLAN_TAB, STUDY_TAB

_DIAGNOSTIC_SHEETS = (*CORRECTABLE_SHEETS, CHECK, LISTS, *PAGES["compare"], *PAGES["experiment"])


def tab_colour(sheet: str) -> str:
    """Return the colour of a sheet's group: inputs, the plan, studies, or diagnostics."""
    if not sheet.startswith(PREFIX):
        return INPUT_TAB
    if sheet in PAGES["solve"]:
        return PLAN_TAB
    return DIAGNOSTIC_TAB if sheet in _DIAGNOSTIC_SHEETS else STUDY_TAB
