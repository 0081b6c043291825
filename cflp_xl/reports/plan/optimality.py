"""How a plan's distance from the optimum is shown: its status, its efficiency and its method."""

from cflp_xl.cells.page import Value
from cflp_xl.model import Solution


def efficiency_cell(solution: Solution) -> Value:
    """Return the efficiency for a cell of the format PERCENT: a number if exact, or else "at least ..."."""
    text = solution.efficiency_text
    return float(text.removesuffix("%")) if is_rated_exactly(solution) else text


def is_rated_exactly(solution: Solution) -> bool:
    """Return whether the efficiency is measured against a proven optimum, not just a lower bound."""
    return solution.efficiency is not None and (solution.status == "optimal" or solution.bound_is_optimum)
