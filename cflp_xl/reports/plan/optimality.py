"""Says how close a plan is proven to be to the optimum, and which method found it.

The optimality gap is how far the cost may lie above the optimum, in percent. Efficiency, the paper's measure,
is 100% less the gap.
"""

from cflp_xl.cells.page import Value
from cflp_xl.model import Solution
from cflp_xl.model.wording import money

_METHOD_NAMES = {"method1": "Method 1", "method2": "Method 2"}
METHOD_REMARKS = {
    "method1": "The paper's first heuristic.",
    "method2": "The paper's second heuristic.",
    "both": "The better of the paper's two heuristics.",
    "exhaustive": "Every set of sites is considered.",
    "milp": "The general solver HiGHS.",
    "auto": "The best plan that can be found within the time limit.",
}


def method_name(method: str) -> str:
    """Return a method's name as reports show it, such as "Method 1" for "method1"."""
    return _METHOD_NAMES.get(method, method)


def efficiency_cell(solution: Solution) -> Value:
    """Return the efficiency for a cell of the format PERCENT: a number if exact, or else "at least ..."."""
    text = solution.efficiency_text
    return float(text.removesuffix("%")) if is_rated_exactly(solution) else text


def is_rated_exactly(solution: Solution) -> bool:
    """Return whether the efficiency is measured against a proven optimum, not just a lower bound."""
    return solution.efficiency is not None and (solution.status == "optimal" or solution.bound_is_optimum)


def gap_text(solution: Solution) -> str:
    """Return the optimality gap, such as "0.00%", "at most 1.25%" or "not known". It is rounded up."""
    efficiency = solution.efficiency_text
    if not efficiency.endswith("%"):
        return efficiency
    gap = 100 - float(efficiency.removeprefix("at least ").removesuffix("%"))
    return f"{gap:.2f}%" if is_rated_exactly(solution) else f"at most {gap:.2f}%"


def status_remark(solution: Solution) -> str:
    """Return a sentence that says what the status means for this plan."""
    if solution.status == "optimal":
        return f"Proven: no {_rival(solution)} costs less."
    if solution.lower_bound is None:
        return f"A {'cheaper' if solution.reached is None else 'better'} plan may exist."
    gap = money(solution.cost - solution.lower_bound)
    if solution.bound_is_optimum:
        return f"The best plan costs {gap} less. The method auto finds it."
    return f"Not proven: the best plan may cost up to {gap} less."


def bound_remark(solution: Solution) -> str:
    """Return a sentence that says what the lower bound means."""
    return f"No {_rival(solution)} can cost less than this."


def _rival(solution: Solution) -> str:
    """Name the plans that this one is compared with. Under another objective, not every plan counts."""
    return "plan" if solution.reached is None else "plan that reaches the objective"
