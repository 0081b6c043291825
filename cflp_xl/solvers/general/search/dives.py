"""Finds plans by diving: decide the switches that the relaxation is surest of, solve it again, and go on."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.solvers.general.search.leaves import solve_leaf
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.search.relaxation import Point, Relaxation
from cflp_xl.solvers.general.search.structure import Box, Structure
from cflp_xl.solvers.highs.model import Result

_NEARLY = 0.02  # A switch this near to 0 or 1 is taken to be decided.
_SURE = 0.75  # A switch above this is opened without trying it closed.
_TOLERANCE = 1e-3  # To which the relaxation is solved at each turn, as a share of the cost.
_MOST_RELEASED = 0.8  # The greatest share of a design's open switches that a neighbourhood decides anew.
FOR_ROUNDING_DETAILS = 1e-4, 1000  # The tolerance and the most steps that leave few details fractional.
_MOST_REPAIRS = 3
_LEAF_STEPS = 400  # What solving a leaf is counted as.


class Pace(NamedTuple):
    """How much care a dive takes."""

    share: float  # Of the sum of the fractional switches, how much is opened at each turn.
    steps: int  # The most steps of the relaxation at each turn.
    tries_both_sides: bool  # Whether a switch of which the relaxation is unsure is also tried closed.


QUICK, CAREFUL = Pace(0.25, 100, False), Pace(0.1, 150, True)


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
        relaxation, repairs = self._relax(box, point, pace), 0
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
        free = free[np.argsort(-values[free], kind="stable")]
        is_fractional = (values[free] > _NEARLY) & (values[free] < 1 - _NEARLY)
        fractional, whole = free[is_fractional], free[~is_fractional]
        highest = fractional[
            : max(1 + int(values[fractional].sum() * pace.share), int((values[fractional] > _SURE).sum()))
        ]
        ones, zeros = whole[values[whole] > 0.5], whole[values[whole] < 0.5]

        def attempt(groups: Ints, wishes: Floats, *, close_zeros: bool) -> Relaxation | None:
            box, closing = relaxation.box.copy(), zeros if close_zeros else zeros[:0]
            order = np.concatenate([ones, groups, closing])
            if not self.structure.fix_in_turn(
                box, order, np.concatenate([np.ones(len(ones)), wishes, 0 * closing])
            ):
                return None
            return self._relax(box, relaxation.point, pace)

        opened = attempt(highest, np.ones(len(highest)), close_zeros=True)
        if not len(highest) or (
            opened is not None and (not pace.tries_both_sides or values[highest[0]] > _SURE)
        ):
            return opened
        closed = attempt(highest[:1], np.zeros(1), close_zeros=opened is not None)
        return min(filter(None, (opened, closed)), key=lambda side: side.estimate, default=None)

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
        box, has_details = relaxation.box, bool(relaxation.box.is_free.any())
        self.steps += _LEAF_STEPS
        if has_details:
            self.steps += relaxation.solve(self.cutoff, *FOR_ROUNDING_DETAILS)
            if relaxation.best.bound >= self.cutoff:
                return relaxation.best.bound == np.inf
        result = solve_leaf(
            self.structure, box, relaxation.point, self.limits, cutoff=self.cutoff, rough=has_details
        )
        if result.values is not None:
            self.found.append((result, relaxation.point))
        return result.values is None and result.bound < self.cutoff


def rounded_up(structure: Structure, box: Box, values: Floats, least: float) -> Box | None:
    """The design that opens each switch whose value is at least `least`, as far as the rows allow."""
    free = np.flatnonzero(box.is_free & structure.is_design)
    free = free[np.argsort(-values[free], kind="stable")]
    box = box.copy()
    return box if structure.fix_in_turn(box, free, values[free] >= least) else None


def neighbourhood(structure: Structure, root: Box, design: Floats, random: np.random.Generator) -> Box | None:
    """A box around a design, in which one open switch must close, some others may, and the rest stay open."""
    is_open = np.flatnonzero(root.is_free & structure.is_design & (design > 0.5))
    if not len(is_open):
        return None
    is_open = random.permutation(is_open)
    kept = is_open[1 + int(_MOST_RELEASED * random.random() * len(is_open)) :]
    box = root.copy()
    order, wishes = np.append(is_open[0], kept), np.append(0.0, np.ones(len(kept)))
    return box if structure.fix_in_turn(box, order, wishes) else None
