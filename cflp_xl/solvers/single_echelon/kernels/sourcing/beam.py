"""Assigns each customer to one open site, by a beam search: a dynamic programme that the bound prunes.

Customers are placed in turn, and a state is the sites' loads so far. At the relaxation's prices, a table
gives the least that each site must still pay, for each load that it may have by then. So every state has
a bound, and what that has gained since the start is the state's rise. Of the states whose loads leave the
same choices only the cheapest is kept, and if there are still too many, only those that have risen least.
No plan that is lost in this way rises less than the lowest state that was dropped.

Quantities are whole numbers. A table that is coarser than they are rounds them down, so its bounds hold.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.jit import Array, Records, copy, entry, fill, inline, is_raised, kernel, signed

LANE = np.dtype(
    [
        ("site", np.int64),
        ("before", np.int64),  # Where the site's rows of the table start: with this customer still to come,
        ("after", np.int64),  # and without.
        ("shift", np.int64),  # The bits of a load that those rows leave out.
        ("salt", np.int64),  # What a unit of load adds to a state's hash key.
        ("demand", np.int64),
        ("later", np.int64),  # The demand that the site may yet take after this customer.
        ("minimum", np.int64),
        ("capacity", np.int64),
        ("cost", np.float64),  # Of the whole demand, less its price.
    ]
)
# `waste` is the capacity that a state can no longer fill, and `key` the hash of its loads.
_STATE = np.dtype([("rise", np.float64), ("waste", np.int64), ("key", np.int64)])
_BINS = 1024


class Beam(NamedTuple):
    """The arrays of one beam search. A turn is the placing of one customer."""

    starts: Array  # The lanes of a turn's customer run from starts[turn] to starts[turn + 1].
    lanes: Records
    table: Array  # The least that a site must still pay, by its load and the customers to come.
    states: Records  # These and `loads` have two layers: the last customer's, and the next one's.
    loads: Array  # By state and site.
    rises: Array  # For each state, and each lane of the current customer.
    origins: Array  # For every state of every turn, the place in `rises` that it came from.
    firsts: Array  # Each turn's first place in `origins`. The last is the number of all states.
    seen: Array  # A hash table: the latest state with each key.
    bins: Array  # A histogram of the rises.
    homes: Array  # Each customer's lane in the best plan, or -1.


def new_beam(starts: Array, lanes: Records, cells: int, width: int, states: int) -> Beam:
    """Allocate a beam with a table of `cells` entries, at most `width` states a turn, and `states` in all."""
    return Beam(
        starts=starts,
        lanes=lanes,
        table=np.empty(cells),
        states=np.empty((2, width), _STATE),
        loads=np.empty((2, width, lanes["site"].max() + 1), np.int64),
        rises=np.empty(width * np.diff(starts).max()),
        origins=np.empty(states + len(starts), np.int32),
        firsts=np.zeros(len(starts), np.int64),
        seen=np.zeros(2 << width.bit_length(), np.int32),
        bins=np.zeros(_BINS + 1, np.int64),
        homes=np.full(len(starts) - 1, -1),
    )


@inline
def _fill_table(lanes: Records, table: Array, starts: Array) -> float:
    """Fill each site's table by a backward recursion. Returns the least that all sites pay together.

    `starts` is scratch space, with an element for each site.
    """
    for place in range(len(lanes) - 1, -1, -1):
        lane = lanes[place]
        length, cost = lane.after - lane.before, lane.cost
        before, after = table[lane.before : lane.after], table[lane.after : lane.after + length]
        if lane.later == 0:
            for cell in range(length):
                after[cell] = 0.0 if lane.shift or cell >= lane.minimum else 1e100
        copy(after, before)
        taken = after[lane.demand >> lane.shift :]
        for cell in range(len(taken)):
            before[cell] = min(before[cell], cost + taken[cell])
        starts[lane.site] = lane.before
    total = 0.0
    for lane in lanes:
        if lane.before == starts[lane.site]:
            total += table[lane.before]
    return total


@inline
def _rise(table: Array, lane: Records, load: int, taken: bool, cap: float) -> float:
    """Return what the site's part of the bound gains if it takes the customer, or does not, up to `cap`."""
    new_load = load + lane.demand if taken else load
    if new_load > lane.capacity or new_load + lane.later < lane.minimum:
        return cap
    rise = table[lane.after + (new_load >> lane.shift)] - table[lane.before + (load >> lane.shift)]
    return min(rise + lane.cost if taken else rise, cap)


@inline
def _set_rises(beam: Beam, lanes: Records, layer: int, count: int, gap: float) -> None:
    """Set `beam.rises`: the rise of each of the `count` states if the customer takes each lane."""
    for state in range(count):
        loads, shared = beam.loads[layer, state], beam.states[layer, state].rise
        for k in range(len(lanes)):
            load = loads[lanes[k].site]
            passed = _rise(beam.table, lanes[k], load, taken=False, cap=2 * gap)
            taken = _rise(beam.table, lanes[k], load, taken=True, cap=2 * gap)
            beam.rises[state * len(lanes) + k], shared = taken - passed, shared + passed
        for place in range(state * len(lanes), (state + 1) * len(lanes)):
            beam.rises[place] += shared


