"""The network's kernels are compiled only when first needed, so that a plain problem never waits for them."""

import hashlib
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

from cflp_xl.model import Plants, Problem, Progress, Reporter
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.kernels import counts, cover, jit, knapsack
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.kernels import ascent, bundle, relaxation
from cflp_xl.solvers.two_echelon.search.dive import Dive, SearchState

_lock = threading.Lock()


def warm_up(progress: Reporter | None) -> None:
    """numba would miss a change in a kernel that `ascend` calls, so a stamp names all their sources."""
    with _lock:
        if not _stamp().exists() and not _rehearse.cache_info().currsize:
            if progress:
                progress(Progress("Compiling the solver for networks. It takes a quarter of a minute, once"))
            for stale in _stamp().parent.glob("ascent.*.nb[ic]"):
                with suppress(OSError):
                    stale.unlink()
        _rehearse()


@cache
def _rehearse() -> None:
    network = TwoEchelonNetwork(Problem([[1], [2]], [1, 1], [1], [1, 1], plants=Plants([[1, 1]])))
    shared = SearchState(network, Clock(float("inf")))
    Dive(shared).descend(shared.pricing.root(), 1)
    with suppress(OSError):
        _stamp().touch()


@cache
def _stamp() -> Path:
    sources = (
        Path(str(module.__file__)).read_bytes()
        for module in (counts, cover, jit, knapsack, ascent, bundle, relaxation)
    )
    folder = Path(ascent.ascend.stats.cache_path)  # type: ignore[attr-defined]
    return folder / f"ascent.{hashlib.sha256(b''.join(sources)).hexdigest()[:16]}.nbi"
