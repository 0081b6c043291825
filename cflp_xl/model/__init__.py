"""The problem, its rules and its solution, as immutable data that is validated once."""

from cflp_xl.model.errors import InfeasibleError, InputError, NoPlanError
from cflp_xl.model.lanes import Lanes
from cflp_xl.model.plants import Plants
from cflp_xl.model.problem import Problem
from cflp_xl.model.progress import Progress, Reporter
from cflp_xl.model.rules import Rules
from cflp_xl.model.solution import Interrupted, Move, Solution, efficiency

__all__ = [
    "InfeasibleError",
    "InputError",
    "Interrupted",
    "Lanes",
    "Move",
    "NoPlanError",
    "Plants",
    "Problem",
    "Progress",
    "Reporter",
    "Rules",
    "Solution",
    "efficiency",
]
