"""Checks a plan against the tables, and costs it again. Nothing here uses the formulation."""

from cflp_xl.solvers.general.check.accounts import keep_accounts
from cflp_xl.solvers.general.check.circles import circle_warnings
from cflp_xl.solvers.general.check.violations import find_violations

__all__ = ["circle_warnings", "find_violations", "keep_accounts"]
