"""An independent model of the standard tables, to check `solve` against.

It was written from the tables' stated meaning, and imports nothing from `cflp_xl`. It uses plain loops and
one generous big M, so it suits only small networks. Its input is the arguments of `Network`: each table as a
list of dicts with the standard headers.
"""

from tests.network.oracle.model import Model
from tests.network.oracle.tables import ConflictingRows


def optimum(tables, big=5000.0):
    """The best cost (or profit, if that is the objective), or None if there is no plan.

    `big` must be above any quantity that an optimal plan needs.
    """
    return Model(tables, big).optimum()


__all__ = ["ConflictingRows", "Model", "optimum"]