@inline
def _beam_threshold(rises: Array, bins: Array, room: int, gap: float) -> float:
    """Return a threshold, at most `gap`, below which there are about `room` of the rises."""
    if len(rises) <= room:
        return gap
    lowest = gap
    for rise in rises:
        lowest = min(lowest, rise)
    if lowest == gap:
        return gap
    fill(bins, 0)
    for rise in rises:
        bins[int(np.sqrt(min((rise - lowest) / (gap - lowest), 1.0)) * _BINS)] += 1
    for level in range(_BINS):
        room -= bins[level]
        if room < 0:
            return lowest + (gap - lowest) * (max(level, 1) / _BINS) ** 2
    return gap


@inline
def _add_to_loads(lanes: Records, taken: int, loads: Array) -> tuple[int, int]:
    """Add the customer to `loads` by the lane `taken`. Returns the change in the key, and in the waste.

    Room that can no longer be filled counts as used, so that more states are alike.
    """
    key = waste = 0
    for k in range(len(lanes)):
        lane = lanes[k]
        load = loads[lane.site] + (lane.demand if k == taken else 0)
        idle = max(lane.capacity - lane.later - load, 0) if load >= lane.minimum else 0
        key, waste = key + lane.salt * (load + idle - loads[lane.site]), waste + idle
        loads[lane.site] = load + idle
    return key, waste


@inline
def _are_equal(first: Array, second: Array) -> bool:
    """Return whether two arrays of loads are equal. There is no early exit, so that the loop vectorises."""
    differences = 0
    for k in range(len(first)):
        differences |= first[k] ^ second[k]
    return differences == 0


@kernel
def _place_customer(beam: Beam, turn: int, count: int, gap: float, slack: int) -> tuple[int, float]:
    """Extend the `count` states by one customer. Returns the number of new states, and the least rise
    dropped.
    """
    lanes, layer, made, lost = beam.lanes[beam.starts[turn] : beam.starts[turn + 1]], turn & 1, 0, gap
    states, loads, origins = beam.states[1 - layer], beam.loads[1 - layer], beam.origins[beam.firsts[turn] :]
    room = min(len(states), len(origins))
    _set_rises(beam, lanes, layer, count, gap)
    level = _beam_threshold(beam.rises[: count * len(lanes)], beam.bins, room, gap)
    for parent in range(count):
        for taken in range(len(lanes)):
            origin, old = parent * len(lanes) + taken, beam.states[layer, parent]
            rise = beam.rises[origin]
            if rise >= level or made == room:
                lost = min(lost, rise)
                continue
            copy(beam.loads[layer, parent], loads[made])
            key, waste = _add_to_loads(lanes, taken, loads[made])
            key, waste = key + old.key, waste + old.waste
            if waste > slack:
                continue
            slot = (key >> 40) & (len(beam.seen) - 1)
            state = signed(beam.seen[slot])
            if state >= made or states[state].key != key or not _are_equal(loads[state], loads[made]):
                beam.seen[slot] = state = made
                made += 1
            elif states[state].rise <= rise:
                continue
            states[state].rise, states[state].waste, states[state].key = rise, waste, key
            origins[state] = origin
    return made, lost


@entry
def beam_search(beam: Beam, gap: float, slack: int, proving: bool, stop: Array) -> float:
    """Look for a plan that pays less than `gap` beyond its prices, and leaves at most `slack` capacity
    unused.

    The plan, if one is found, is put in `beam.homes`. Returns a lower bound on what such a plan pays. If
    `proving`, states that cannot raise that bound are dropped.
    """
    start, count, turns = _fill_table(beam.lanes, beam.table, beam.loads[0, 0]), 1, len(beam.homes)
    gap, first = gap - start, beam.states[0, 0]
    first.rise, first.waste, first.key, lowest = 0.0, 0, 0, gap
    fill(beam.loads[0, 0], 0)
    for turn in range(turns):
        if is_raised(stop) or gap <= 0:
            return start
        count, lost = _place_customer(beam, turn, count, lowest if proving else gap, slack)
        beam.firsts[turn + 1], lowest = beam.firsts[turn] + count, min(lowest, lost)
        if not count:
            return start + lowest
    state = 0  # Every site is full or counts as full, so the last turn has one state.
    lowest = min(lowest, beam.states[turns & 1, 0].rise)
    for turn in range(turns - 1, -1, -1):
        origin = signed(beam.origins[beam.firsts[turn] + state])
        state, lane = divmod(origin, beam.starts[turn + 1] - beam.starts[turn])
        beam.homes[turn] = beam.starts[turn] + lane
    return start + lowest
