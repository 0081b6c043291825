"""Single sourcing for a set of open sites, by a dynamic programme that the Lagrangian bound prunes.

Customers are placed in turn, and a state is the sites' loads so far. At the relaxation's prices, a table
gives the least that each site must still pay, for each load that it may have by then. So every state has
a bound, and what that has gained since the start is the state's rise. Of the states whose loads leave the
same choices only the cheapest is kept, and if there are still too many, only those that have risen least.
No plan that is lost in this way rises less than the lowest state that was dropped.

Quantities are whole numbers. A table that is coarser than they are rounds them down, so its bounds hold.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.jit import Array, Records, copy, entry, fill, inline, is_raised, kernel

LANE = np.dtype(
    [
        ("site", np.int64),
        ("before", np.int64),  # Where the site's rows of the table start: with this customer still to come,
        ("after", np.int64),  # and without.
        ("shift", np.int64),  # The bits of a load that those rows leave out.
        ("salt", np.int64),  # What a unit of load adds to a state's key.
        ("demand", np.int64),
        ("later", np.int64),  # The demand that the site may yet take after this customer.
        ("minimum", np.int64),
        ("capacity", np.int64),
        ("cost", np.float64),  # Of the whole demand, less its price.
    ]
)
_STATE = np.dtype([("rise", np.float64), ("waste", np.int64), ("key", np.int64)])
_BINS = 1024


class Beam(NamedTuple):
    starts: Array  # Of each customer's lanes.
    lanes: Records
    table: Array
    states: Records  # These and `loads` have two layers: the last customer's, and the next one's.
    loads: Array  # By state and site.
    rises: Array  # For each state and lane of the customer in hand.
    origins: Array  # For every state of every turn, the place in `rises` that it came from.
    firsts: Array  # Each turn's first place in `origins`. The last is the number of all states.
    seen: Array  # By key, the latest state.
    bins: Array
    homes: Array  # Each customer's lane in the best plan, or -1.


def new_beam(starts: Array, lanes: Records, cells: int, width: int, states: int) -> Beam:
    """For at most `width` states a turn, and `states` in all."""
    return Beam(
        starts,
        lanes,
        np.empty(cells),
        np.empty((2, width), _STATE),
        np.empty((2, width, lanes["site"].max() + 1), np.int64),
        np.empty(width * np.diff(starts).max()),
        np.empty(states + len(starts), np.int32),
        np.zeros(len(starts), np.int64),
        np.zeros(2 << width.bit_length(), np.int32),
        np.zeros(_BINS + 1, np.int64),
        np.full(len(starts) - 1, -1),
    )


@inline
def _fill_table(lanes: Records, table: Array, starts: Array) -> float:
    """Gives the least that all sites pay together. `starts` is room to work in, by site."""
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
        total += table[lane.before] if lane.before == starts[lane.site] else 0.0
    return total


@inline
def _rise(table: Array, lane: Records, load: int, taken: bool, most: float) -> float:
    """What the site's share of the bound gains if it takes the customer, or does not; up to `most`."""
    new = load + taken * lane.demand
    if new > lane.capacity or new + lane.later < lane.minimum:
        return most
    rise = table[lane.after + (new >> lane.shift)] - table[lane.before + (load >> lane.shift)]
    return min(rise + taken * lane.cost, most)


@inline
def _rate(beam: Beam, lanes: Records, layer: int, count: int, gap: float) -> None:
    for state in range(count):
        loads, shared = beam.loads[layer, state], beam.states[layer, state].rise
        for k in range(len(lanes)):
            passed = _rise(beam.table, lanes[k], loads[lanes[k].site], False, 2 * gap)
            taken = _rise(beam.table, lanes[k], loads[lanes[k].site], True, 2 * gap)
            beam.rises[state * len(lanes) + k], shared = taken - passed, shared + passed
        for place in range(state * len(lanes), (state + 1) * len(lanes)):
            beam.rises[place] += shared


