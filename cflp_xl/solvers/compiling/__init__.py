"""The one-time compilation of the kernels, which never counts against a time limit.

- `kernel_set` compiles or loads the kernels of one engine, and lets a small problem go without.
- `stamp` says whether the compiled kernels on disk are up to date and undamaged.
- `interpreter` runs kernels as ordinary Python.

Importing this package is quick: numba is imported only when kernels are needed.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cflp_xl.model import Reporter
from cflp_xl.solvers.compiling.kernel_set import KernelSet, uncompiled_if_small
from cflp_xl.solvers.options import check_threads

__all__ = ["KernelSet", "is_compiled", "uncompiled_if_small", "warm_up"]


def is_compiled() -> bool:
    """Return whether the single-echelon engine's kernels can be loaded without compiling."""
    return _SINGLE_ECHELON.is_compiled()


def warm_up(progress: Reporter | None = None) -> None:
    """Load the single-echelon engine's kernels, compiling them first if they are not on disk.

    Args:
        progress: Is told if the kernels have to be compiled.
    """
    _SINGLE_ECHELON.load(progress)


def _call_every_kernel(from_scratch: bool) -> None:
    """Call each kernel once. If all must be compiled and there is a second core, it takes half of them."""
    from cflp_xl.solvers.single_echelon import warmup

    if from_scratch and check_threads(None) > 1:
        with _second_half_in_another_process():
            warmup.first_half()
    warmup.first_half()
    warmup.second_half()


@contextmanager
def _second_half_in_another_process() -> Iterator[None]:
    """Compile the second half into the cache meanwhile. If that fails, the caller compiles it afterwards."""
    try:
        process = subprocess.Popen(
            [sys.executable, "-m", "cflp_xl.solvers.single_echelon.warmup"],
            cwd=Path(__file__).parents[3],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        yield
        return
    try:
        yield
        process.wait()
    finally:
        process.kill()
        process.wait()


_SINGLE_ECHELON = KernelSet(
    folders=("kernels", "single_echelon/kernels"),
    call_every_kernel=_call_every_kernel,
    message="Compiling the solver for this computer. It takes under a minute, once",
    max_uncompiled_lanes=1000,
)
