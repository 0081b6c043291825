"""The answer of a greenfield study."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cflp_xl.analysis.greenfield.question import Greenfield, Points
from cflp_xl.model import Interrupted, Lanes, Problem, Rules, Solution
from cflp_xl.model.arrays import Floats, Ints, totals
from cflp_xl.model.solution import OPTIMALITY_GAP


class Landmark(NamedTuple):
    """The town nearest to a site, or on a plane the customer, and how far it is in a straight line."""

    name: str
    distance: float


class Proof(NamedTuple):
    """A lower bound that holds among so many candidate places, and says nothing of any others."""

    candidates: int
    bound: float


@dataclass(frozen=True, eq=False, repr=False)
class Centres:
    """The sites that a greenfield study placed, and whom they serve.

    Attributes:
        question: What was asked.
        sites: The kept sites first, and then the new ones from the busiest down.
        landmarks: The town or customer nearest to each site.
        served_by: The index of each customer's site.
        distances: How far each customer is from its site.
        cost_proof: A lower bound on the cost of this many sites, if one was found.
        count_proof: A lower bound on the number of sites that the service needs, if one was found.
        seconds: The time taken.
        notes: Remarks for the planner.
    """

    question: Greenfield
    sites: Points
    landmarks: tuple[Landmark, ...]
    served_by: Ints
    distances: Floats
    cost_proof: Proof | None = None
    count_proof: Proof | None = None
    seconds: float = 0.0
    notes: tuple[str, ...] = ()

    @cached_property
    def solution(self) -> Solution:
        """The answer as a `Solution`, of a problem that has just these sites and the lanes in use."""
        question, m, n = self.question, len(self.sites), len(self.served_by)
        lengths = Lanes.listed((m, n), self.served_by, np.arange(n), self.distances)
        problem = Problem(
            lengths.holding(self.distances * (1 if question.rate is None else question.rate)),
            np.full(m, np.inf),
            question.demands,
            np.zeros(m),
            sites=self.sites.names,
            customers=question.customers.names,
            rules=Rules(service=question.service, max_mean_distance=question.max_mean_distance),
            distances=lengths,
        )
        return Solution.of(problem, np.ones(m, bool), lengths.holding(question.demands), "greenfield")

    @property
    def cost(self) -> float:
        """Demand times distance, times the rate if there is one."""
        return self.solution.cost

    @property
    def loads(self) -> Floats:
        """The demand that each site serves."""
        return totals(self.served_by, self.question.demands, len(self.sites))

    @property
    def beats_candidates(self) -> bool:
        """Whether it is proven that no choice of as many candidates is cheaper."""
        return self.cost_proof is not None and self.cost * (1 - OPTIMALITY_GAP) <= self.cost_proof.bound

    @property
    def is_fewest(self) -> bool:
        """Whether it is proven that fewer candidates cannot give the service."""
        return self.count_proof is not None and len(self.sites) <= self.count_proof.bound

    def __repr__(self) -> str:
        return f"Centres({', '.join(self.sites.names)}; cost {self.cost:,.2f})"


class GreenfieldInterrupted(Interrupted):
    """Ctrl-C stopped a greenfield study. `centres` is the best found until then."""

    def __init__(self, centres: Centres) -> None:
        super().__init__(centres.solution)
        self.centres = centres


def numbered(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """Return `names`, with a number after any that is `taken` or repeated, in any letter case."""
    seen, distinct = {name.casefold() for name in taken}, []
    for name in names:
        candidate, number = name, 1
        while candidate.casefold() in seen:
            number += 1
            candidate = f"{name} {number}"
        seen.add(candidate.casefold())
        distinct.append(candidate)
    return distinct
