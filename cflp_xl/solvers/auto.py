"""The method `auto`."""

from collections.abc import Sequence
from dataclasses import replace

from cflp_xl.model import Solution
from cflp_xl.solvers import milp, paper
from cflp_xl.solvers.first_plan import first_plan
from cflp_xl.solvers.job import Job


def solve(job: Job, start: Sequence[int] | None) -> Solution:
    rules = job.problem.rules.in_force()
    if {"single_source", "min_throughput"} & set(rules):
        first_plan(job)
        return milp.Attempt(job, None).result(None, "auto")
    if {"min_sites", "max_sites", "groups"} & set(rules):
        known = job.solution(first_plan(job), "auto")
    else:
        known = paper.solve(job, "both")
    best = milp.Attempt(job, known).result(known, "auto")
    return replace(best, moves=known.moves, start_cost=known.start_cost)
