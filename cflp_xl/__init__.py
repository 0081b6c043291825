"""Facility location and supply network design: which sites to open, and who ships to whom.

This module is the public Python interface. `read` finds a `Problem` in a planner's files, and `solve` gives
its `Solution`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cflp_xl.analysis.baseline.business_case import business_case as business_case
    from cflp_xl.analysis.baseline.rates import fit_rates as fit_rates
    from cflp_xl.analysis.baseline.study import baseline as baseline
    from cflp_xl.analysis.compare import compare as compare
    from cflp_xl.analysis.experiment import Design as Design
    from cflp_xl.analysis.experiment import run_experiment as run_experiment
    from cflp_xl.analysis.generate import generate as generate
    from cflp_xl.analysis.greenfield.placing import place_sites as place_sites
    from cflp_xl.analysis.greenfield.question import Greenfield as Greenfield
    from cflp_xl.analysis.greenfield.question import Points as Points
    from cflp_xl.analysis.what_ifs import compare_scenarios as compare_scenarios
    from cflp_xl.analysis.what_ifs import compare_today as compare_today
    from cflp_xl.analysis.what_ifs import cost_by_service as cost_by_service
    from cflp_xl.analysis.what_ifs import cost_by_site_count as cost_by_site_count
    from cflp_xl.analysis.what_ifs import explain as explain
    from cflp_xl.analysis.what_ifs import lose_each_facility as lose_each_facility
    from cflp_xl.analysis.what_ifs import robust_plan as robust_plan
    from cflp_xl.excel.conversion import convert as convert
    from cflp_xl.excel.setup.templates import make_workbook as make_workbook
    from cflp_xl.files.export import export as export
    from cflp_xl.files.read import read as read
    from cflp_xl.files.read import read_greenfield as read_greenfield
    from cflp_xl.files.summary import write_summary as write_summary
    from cflp_xl.model import InfeasibleError as InfeasibleError
    from cflp_xl.model import InputError as InputError
    from cflp_xl.model import Interrupted as Interrupted
    from cflp_xl.model import Lanes as Lanes
    from cflp_xl.model import Move as Move
    from cflp_xl.model import NoPlanError as NoPlanError
    from cflp_xl.model import Plants as Plants
    from cflp_xl.model import Problem as Problem
    from cflp_xl.model import Progress as Progress
    from cflp_xl.model import Rules as Rules
    from cflp_xl.model import Solution as Solution
    from cflp_xl.model import efficiency as efficiency
    from cflp_xl.model.network import Network as Network
    from cflp_xl.model.network import Plan as Plan
    from cflp_xl.model.scenario import Scenario as Scenario
    from cflp_xl.solvers import solve as solve
    from cflp_xl.solvers import transport as transport

__version__ = "2.0.0"

# Every click starts a new Python, so a name's module is imported only when the name is used.
_MODULE_OF = {
    "Design": "analysis.experiment",
    "Greenfield": "analysis.greenfield.question",
    "InfeasibleError": "model",
    "InputError": "model",
    "Interrupted": "model",
    "Lanes": "model",
    "Move": "model",
    "Network": "model.network",
    "NoPlanError": "model",
    "Plan": "model.network",
    "Plants": "model",
    "Points": "analysis.greenfield.question",
    "Problem": "model",
    "Progress": "model",
    "Rules": "model",
    "Scenario": "model.scenario",
    "Solution": "model",
    "baseline": "analysis.baseline.study",
    "business_case": "analysis.baseline.business_case",
    "compare": "analysis.compare",
    "compare_scenarios": "analysis.what_ifs",
    "compare_today": "analysis.what_ifs",
    "convert": "excel.conversion",
    "cost_by_service": "analysis.what_ifs",
    "cost_by_site_count": "analysis.what_ifs",
    "efficiency": "model",
    "explain": "analysis.what_ifs",
    "fit_rates": "analysis.baseline.rates",
    "export": "files.export",
    "generate": "analysis.generate",
    "make_workbook": "excel.setup.templates",
    "lose_each_facility": "analysis.what_ifs",
    "place_sites": "analysis.greenfield.placing",
    "read": "files.read",
    "read_greenfield": "files.read",
    "robust_plan": "analysis.what_ifs",
    "run_experiment": "analysis.experiment",
    "solve": "solvers",
    "transport": "solvers",
    "write_summary": "files.summary",
}
__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_MODULE_OF})
