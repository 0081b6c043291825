"""Listing the sets of sites that cost less for split demand than the best single-sourced plan.

It is the tree of the search for split demand once more, with its regions and what it learned of branching.
Where whole customers cost little more, as on real towns, few sets come near and this is the smaller tree.
"""

import numpy as np

from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.exact.regions import sets_of_rules
from cflp_xl.solvers.single_echelon.exact.root import first_node, primal_dual_effort
from cflp_xl.solvers.single_echelon.exact.search import Search
from cflp_xl.solvers.single_echelon.exact.tasks import Node, Tasks
from cflp_xl.solvers.single_echelon.kernels.search.dive import DiveSettings
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent


class Lister:
    """Expands the nodes of the listing tree, from `root` on."""

    def __init__(self, job: Job, split: Search, usual_load: float) -> None:
        instance, hints = job.instance, split.hints
        site_sets = sets_of_rules(instance).extended(hints.regions, hints.merits)
        self.root = first_node(instance, site_sets, split.best.chosen, hints)
        self._tasks = Tasks(instance, site_sets, usual_load, job.clock.stop)
        self._best, self._history = split.best, hints.history.copy()
        # One node at a time and no rounding, so that only a node's last set can lower the cutoff.
        effort = primal_dual_effort(instance, self.root, steps=10, laps=12, progress=0.2, proofs=3)
        self._settings = DiveSettings(effort, grain=0.0, nodes=1, rounding=-1.0)

    def expand(self, node: Node, cost: float, grain: float) -> tuple[list[Node], Incumbent | None]:
        """Branch on a node.

        Returns its children, and, if it is a leaf that costs less than `cost`, its plan.
        """
        cutoff_plan = self._best._replace(cost=np.array([cost]))
        result = self._tasks.dive(node, cutoff_plan, self._history, self._settings._replace(grain=grain))
        return list(result.nodes), result.best if result.best.cost[0] < cost else None
