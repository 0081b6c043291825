"""A tiny solve that calls every kernel, so that numba loads or compiles it.

It is in two halves that take about equally long to compile. Run as a module, this does the second.
"""

import gc
from concurrent.futures import ThreadPoolExecutor

from cflp_xl.model import Problem
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.exact import single_sourcing
from cflp_xl.solvers.single_echelon.exact.search import Search
from cflp_xl.solvers.single_echelon.first_plan import first_plan, greedy_plan
from cflp_xl.solvers.single_echelon.paper import exhaustive
from cflp_xl.solvers.single_echelon.paper import methods as paper


def _search() -> tuple[Job, Search]:
    job = Job(Problem([[1, 2], [2, 1]], [2, 2], [1, 1], [1.5, 1.5]), Clock(float("inf")))
    return job, Search(job.instance, first_plan(job), job.clock, ThreadPoolExecutor(1))


def first_half() -> None:
    job, search = _search()
    search.advance()
    single_sourcing.warm_up_kernels(bounding=False)
    exhaustive.solve(job)
    greedy_plan(job, "auto")


def second_half() -> None:
    job, search = _search()
    search.walk_from(search.best.chosen)
    paper.solve(job, "method2")
    single_sourcing.warm_up_kernels(bounding=True)


if __name__ == "__main__":
    gc.set_threshold(500_000)  # As `compiling` does, for the same reason.
    second_half()
