"""The method `exhaustive`: enumerate the sets of sites. The paper measures its heuristics against this."""

import numpy as np

from cflp_xl.solvers.finishing import Found
from cflp_xl.solvers.kernels.instance import FREE
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.first_plan import first_plan
from cflp_xl.solvers.single_echelon.kernels.search.enumeration import enumerate_sets
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import new_basis


def solve(job: Job) -> Found:
    """Find the cheapest set of sites, deciding those with the highest fixed costs first."""
    instance, best = job.instance, first_plan(job)
    free = np.flatnonzero(instance.forced == FREE)
    order = free[np.argsort(-instance.fixed[free], kind="stable")]
    decided, chosen = instance.forced.copy(), instance.forced.copy()
    finished = enumerate_sets(instance, new_basis(instance), order, decided, chosen, best, job.clock.stop)
    return Found(job.solution(best, "exhaustive", lower_bound=job.trivial_bound), is_proven=bool(finished))
