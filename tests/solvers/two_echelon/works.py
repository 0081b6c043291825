"""A network small enough to work out by hand."""

import numpy as np

from cflp_xl import Plants, Problem, Rules

PLANTS = Plants(
    [[1, 4], [3, 1]],
    [60, 60],
    [10, 20],
    names=["Kiln", "Mill"],
    unit_costs=[[1, np.inf], [2, 3]],
    direct_costs=[[np.inf, np.inf, np.inf], [np.inf, np.inf, 4]],
    direct_distances=[[0, 0, 0], [0, 0, 70]],
)


def works(plants=PLANTS, **rules):
    """At its best, 385: North takes Ayr's bricks from the kiln, and the mill serves Cowes direct."""
    return Problem(
        [[1, 2, 9], [8, 3, 9]],
        [50, 50],
        [[20, 0], [10, 10], [0, 20]],
        [35, 100],
        sites=["North", "South"],
        customers=["Ayr", "Bath", "Cowes"],
        rules=Rules(**rules),
        plants=plants,
        products=["Bricks", "Tiles"],
        distances=[[10, 60, 90], [80, 20, 40]],
    )
