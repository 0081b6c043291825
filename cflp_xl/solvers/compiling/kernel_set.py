"""Compiles or loads the kernels of one engine, and lets a small problem go without compiling them.

Compiling takes most of a minute. Run as ordinary Python, the same kernels solve a small problem in about a
second. So a small problem is first tried that way. If that turns out too slow, the attempt is thrown away,
the kernels are compiled, and the problem is solved from the start.
"""

import gc
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from cflp_xl.model import NoPlanError, Progress, Reporter, Solution

if TYPE_CHECKING:
    from cflp_xl.solvers.compiling.stamp import Stamp
    from cflp_xl.solvers.kernels.jit import Entry

_SOLVERS = Path(__file__).parents[1]
_MAX_UNCOMPILED_SECONDS = 5.0  # In one process, so that a script that solves many problems soon compiles.
_MAX_SHARE_OF_TIME_LIMIT = 0.5  # A slower attempt might have been cut short, where compiled code would not.

_lock = threading.RLock()  # Held while kernels are being loaded, and while they are run uncompiled.


class InterpreterGaveUp(Exception):
    """An uncompiled kernel ran out of time, or met arithmetic that only compiled code allows."""


class KernelSet:
    """The kernels of one engine, which are compiled together.

    Args:
        folders: The folders under `solvers` that hold the engine's entries. They may call the shared kernels.
        call_every_kernel: Calls each entry once, which makes numba load or compile it. Its argument says
            whether none of them is on disk yet.
        message: What the user is told while they are compiled.
        max_uncompiled_lanes: A problem with more lanes is not small enough to try uncompiled.
    """

    def __init__(
        self,
        folders: Sequence[str],
        call_every_kernel: Callable[[bool], None],
        message: str,
        max_uncompiled_lanes: int,
    ) -> None:
        self._folders, self._call_every_kernel, self._message = folders, call_every_kernel, message
        self._max_uncompiled_lanes = max_uncompiled_lanes
        self._is_loaded = False

    def is_compiled(self) -> bool:
        """Return whether the kernels can be loaded without compiling any."""
        return self._is_loaded or (self._stamp.exists() and not self._stamp.damaged_files())

    def load(self, progress: Reporter | None) -> None:
        """Make the kernels ready to call. Those that are not on disk, or are damaged there, are compiled."""
        if self._is_loaded:
            return
        with _lock, _seldom_collecting_garbage():
            if self._is_loaded:
                return
            from_scratch, attempt = not self._stamp.exists(), _current_attempt.get()
            if from_scratch and attempt and attempt.lanes <= self._max_uncompiled_lanes:
                attempt.interpret(self._entries)
                return
            damaged = self._stamp.damaged_files()
            if progress and (from_scratch or damaged):
                progress(Progress(self._message))
            if from_scratch:
                self._stamp.discard_all()
            self._stamp.discard_kernels_of(damaged)
            self._call_every_kernel(from_scratch)
            if from_scratch or damaged or not self._stamp.lists_every_file():
                self._stamp.write()
            self._is_loaded = True

    @cached_property
    def _entries(self) -> list["Entry"]:
        """Import the modules that define kernels with `@entry`, and return those kernels."""
        from cflp_xl.solvers.kernels.jit import Entry

        entries = []
        for source in _source_files(self._folders):
            if "@entry" in source.read_text("utf-8"):
                name = ".".join(["cflp_xl.solvers", *source.relative_to(_SOLVERS).with_suffix("").parts])
                members = vars(import_module(name)).values()
                entries += [each for each in members if isinstance(each, Entry) and each.__module__ == name]
        return entries

    @cached_property
    def _stamp(self) -> "Stamp":
        from cflp_xl.solvers.compiling.stamp import Stamp

        return Stamp(self._entries, _source_files(["kernels", *self._folders]))


def uncompiled_if_small(solve: Callable[[], Solution], lanes: int, time_limit: float) -> Solution:
    """Return `solve()`. If the problem is small, first try it without compiling the kernels that it loads.

    Args:
        solve: Solves the problem from the start. It is called again if the uncompiled attempt gives up.
        lanes: The size of the problem.
        time_limit: The seconds that `solve` allows itself.
    """
    seconds = min(_UncompiledAttempt.seconds_left, _MAX_SHARE_OF_TIME_LIMIT * time_limit)
    if seconds <= 0 or _current_attempt.get():
        return solve()
    with _UncompiledAttempt(lanes, seconds) as attempt:
        try:
            solution = solve()
            if attempt.accepts(solution):
                return solution
        except NoPlanError:
            if not attempt.has_interpreted():
                raise
        except InterpreterGaveUp:
            pass
    return solve()


class _UncompiledAttempt(ExitStack):
    """Within this context, kernels that are not on disk are interpreted, for `seconds` at most."""

    seconds_left = _MAX_UNCOMPILED_SECONDS  # For all the attempts of this process.

    def __init__(self, lanes: int, seconds: float) -> None:
        super().__init__()
        self.lanes, self._seconds = lanes, seconds
        self._started: float | None = None  # When the first uncompiled kernel was called.

    def __enter__(self) -> "_UncompiledAttempt":
        self.callback(_current_attempt.reset, _current_attempt.set(self))
        self.callback(self._charge_time)
        return self

    def interpret(self, entries: Sequence["Entry"]) -> None:
        """Run these entries uncompiled until the attempt ends. Other threads that need them wait."""
        from cflp_xl.solvers.compiling.interpreter import interpreted

        self.enter_context(_lock)
        self.enter_context(interpreted(entries, self._give_up_if_overdue, InterpreterGaveUp))

    def has_interpreted(self) -> bool:
        return self._started is not None

    def accepts(self, solution: Solution) -> bool:
        """Return whether compiled kernels would have done no better, so that this solution can be kept."""
        if not self.has_interpreted() or solution.status == "optimal":
            return True
        is_heuristic = solution.lower_bound is None  # It has no proof to finish, so it must only end in time.
        return is_heuristic and not self._is_overdue()

    def _is_overdue(self) -> bool:
        return self._started is not None and time.perf_counter() - self._started > self._seconds

    def _give_up_if_overdue(self) -> None:
        if self._started is None:
            self._started = time.perf_counter()
        elif self._is_overdue():
            raise InterpreterGaveUp

    def _charge_time(self) -> None:
        if self._started is not None:
            _UncompiledAttempt.seconds_left -= time.perf_counter() - self._started


_current_attempt: ContextVar[_UncompiledAttempt | None] = ContextVar("uncompiled_attempt", default=None)


def _source_files(folders: Sequence[str]) -> list[Path]:
    return sorted({source for folder in folders for source in (_SOLVERS / folder).rglob("*.py")})


@contextmanager
def _seldom_collecting_garbage() -> Iterator[None]:
    """Collect less often: numba makes millions of objects, and searching them takes a tenth of its time."""
    before = gc.get_threshold()
    gc.set_threshold(max(before[0], 500_000) if before[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*before)
