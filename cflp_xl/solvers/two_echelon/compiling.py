"""Compiles the two-echelon kernels when first needed, so that a simpler problem never waits for them."""

from cflp_xl.model import Plants, Problem, Reporter
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.compiling import KernelSet
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.search.dive import Dive, SearchState


def warm_up(progress: Reporter | None) -> None:
    """Load the two-echelon kernels, compiling them first if they are not on disk.

    Args:
        progress: Is told if the kernels have to be compiled.
    """
    _TWO_ECHELON.load(progress)


def _call_every_kernel(_from_scratch: bool) -> None:
    """Bound one node of a tiny network."""
    network = TwoEchelonNetwork(Problem([[1], [2]], [1, 1], [1], [1, 1], plants=Plants([[1, 1]])))
    shared = SearchState(network, Clock(float("inf")))
    Dive(shared).descend(shared.lagrangian.root(), max_nodes=1)


_TWO_ECHELON = KernelSet(
    folders=("two_echelon/kernels",),
    call_every_kernel=_call_every_kernel,
    message="Compiling the solver for networks. It takes a quarter of a minute, once",
    max_uncompiled_lanes=50,  # The bundle method takes many more steps than the single-echelon search.
)
