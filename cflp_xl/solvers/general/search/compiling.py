"""Compiles the search's kernels when first needed, so that a small network never waits for them."""

import numpy as np

from cflp_xl.model import Reporter
from cflp_xl.model.network import Network
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.compiling import KernelSet
from cflp_xl.solvers.general.formulation import Formulation
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.search.relaxation import Relaxation
from cflp_xl.solvers.general.search.structure import Structure


def warm_up(progress: Reporter | None) -> None:
    """Load the kernels, compiling them first if they are not on disk. `progress` is told if so."""
    _GENERAL.load(progress)


def _call_every_kernel(_from_scratch: bool) -> None:
    """Bound the root of a tiny network."""
    network = Network(
        facilities=[{"Facility": "Site", "Fixed cost": 1}],
        production=[{"Unit cost": 1}],
        lanes=[{"Unit cost": 1}],
        demand=[{"Customer": "Customer", "Demand": 1}],
    )
    structure = Structure(Formulation(network.data).model)
    box = structure.root_box()
    structure.propagate(box)
    structure.fix_in_turn(box, np.zeros(1, np.int64), np.ones(1))
    Relaxation(structure, box, None, Limits(Clock(float("inf")))).advance(1)


_GENERAL = KernelSet(
    folders=("general/kernels",),
    call_every_kernel=_call_every_kernel,
    message="Compiling the solver for large networks. It takes a few seconds, once",
    max_uncompiled_lanes=0,  # A small network goes to HiGHS.
)
