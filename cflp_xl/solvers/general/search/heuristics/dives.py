"""Finds plans by diving: decide the switches that the relaxation is surest of, solve it again, and go on."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.solvers.general.search.core import Point
from cflp_xl.solvers.general.search.heuristics.details import round_details
from cflp_xl.solvers.general.search.leaves import solve_linear
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.search.relaxation import Relaxation
from cflp_xl.solvers.general.search.structure import Box, Structure
from cflp_xl.solvers.highs.model import Result

_NEARLY = 0.02  # A switch this near to 0 or 1 is taken to be decided.
_SURE = 0.75  # A switch above this is opened without trying it closed.
_TOLERANCE = 1e-3  # To which the relaxation is solved at each turn, as a share of the cost.
_MOST_REPAIRS = 3
_LEAF_STEPS, _DETAIL_STEPS = 400, 800  # What solving a leaf is counted as, and rounding its details.


class Pace(NamedTuple):
    """How much care a dive takes."""

    share: float  # Of the sum of the fractional switches, how much is opened at each turn.
    steps: int  # The most steps of the relaxation at each turn.
    tries_both_sides: bool  # Whether a switch of which the relaxation is unsure is also tried closed.


QUICK, CAREFUL = Pace(0.25, 100, False), Pace(0.05, 150, True)


@dataclass
class Diver:
    """Runs dives a little at a time, so that they can share the threads evenly with the tree.

    Attributes:
        cutoff: A dive is given up once it cannot beat this.
        steps: How many steps of the relaxation have been taken so far.
        found: The solutions found since this was last emptied.
    """

    structure: Structure
    limits: Limits
    cutoff: float = np.inf
    steps: int = 0
    found: list[tuple[Result, Point]] = field(default_factory=list)
    _designs_tried: set[bytes] = field(default_factory=set)
    _running: Iterator[None] | None = None

    @property
    def is_idle(self) -> bool:
        """Whether it needs a new dive."""
        return self._running is None

    def begin(self, box: Box, point: Point, pace: Pace) -> None:
        """Start a dive. The relaxation at `point` should be that of a box much like this one."""
        self._running = self._dive(box, point, pace)

    def work(self, steps: int) -> None:
        """Go on with the dive for about so many steps."""
        enough = self.steps + steps
        while self._running is not None and self.steps < enough and not self.limits.stopped:
            if next(self._running, "ended") == "ended":
                self._running = None

    def _dive(self, box: Box, point: Point, pace: Pace) -> Iterator[None]:
        """Decide the design turn by turn. If it proves too small for any plan, open more, and go on."""
        first_pace = pace._replace(steps=3 * pace.steps)  # The box may be far from that of the point.
        relaxation, repairs = self._relax(box, point, first_pace), 0
        while relaxation is not None:
            yield
            free = np.flatnonzero(relaxation.box.is_free & self.structure.is_design)
            if len(free):
                relaxation = self._decide_some(relaxation, free, pace)
            elif self._leaf_has_no_plan(relaxation) and repairs < _MOST_REPAIRS:
                relaxation, repairs = self._with_one_more(relaxation, box, pace), repairs + 1
            else:
                return

    def _with_one_more(self, relaxation: Relaxation, whole_box: Box, pace: Pace) -> Relaxation | None:
        """The relaxation with a design's closed switches free again, and the most wanted of them opened."""
        box = Box(
            np.maximum(whole_box.lower, relaxation.box.lower * self.structure.is_design),
            whole_box.upper.copy(),
        )
        if not self.structure.propagate(box) or not (freed := self._relax(box, relaxation.point, pace)):
            return None
        free = np.flatnonzero(box.is_free & self.structure.is_design)
        most_wanted = free[np.argsort(-freed.switch_values[free], kind="stable")[:1]]
        box = box.copy()
        if not self.structure.fix_in_turn(box, most_wanted, np.ones(len(most_wanted))):
            return None
        return self._relax(box, freed.point, pace)

    def _decide_some(self, relaxation: Relaxation, free: Ints, pace: Pace) -> Relaxation | None:
        """The relaxation after deciding the switches that are nearly whole, and the highest of the others."""
        values = relaxation.switch_values
        leaders = free[self.structure.is_leader[free]]
        # A lane or a level may look useless only because its facility is not yet fully open.
        if len(leaders):
            free = leaders
        free = free[np.argsort(-values[free], kind="stable")]
        nearly_on, nearly_off = free[values[free] >= 1 - _NEARLY], free[values[free] <= _NEARLY]
        fractional = free[len(nearly_on) : len(free) - len(nearly_off)]
        sure_count = int(np.count_nonzero(values[fractional] > _SURE))
        highest = fractional[: max(sure_count, 1 + int(pace.share * values[fractional].sum()))]

        def attempt(to_open: Ints, to_close: Ints) -> Relaxation | None:
            box, order = relaxation.box.copy(), np.concatenate([nearly_on, to_open, to_close])
            wishes = np.arange(len(order)) < len(nearly_on) + len(to_open)
            if not self.structure.fix_in_turn(box, order, wishes):
                return None
            return self._relax(box, relaxation.point, pace)

        opened = attempt(highest, nearly_off)
        if not len(highest):
            return opened
        if opened is None:  # The switches that are nearly off may be needed in place of the highest.
            return attempt(highest[:0], highest[:1])
        if sure_count or not pace.tries_both_sides or len(highest) > 1:
            return opened
        closed = attempt(highest[:0], np.append(highest[0], nearly_off))
        return closed if closed is not None and closed.estimate < opened.estimate else opened

    def _relax(self, box: Box, point: Point, pace: Pace) -> Relaxation | None:
        """The solved relaxation of a box, or None if it cannot beat the cutoff."""
        relaxation = Relaxation(self.structure, box, point, self.limits)
        self.steps += relaxation.solve(self.cutoff, _TOLERANCE, pace.steps)
        return relaxation if relaxation.best.bound < self.cutoff else None

    def _leaf_has_no_plan(self, relaxation: Relaxation) -> bool:
        """Solve the leaf of a decided design, unless that was done before, and keep any solution."""
        design = relaxation.box.upper.tobytes()
        if design in self._designs_tried:
            return False
        self._designs_tried.add(design)
        self.steps += _LEAF_STEPS
        if self.structure.has_details:
            self.steps += _DETAIL_STEPS
            result = round_details(relaxation, self.limits, self.cutoff)
        else:
            result = solve_linear(self.structure, relaxation.box, relaxation.point, self.limits, self.cutoff)
        if result.values is not None:
            self.found.append((result, relaxation.point))
            return False
        return result.bound < self.cutoff or relaxation.best.bound == np.inf
