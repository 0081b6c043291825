"""The one-time compilation of the kernels, which never counts against a time limit.

numba keeps compiled kernels on disk, but notices a change only in a kernel's own file and not in the
files of those it calls. So a stamp beside the cache names all the sources, and a cache without the
right stamp is thrown away.
"""

import gc
import hashlib
import platform
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cflp_xl.model import Progress, Reporter
from cflp_xl.solvers.options import check_threads

_PYTHON = "py{}{}".format(*sys.version_info)
_lock = threading.Lock()
_loaded = threading.Event()


def is_compiled() -> bool:
    """Whether the next solve can start without compiling."""
    return _loaded.is_set() or _stamp().exists()


def warm_up(progress: Reporter | None = None) -> None:
    """Load the kernels, compiling them first if that has not been done on this computer."""
    if _loaded.is_set():
        return
    with _lock, _seldom_collecting():
        if _loaded.is_set():
            return
        from cflp_xl.solvers.single_echelon import warmup

        stamp = _stamp()
        if not stamp.exists():
            if progress:
                progress(Progress("Compiling the solver for this computer. It takes under a minute, once"))
            _discard_cache()
            if check_threads(None) > 1:
                with _second_half_elsewhere():
                    warmup.first_half()
        warmup.first_half()
        warmup.second_half()
        with suppress(OSError):
            stamp.touch()
        _loaded.set()


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """numba makes millions of objects, and searching them for garbage would take a tenth of its time."""
    before = gc.get_threshold()
    gc.set_threshold(max(before[0], 500_000) if before[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*before)


def _discard_cache() -> None:
    """Delete the compiled kernels. numba keeps a cache folder for each folder of kernels."""
    from cflp_xl.solvers.single_echelon.kernels.search.dive import dive
    from cflp_xl.solvers.single_echelon.kernels.sourcing.annealing import anneal
    from cflp_xl.solvers.single_echelon.kernels.transport.simplex import solve_transport

    folders = {Path(kernel.stats.cache_path) for kernel in (dive, anneal, solve_transport)}  # type: ignore[union-attr]
    for folder in _stamp().parent, *folders:
        for stale in folder.glob(f"*.{_PYTHON}.*"):
            with suppress(OSError):
                stale.unlink()


def _stamp() -> Path:
    import numba

    from cflp_xl.solvers.kernels import instance

    solvers = Path(__file__).parent
    digest = hashlib.sha256(f"{numba.__version__} {platform.machine()}".encode())
    for source in sorted([*solvers.glob("kernels/*.py"), *solvers.glob("single_echelon/kernels/**/*.py")]):
        digest.update(f"{source.name} {source.stat().st_mtime} {source.stat().st_size}".encode())
    folder = Path(instance.ship_greedily.stats.cache_path)  # type: ignore[attr-defined]
    return folder / f"compiled.{_PYTHON}.{digest.hexdigest()[:16]}"


@contextmanager
def _second_half_elsewhere() -> Iterator[None]:
    """Fill the cache from a second process meanwhile. Whatever it fails to do is done here afterwards."""
    try:
        process = subprocess.Popen(
            [sys.executable, "-m", "cflp_xl.solvers.single_echelon.warmup"],
            cwd=Path(__file__).parents[2],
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
