"""Finds the best solution of a network's program, with a lower bound that is true at any moment."""

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.general.formulation.assembly import SwitchedModel
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.search.with_highs import solve_with_highs
from cflp_xl.solvers.highs.model import Result


def minimise(model: SwitchedModel, limits: Limits, start: Floats | None = None) -> Result:
    """Solve a program. `start` has values to try first, with NaN for those that are not known."""
    return solve_with_highs(model, limits, start)
