"""The one-time compilation of the kernels, which never counts against a time limit.

numba keeps compiled kernels on disk, but notices a change only in a kernel's own file and not in the
files of those it calls. So a stamp beside the cache names all the sources, and a cache without the
right stamp is thrown away.
"""

import hashlib
import platform
import sys
import threading
from contextlib import suppress
from pathlib import Path

from cflp_xl.model import Problem, Progress, Reporter

_lock = threading.Lock()
_loaded = threading.Event()


def is_compiled() -> bool:
    """Whether the next solve can start without compiling."""
    return _loaded.is_set() or _stamp().exists()


def warm_up(progress: Reporter | None = None) -> None:
    """Load the kernels, compiling them first if that has not been done on this computer."""
    if _loaded.is_set():
        return
    with _lock:
        if _loaded.is_set():
            return
        stamp = _stamp()
        if not stamp.exists():
            if progress:
                progress(Progress("Compiling the solver for this computer. It takes under a minute, once"))
            for stale in stamp.parent.glob(f"*.{_PYTHON}.*"):
                with suppress(OSError):
                    stale.unlink()
        _use_every_kernel()
        with suppress(OSError):
            stamp.touch()
        _loaded.set()


_PYTHON = "py{}{}".format(*sys.version_info)


def _stamp() -> Path:
    import numba

    from cflp_xl.solvers.kernels import instance

    digest = hashlib.sha256(f"{numba.__version__} {platform.machine()}".encode())
    for source in sorted(Path(instance.__file__).parent.glob("*.py")):
        digest.update(f"{source.name} {source.stat().st_mtime} {source.stat().st_size}".encode())
    folder = Path(instance.ship_greedily.stats.cache_path)  # type: ignore[attr-defined]
    return folder / f"compiled.{_PYTHON}.{digest.hexdigest()[:16]}"


def _use_every_kernel() -> None:
    from cflp_xl.solvers import auto, exhaustive, first_plan, single_source
    from cflp_xl.solvers.job import Job
    from cflp_xl.solvers.run import Run

    job = Job(Problem([[1, 2], [2, 1]], [2, 2], [1, 1], [1.5, 1.5]), Run(float("inf")))
    job.sort_lanes()
    relaxed = auto.solve(job, [0])
    single_source.assign(job, job.chosen_in(relaxed), relaxed, 0, 1)
    exhaustive.solve(job)
    first_plan.hurried(job, "auto")
