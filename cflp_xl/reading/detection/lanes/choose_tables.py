"""Chooses the costs and the distances among the tables of one leg, and knows an old plan when it sees one."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.lane_table import LaneTable
from cflp_xl.reading.detection.lists.find_lists import holds_earlier_results
from cflp_xl.reading.detection.lists.listings import Lists
from cflp_xl.reading.lines import COST, DEMAND, DISTANCE, LANE_RATE, LANE_ROLES

PLAN, EMPTY = "an old plan", "empty"
_NO_COSTS, _DOUBTFUL, _BARE, _TITLED = range(4)  # How surely a table holds the costs.
# Words that leave a title such as "Quantity shipped" that of a plan.
_PLAN_WORDS = words.word_set(
    """plan planned optimal old last previous prior current actual today baseline historic historical
    total number variable cell matrix table transported transport shipping ship
    send result solver x by"""
)


def choose(lanes: Sequence[LaneTable], lists: Lists) -> None:
    """A table titled as costs comes before a bare one, and what the planner has told before both."""
    guessed = [one for one in lanes if not one.overridden and not one.remark]
    overridden = {LANE_ROLES[one.role][1] for one in lanes if one.overridden and one.role}
    plans = _plans(guessed, lists) if len(lanes) > 1 else []
    ranks = {
        one: _rank(one, one in plans, len(lanes) == 1) for one in _current(guessed, plans, bool(overridden))
    }
    best = max([_TITLED if overridden else _DOUBTFUL, *ranks.values()])
    for one in guessed:
        if DISTANCE not in overridden and one in ranks and _holds(one, DISTANCE):
            one.role = one.leg + DISTANCE
        elif COST not in overridden and ranks.get(one) == best:
            one.role = one.leg + COST
        elif one in plans or one not in ranks or _is_titled_as_plan(one):
            one.remark = PLAN if one.values.any() or one.content == "flow" else EMPTY
    _add_rates(lanes, list(ranks))


def _is_titled_as_plan(lanes: LaneTable) -> bool:
    """Whether the title speaks of shipments, and has no word that could make them a rule."""
    if lanes.content != "flow":
        return False
    said = [word for word in words.significant(words.words(lanes.title)) if word not in _PLAN_WORDS]
    return (
        not lanes.values.any()
        or (lanes.is_matrix and len(said) > 4)
        or all(words.content(word) == "flow" for word in said)
    )


def _holds(one: LaneTable, content: str) -> bool:
    return one.content == content and not words.is_remark(one.title)


def _add_rates(lanes: Sequence[LaneTable], current: Sequence[LaneTable]) -> None:
    """They count where there are distances and no costs."""
    if {LANE_ROLES[one.role][1] for one in lanes if one.role} == {DISTANCE}:
        for one in current:
            one.role = one.leg + LANE_RATE if _holds(one, "rate") else one.role


def _plans(lanes: Sequence[LaneTable], lists: Lists) -> list[LaneTable]:
    plans = [one for one in lanes if is_plan(one, lists)]
    others = [one for one in lanes if one not in plans]
    if len(others) < 2:
        return plans
    products = [one for one in others if any(_is_cost_times_flow(one, plan, others) for plan in plans)]
    return plans + (products or [one for one in others if any(_prices_out(one, plan) for plan in plans)])


def _is_cost_times_flow(lanes: LaneTable, plan: LaneTable, others: Sequence[LaneTable]) -> bool:
    """Whether each of its numbers is the plan's shipment times the number that another table has there."""
    shipped = lanes.values_from(plan)
    return bool(shipped.any()) and any(
        np.allclose(lanes.values, shipped * lanes.values_from(costs), rtol=1e-3)
        for costs in others
        if costs is not lanes
    )


def _current(lanes: Sequence[LaneTable], plans: Sequence[LaneTable], overridden: bool) -> Sequence[LaneTable]:
    """Without the reports of earlier runs, unless nothing else could price a lane."""
    shipments = [one for one in lanes if one in plans or one.content == "flow"]
    spent = {one.table for one in shipments if not one.is_matrix and one.values.all()}  # Only used lanes.
    current = [one for one in lanes if one.table not in spent and not holds_earlier_results(one.table)]
    usable = any(one.content in (COST, DISTANCE, None) and one not in plans for one in current)
    return current if usable or overridden else lanes


def _prices_out(one: LaneTable, plan: LaneTable) -> bool:
    """Whether it holds what each shipment of an old plan cost: it is 0 just where the plan is."""
    shipped = one.values_from(plan) != 0
    return one is not plan and 0 < shipped.mean() < 0.75 and np.array_equal(one.values != 0, shipped)


def _rank(one: LaneTable, planned: bool, alone: bool) -> int:
    content = one.content
    if content in (DISTANCE, "rate", "other") or words.is_remark(one.title):
        return _NO_COSTS
    if content in ("flow", "rule"):  # A long title, such as "Shipment study", may be about the whole sheet.
        return (
            _DOUBTFUL if alone and not words.says_only(one.title, content) and one.values.any() else _NO_COSTS
        )
    if planned or (not alone and np.isin(one.values, (0, 1)).all()):
        return _DOUBTFUL if content else _NO_COSTS
    return _TITLED if content == COST and "total" not in words.words(one.title) else _BARE


def is_plan(one: LaneTable, lists: Lists) -> bool:
    """Whether it is empty, or shares out each customer, or adds up to the demands."""
    values = one.values
    if one.overridden or (one.content == "rule" and values.any()):
        return False
    totals = values.sum(axis=0) if one.is_matrix else np.bincount(one.destinations.which, values[:, 0])
    if not values.any() or np.allclose(totals, 1):
        return True
    sent = np.sort(totals[totals > 0])
    columns = (own.sheet.values[own.rows, field.at] for own, field in lists.fields if field.role == DEMAND)
    wanted = (np.sort(demands[demands > 0]) for demands in map(np.abs, columns))
    return any(sent.shape == demands.shape and np.allclose(sent, demands, rtol=1e-3) for demands in wanted)
