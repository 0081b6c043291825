"""Small problems that between them call the kernels of both engines, and their plans."""

from cflp_xl import Plants, Problem, Rules, generate, solve

WITH_PLANTS = Problem(
    [[1, 6, 4], [5, 2, 3.5], [4.5, 5, 1]],
    [9, 8, 7],
    [4, 5, 3],
    [10, 12, 9],
    plants=Plants([[1, 2, 3], [3.5, 1.5, 1]], capacities=[7, 8]),
)
CASES = {
    "plain": (generate(6, 12, 2.5, 2, 1), "auto"),
    "paper": (generate(6, 12, 2.5, 2, 1), "method1"),
    "exhaustive": (generate(6, 12, 2.5, 2, 1), "exhaustive"),
    "counts": (generate(6, 12, 6, 3, 2).replace(rules=Rules(max_sites=3, shortage_costs=[9] * 12)), "auto"),
    "single sourcing": (generate(4, 7, 3, 1, 3).replace(rules=Rules(single_source=True)), "auto"),
    "plants": (WITH_PLANTS, "auto"),
}


def plans(names, progress=None):
    """For each named case, its plan's status, cost and flows, in a form that survives JSON."""
    solutions = [solve(*CASES[name], 600, progress=progress) for name in names]
    return [[plan.status, round(plan.cost, 6), plan.flows.round(6).tolist()] for plan in solutions]
