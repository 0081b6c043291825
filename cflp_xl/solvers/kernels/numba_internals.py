"""Every use of numba's private API. It makes the kernels compile, load and run faster.

Importing this module raises `ImportError` if numba is newer than the last version tested, or has moved one
of these classes. `jit` then compiles the same kernels with plain `njit`.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from numba import njit, types, version_info
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

LAST_TESTED_NUMBA = (0, 68)  # Raise it together with the cap in pyproject.toml.

if version_info.short > LAST_TESTED_NUMBA:
    raise ImportError("This version of numba is newer than the last one whose internals were tested.")

# Reference counting (the "NRT") would touch every array of a named tuple at every call.
_PRIVATE_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True}


def compile_entry(function: Callable[..., Any], **options: Any) -> Any:
    """Return `njit(**options)(function)` without reference counting, and with a cache that loads faster."""
    dispatcher = njit(**_PRIVATE_OPTIONS, **options)(function)
    dispatcher._cache = _QuickCache(function)
    return dispatcher


def compile_inner(function: Callable[..., Any], **options: Any) -> Any:
    """Return `njit(**options)(function)` for a function that is only ever linked into other kernels."""
    compile_function = njit(
        pipeline_class=_InnerCompiler, no_cpython_wrapper=True, **_PRIVATE_OPTIONS, **options
    )
    dispatcher = compile_function(function)
    dispatcher.__class__ = _LiteralBlindDispatcher
    return dispatcher


class _LiteralBlindDispatcher(CPUDispatcher):
    """Compiles a function once for each type of argument, and not again for each constant passed to it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        keywords = {name: types.unliteral(value) for name, value in dict(kws).items()}
        return super().get_call_template(tuple(map(types.unliteral, args)), keywords)


class _UnoptimisedLibrary(JITCodeLibrary):
    """Holds code that is optimised and turned into machine code only as part of the entry that calls it.

    numba would do both again at every level of calls, which takes most of its time.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """Return a dummy: numba wants it only to set a Python environment, which a kernel does not use."""
        return SimpleNamespace(set_env=lambda _name, _environment: None)


class _InnerCompiler(Compiler):
    """Compiles into an `_UnoptimisedLibrary`."""

    def compile_extra(self, func: Any) -> Any:
        self.state.library = _UnoptimisedLibrary(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


class _QuickCache(FunctionCache):
    """Loads machine code without importing numba's compiler, which takes a quarter of a process's start."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)
        return None
