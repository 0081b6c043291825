"""How kernels are compiled, and how they learn that they must stop.

Kernels are compiled without numba's reference counting (`_nrt=False`), which would otherwise touch
every array of a named tuple at every call. The price is that a kernel cannot allocate.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numba import njit, types, version_info
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.extending import intrinsic
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
Array: TypeAlias = NDArray[Any]
Records: TypeAlias = Any  # A structured array, whose fields numba reads as attributes.

_COMMON: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER = {**_COMMON, "no_cpython_wrapper": True}
_LAST_KNOWN_NUMBA = (0, 68)  # Two classes here lean on its insides, so a later one goes the slow way.


class _Dispatcher(CPUDispatcher):
    """Compiles once for a type, and not again for each constant that is passed."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


class _Unfinished(JITCodeLibrary):
    """Code that is only ever linked into an entry, and is optimised and made into machine code there.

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
        """Only asked for to give the machine code its Python environment, which a kernel does not use."""
        return SimpleNamespace(set_env=lambda _name, _environment: None)


class _InnerCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        if version_info.short <= _LAST_KNOWN_NUMBA:
            self.state.library = _Unfinished(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


class _Cache(FunctionCache):
    """Loads machine code without importing all that numba compiles with, which is a quarter of a start."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)
        return None


def _compiled(function: Function, **options: Any) -> Function:
    dispatcher = njit(pipeline_class=_InnerCompiler, **options)(function)
    dispatcher.__class__ = _Dispatcher
    return cast(Function, dispatcher)


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk, and lets other threads run."""
    dispatcher = njit(cache=True, nogil=True, **_COMMON)(function)
    if version_info.short <= _LAST_KNOWN_NUMBA:
        dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """A kernel that only other kernels may call."""
    return _compiled(function, forceinline=False, **_INNER)  # Left unsaid, it is the first caller's.


def inline(function: Function) -> Function:
    """A short step of an inner loop, compiled into its callers."""
    return _compiled(function, forceinline=True, **_INNER)


def view(function: Function) -> Function:
    """A kernel that gives part of an array. Without reference counts, it must be written into callers."""
    return _compiled(function, inline="always", **_INNER)


def vector(function: Function) -> Function:
    """A loop whose sums may be reordered, so that it runs in vector instructions. No NaN may arise."""
    return _compiled(function, forceinline=True, fastmath={"reassoc", "nsz", "nnan"}, **_INNER)


def new_flag() -> Array:
    """A flag that one thread raises, by setting its only element, and kernels read with `is_raised`."""
    return np.zeros(1, np.uint8)


@intrinsic
def _read_afresh(_typing: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return types.uint8(flag), generate


@inline
def is_raised(flag: Array) -> bool:
    """Whether the flag is up. The read is atomic, so the compiler cannot lift it out of a loop."""
    return _read_afresh(flag) != 0  # type: ignore[call-arg]


@inline
def signed(index: Any) -> Any:
    """An index from an unsigned list as a plain integer, so that a kernel is not compiled for both."""
    return np.int64(index)


@inline
def copy(source: Array, target: Array) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@inline
def fill(target: Array, value: float) -> None:
    for k in range(len(target)):
        target[k] = value


@kernel
def sort(keys: Array, items: Array, count: int) -> None:
    """Shell sort of the first `count` keys, rising, with their items. Equal keys go by item."""
    stride = 1
    while stride < count // 6:
        stride = 3 * stride + 1
    while stride:
        for start in range(stride, count):
            key, item, k = keys[start], items[start], start
            while k >= stride and (
                keys[k - stride] > key or (keys[k - stride] == key and items[k - stride] > item)
            ):
                keys[k], items[k] = keys[k - stride], items[k - stride]
                k -= stride
            keys[k], items[k] = key, item
        stride //= 3
