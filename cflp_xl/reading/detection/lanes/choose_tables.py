"""Chooses the costs and the distances among the tables of one leg, and recognises old plans."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.lane_table import LaneTable
from cflp_xl.reading.detection.lists.find_lists import holds_earlier_results
from cflp_xl.reading.detection.lists.listings import Lists
from cflp_xl.reading.lines import COST, DEMAND, DISTANCE, LANE_RATE, LANE_ROLES

PLAN, EMPTY = "an old plan", "empty"  # Remarks on tables that are not used.
_NO_COSTS, _DOUBTFUL, _UNTITLED, _TITLED = range(4)  # How surely a table holds the costs.
# Words that leave a title such as "Quantity shipped" that of a plan.
_PLAN_WORDS = words.word_set(
    """plan planned optimal old last previous prior current actual today baseline historic historical
    total number variable cell matrix table transported transport shipping ship
    send result solver x by"""
)


def choose(lanes: Sequence[LaneTable], lists: Lists) -> None:
    """Give a role to those of one leg's tables that hold its costs and its distances.

    A table titled as costs comes before an untitled one, and a role from the planner before both. Old plans
    and empty tables get a remark.
    """
    guessed = [table for table in lanes if not table.overridden and not table.remark]
    given = {LANE_ROLES[table.role][1] for table in lanes if table.overridden and table.role}
    plans = _find_plans(guessed, lists) if len(lanes) > 1 else []
    ranks = {
        table: _rank(table, planned=table in plans, alone=len(lanes) == 1)
        for table in _without_old_reports(guessed, plans, bool(given))
    }
    best = max([_TITLED if given else _DOUBTFUL, *ranks.values()])
    for table in guessed:
        if DISTANCE not in given and table in ranks and _holds(table, DISTANCE):
            table.role = table.leg + DISTANCE
        elif COST not in given and ranks.get(table) == best:
            table.role = table.leg + COST
        elif table in plans or table not in ranks or _is_titled_as_plan(table):
            table.remark = PLAN if table.values.any() or table.content == "flow" else EMPTY
    _choose_lane_rates(lanes, list(ranks))


def _is_titled_as_plan(lanes: LaneTable) -> bool:
    """Whether the title speaks of shipments, and has no word that could make them a rule."""
    if lanes.content != "flow":
        return False
    title_words = [word for word in words.significant(words.words(lanes.title)) if word not in _PLAN_WORDS]
    return (
        not lanes.values.any()
        or (lanes.is_matrix and len(title_words) > 4)
        or all(words.content(word) == "flow" for word in title_words)
    )


def _holds(table: LaneTable, content: str) -> bool:
    return table.content == content and not words.is_remark(table.title)


def _choose_lane_rates(lanes: Sequence[LaneTable], current: Sequence[LaneTable]) -> None:
    """Use the tables of a rate for each lane, if the leg has distances and no costs."""
    if {LANE_ROLES[table.role][1] for table in lanes if table.role} == {DISTANCE}:
        for table in current:
            if _holds(table, "rate"):
                table.role = table.leg + LANE_RATE


def _find_plans(lanes: Sequence[LaneTable], lists: Lists) -> list[LaneTable]:
    """The tables that hold an old plan, or what each of its shipments cost."""
    plans = [table for table in lanes if is_plan(table, lists)]
    others = [table for table in lanes if table not in plans]
    if len(others) < 2:
        return plans
    products = [table for table in others if any(_is_cost_times_flow(table, plan, others) for plan in plans)]
    return plans + (
        products or [table for table in others if any(_is_zero_where_plan_is(table, plan) for plan in plans)]
    )


def _is_cost_times_flow(lanes: LaneTable, plan: LaneTable, others: Sequence[LaneTable]) -> bool:
    """Whether each of its numbers is the plan's shipment times the number that another table has there."""
    shipped = lanes.values_from(plan)
    return bool(shipped.any()) and any(
        np.allclose(lanes.values, shipped * lanes.values_from(costs), rtol=1e-3)
        for costs in others
        if costs is not lanes
    )


def _without_old_reports(
    lanes: Sequence[LaneTable], plans: Sequence[LaneTable], overridden: bool
) -> Sequence[LaneTable]:
    """Leave out the reports of earlier runs, unless nothing else could price a lane."""
    shipments = [table for table in lanes if table in plans or table.content == "flow"]
    of_used_lanes = {
        table.table for table in shipments if not table.is_matrix and table.values.all()
    }  # Only used lanes.
    current = [
        table
        for table in lanes
        if table.table not in of_used_lanes and not holds_earlier_results(table.table)
    ]
    usable = any(table.content in (COST, DISTANCE, None) and table not in plans for table in current)
    return current if usable or overridden else lanes


def _is_zero_where_plan_is(table: LaneTable, plan: LaneTable) -> bool:
    """Whether the table is 0 just where a sparse plan is, as the cost of each shipment would be."""
    shipped = table.values_from(plan) != 0
    return table is not plan and 0 < shipped.mean() < 0.75 and np.array_equal(table.values != 0, shipped)


def _rank(table: LaneTable, planned: bool, alone: bool) -> int:
    """How surely a table holds the costs. It may look like a plan (`planned`), or be the leg's only one."""
    content = table.content
    if content in (DISTANCE, "rate", "other") or words.is_remark(table.title):
        return _NO_COSTS
    if content in ("flow", "rule"):  # A long title, such as "Shipment study", may be about the whole sheet.
        return (
            _DOUBTFUL
            if alone and not words.says_only(table.title, content) and table.values.any()
            else _NO_COSTS
        )
    if planned or (not alone and np.isin(table.values, (0, 1)).all()):
        return _DOUBTFUL if content else _NO_COSTS
    return _TITLED if content == COST and "total" not in words.words(table.title) else _UNTITLED


def is_plan(table: LaneTable, lists: Lists) -> bool:
    """Whether the table looks like a plan: all zeros, or shares that add up to 1, or the demands in sum."""
    values = table.values
    if table.overridden or (table.content == "rule" and values.any()):
        return False
    totals = values.sum(axis=0) if table.is_matrix else np.bincount(table.destinations.which, values[:, 0])
    if not values.any() or np.allclose(totals, 1):
        return True
    received = np.sort(totals[totals > 0])
    columns = (
        listing.sheet.values[listing.rows, field.at]
        for listing, field in lists.fields
        if field.role == DEMAND
    )
    wanted = (np.sort(demands[demands > 0]) for demands in map(np.abs, columns))
    return any(
        received.shape == demands.shape and np.allclose(received, demands, rtol=1e-3) for demands in wanted
    )