@inline
def _level(rises: Array, bins: Array, room: int, gap: float) -> float:
    """A level up to `gap`, below which there are about `room` of the rises."""
    lowest = gap
    for rise in rises if len(rises) > room else rises[:0]:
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
def _load(lanes: Records, taken: int, loads: Array) -> tuple[int, int]:
    """Add the customer to the `loads`. Gives what that adds to the key, and to the room that is wasted.

    Room that can no longer be filled counts as used, so that more states are alike.
    """
    key = waste = 0
    for k in range(len(lanes)):
        lane = lanes[k]
        load = loads[lane.site] + (k == taken) * lane.demand
        idle = max(lane.capacity - lane.later - load, 0) if load >= lane.minimum else 0
        key, waste = key + lane.salt * (load + idle - loads[lane.site]), waste + idle
        loads[lane.site] = load + idle
    return key, waste


@inline
def _same(one: Array, other: Array) -> bool:
    differences = 0
    for k in range(len(one)):
        differences |= one[k] ^ other[k]
    return differences == 0


@kernel
def _place(beam: Beam, turn: int, count: int, gap: float, slack: int) -> tuple[int, float]:
    """Give the `count` states one more customer. Gives the number of new states, and the least rise lost."""
    lanes, layer, made, lost = beam.lanes[beam.starts[turn] : beam.starts[turn + 1]], turn & 1, 0, gap
    states, loads, origins = beam.states[1 - layer], beam.loads[1 - layer], beam.origins[beam.firsts[turn] :]
    room = min(len(states), len(origins))
    _rate(beam, lanes, layer, count, gap)
    level = _level(beam.rises[: count * len(lanes)], beam.bins, room, gap)
    for parent in range(count):
        for taken in range(len(lanes)):
            origin, old = parent * len(lanes) + taken, beam.states[layer, parent]
            rise = beam.rises[origin]
            if rise >= level or made == room:
                lost = min(lost, rise)
                continue
            copy(beam.loads[layer, parent], loads[made])
            key, waste = _load(lanes, taken, loads[made])
            key, waste = key + old.key, waste + old.waste
            if waste > slack:
                continue
            slot = (key >> 40) & (len(beam.seen) - 1)
            state = beam.seen[slot] + 0
            if state >= made or states[state].key != key or not _same(loads[state], loads[made]):
                beam.seen[slot] = state = made
                made += 1
            elif states[state].rise <= rise:
                continue
            states[state].rise, states[state].waste, states[state].key = rise, waste, key
            origins[state] = origin
    return made, lost


@entry
def beam_search(beam: Beam, gap: float, slack: int, proving: bool, stop: Array) -> float:
    """Look for a plan that pays less than `gap` beyond its prices, and leaves at most `slack` unused.

    Gives a bound on what such a plan pays. If `proving`, states that cannot raise that bound are dropped.
    """
    start, count, turns = _fill_table(beam.lanes, beam.table, beam.loads[0, 0]), 1, len(beam.homes)
    gap, first = gap - start, beam.states[0, 0]
    first.rise, first.waste, first.key, lowest = 0.0, 0, 0, gap
    fill(beam.loads[0, 0], 0)
    for turn in range(turns):
        if is_raised(stop) or gap <= 0:
            return start
        count, lost = _place(beam, turn, count, lowest if proving else gap, slack)
        beam.firsts[turn + 1], lowest = beam.firsts[turn] + count, min(lowest, lost)
        if not count:
            return start + lowest
    state = 0  # Every site is full or counts as full, so the last turn has one state.
    lowest = min(lowest, beam.states[turns & 1, 0].rise)
    for turn in range(turns - 1, -1, -1):
        origin = beam.origins[beam.firsts[turn] + state] + 0
        state, lane = divmod(origin, beam.starts[turn + 1] - beam.starts[turn])
        beam.homes[turn] = beam.starts[turn] + lane
    return start + lowest
