"""What-if and sensitivity analysis. Each question is answered by solving altered copies of the problem."""

from cflp_xl.analysis.what_ifs.budget import WhatIfInterrupted
from cflp_xl.analysis.what_ifs.case import Case
from cflp_xl.analysis.what_ifs.marginals import Marginal, Marginals
from cflp_xl.analysis.what_ifs.robust import RobustPlan, robust_plan
from cflp_xl.analysis.what_ifs.scenarios import ScenarioTable, compare_scenarios, lose_each_facility
from cflp_xl.analysis.what_ifs.service import ServiceLevels, cost_by_service
from cflp_xl.analysis.what_ifs.site_count import SiteCounts, cost_by_site_count
from cflp_xl.analysis.what_ifs.today import Today, compare_today
from cflp_xl.analysis.what_ifs.why import Explanation, Reversal, explain

__all__ = [
    "Case",
    "Explanation",
    "Marginal",
    "Marginals",
    "Reversal",
    "RobustPlan",
    "ScenarioTable",
    "ServiceLevels",
    "SiteCounts",
    "Today",
    "WhatIfInterrupted",
    "compare_scenarios",
    "compare_today",
    "cost_by_service",
    "cost_by_site_count",
    "explain",
    "lose_each_facility",
    "robust_plan",
]
