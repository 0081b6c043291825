"""Primal-dual steps on a linear program whose variables are switched: 0 <= x <= y, for a switch y.

The program is: minimise c x, with lower <= A x <= upper, and x in a set X. Each variable is measured as a
share of its upper bound, so X says only that a switch lies within its bounds and its members between 0 and
the switch. One step of the primal-dual hybrid gradient method, from the point z = (x, p), is

    x' = the point of X nearest to x - tau (c - A'p)
    p' = p + sigma (b - A (2 x' - x)), where b is the row's limit on the side that the sign of p' allows

The step sizes tau and sigma are diagonal. After k steps from the anchor z0, Halpern's rule moves on to

    z = ((k + 1) (2 z' - z) + z0) / (k + 2)

The nearest point of X has, for each switch y with target t and members with targets t[j], the y at which

    (y - t) / tau = the sum over the members with t[j] > y of (t[j] - y) / tau[j]

The two sides are piecewise linear, so Newton's method finds it in a few passes. Each member is then its own
target, cut off at 0 and at y. So the links x <= y, which are most of the rows of a strong formulation, cost
almost nothing. Nothing here need be exact: any prices p give a true bound (see `pricing`).
"""

from typing import NamedTuple

from cflp_xl.solvers.kernels.jit import Array, entry, inline, is_raised

_MOST_NEWTON_PASSES = 30
_STEPS_BETWEEN_LOOKS = 8  # Most switches are off and stay off, so their groups are seldom looked at.


class Columns(NamedTuple):
    """The columns, by group. A group is a switch followed by its members."""

    group_starts: Array
    switch_lower: Array  # By group.
    switch_upper: Array
    starts: Array  # With `rows` and `values`, the matrix in compressed columns.
    rows: Array
    values: Array
    costs: Array
    steps: Array


class Rows(NamedTuple):
    """The rows' limits and step sizes."""

    lower: Array
    upper: Array
    steps: Array


class Iterate(NamedTuple):
    """The points of the method for either the columns or the rows."""

    anchor: Array  # z0
    current: Array  # z
    stepped: Array  # z', which is the answer.

    @classmethod
    def at(cls, anchor: Array) -> "Iterate":
        """The iterate before its first step."""
        return cls(anchor, anchor.copy(), anchor.copy())


class Workspace(NamedTuple):
    """Scratch arrays: one entry for each row, and two for each member of the largest group."""

    activity: Array
    targets: Array
    masses: Array


@inline
def _nearest_switch(
    target: float, mass: float, guess: float, targets: Array, masses: Array, count: int
) -> float:
    """The switch's value at the nearest point, by Newton's method, from its members' positive targets."""
    value, last_above = guess, -1
    for _ in range(_MOST_NEWTON_PASSES):
        pull, total_mass, above = target * mass, mass, 0
        for member in range(count):
            if targets[member] > value:
                pull += targets[member] * masses[member]
                total_mass += masses[member]
                above += 1
        if above == last_above:
            break
        value, last_above = pull / total_mass, above
    return value


@inline
def _move_column(
    columns: Columns, x: Iterate, column: int, value: float, pull: float, activity: Array
) -> None:
    """Record a column's new value, add its reflection to the rows, and take Halpern's step."""
    reflected = 2 * value - x.current[column]
    x.stepped[column] = value
    following = reflected + pull * (x.anchor[column] - reflected)
    x.current[column] = following if abs(following) > 1e-20 else 0.0  # Subnormal numbers are slow.
    if reflected != 0:
        for at in range(columns.starts[column], columns.starts[column + 1]):
            activity[columns.rows[at]] += columns.values[at] * reflected


@entry
def take_steps(
    columns: Columns,
    rows: Rows,
    x: Iterate,
    prices: Iterate,
    balance: float,
    count: int,
    workspace: Workspace,
    stop: Array,
) -> None:
    """Take `count` steps from the anchors. A higher `balance` lengthens the dual steps, and shortens x's."""
    activity, targets, masses = workspace.activity, workspace.targets, workspace.masses
    shrink = 1 / balance
    for step in range(count):
        if is_raised(stop):
            return
        pull = 1 / (step + 2)
        for row in range(len(activity)):
            activity[row] = 0.0
        for group in range(len(columns.switch_lower)):
            first, end = columns.group_starts[group], columns.group_starts[group + 1]
            has_stayed_off = x.anchor[first] == 0 and x.current[first] == 0 and x.stepped[first] == 0
            if has_stayed_off and (step + group) % _STEPS_BETWEEN_LOOKS:
                continue
            for column in range(first, end):
                reduced_cost = float(columns.costs[column])
                for at in range(columns.starts[column], columns.starts[column + 1]):
                    reduced_cost -= columns.values[at] * prices.current[columns.rows[at]]
                x.stepped[column] = x.current[column] - shrink * columns.steps[column] * reduced_cost
            switch = columns.switch_upper[group]
            if columns.switch_lower[group] < switch:
                positive = 0
                for column in range(first + 1, end):
                    if x.stepped[column] > 0:
                        targets[positive], masses[positive] = x.stepped[column], 1 / columns.steps[column]
                        positive += 1
                nearest = _nearest_switch(
                    x.stepped[first], 1 / columns.steps[first], x.anchor[first], targets, masses, positive
                )
                switch = max(min(nearest, switch), columns.switch_lower[group])
            _move_column(columns, x, first, switch, pull, activity)
            for column in range(first + 1, end):
                _move_column(columns, x, column, min(max(x.stepped[column], 0.0), switch), pull, activity)
        for row in range(len(activity)):
            price, size = prices.current[row], balance * rows.steps[row]
            from_below = price + size * (rows.lower[row] - activity[row])
            from_above = price + size * (rows.upper[row] - activity[row])
            prices.stepped[row] = stepped = max(from_below, min(from_above, 0.0))
            reflected = 2 * stepped - price
            prices.current[row] = reflected + pull * (prices.anchor[row] - reflected)
