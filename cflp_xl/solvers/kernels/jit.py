"""The decorators that compile kernels, the flag that stops them, and helpers that all kernels use.

A kernel is a function that numba compiles. It is as a rule compiled without reference counting (see
`numba_internals`), so it cannot allocate: it works in arrays that its caller has made.
"""

from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numba import njit, typeof, types
from numba.extending import intrinsic, typeof_impl
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
Array: TypeAlias = NDArray[Any]
Records: TypeAlias = Any  # A structured array, whose fields numba reads as attributes.


def _plain_njit(function: Callable[..., Any], **options: Any) -> Any:
    return njit(**options)(function)


try:
    from cflp_xl.solvers.kernels.numba_internals import compile_entry, compile_inner

    USES_NUMBA_INTERNALS = True
except ImportError:  # The answers are the same, but compiling and solving take longer.
    compile_entry = compile_inner = _plain_njit
    USES_NUMBA_INTERNALS = False


class Entry:
    """A kernel that Python calls. While `substitute` is set, that is called instead of the compiled code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.py_func = function
        self.dispatcher = compile_entry(function, cache=True, nogil=True, error_model="numpy")
        self.substitute: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return (self.substitute or self.dispatcher)(*arguments, **keywords)


@typeof_impl.register(Entry)
def _type_of_entry(value: Entry, _context: Any) -> Any:
    """Let a kernel call an entry as it would call any compiled function."""
    return typeof(value.dispatcher)


def entry(function: Function) -> Function:
    """Mark a kernel that Python calls. It is cached on disk, and lets other threads run meanwhile."""
    return cast(Function, Entry(function))


def _inner(function: Function, **options: Any) -> Function:
    return cast(Function, compile_inner(function, error_model="numpy", **options))


def kernel(function: Function) -> Function:
    """Mark a kernel that only other kernels may call."""
    return _inner(function, forceinline=False)  # Without this, it inherits the option of its first caller.


def inline(function: Function) -> Function:
    """Mark a short step of an inner loop, which is compiled into its callers."""
    return _inner(function, forceinline=True)


def view(function: Function) -> Function:
    """Mark a kernel that returns part of an array. Without reference counts, numba itself must inline it."""
    return _inner(function, inline="always")


def vector(function: Function) -> Function:
    """Mark a loop whose sums may be reordered, so that it runs in vector instructions. No NaN may arise."""
    return _inner(function, forceinline=True, fastmath={"reassoc", "nsz", "nnan"})


def new_flag() -> Array:
    """Return a flag. One thread raises it by setting its only element; kernels read it with `is_raised`."""
    return np.zeros(1, np.uint8)


@intrinsic
def _atomic_load(_typing: Any, flag: Any) -> Any:
    """Read the first byte of an array from memory, even if the compiler believes that it is unchanged."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return types.uint8(flag), generate


@inline
def is_raised(flag: Array) -> bool:
    """Return whether the flag is raised. The read is atomic, so it is not lifted out of a loop."""
    return _atomic_load(flag) != 0  # type: ignore[call-arg]


@inline
def signed(index: Any) -> Any:
    """Convert an unsigned index to a signed one, so that a callee is not compiled for both types."""
    return np.int64(index)


@inline
def copy(source: Array, target: Array) -> None:
    """Copy `source` into `target`. A slice assignment would need to allocate."""
    for k in range(len(source)):
        target[k] = source[k]


@inline
def fill(target: Array, value: float) -> None:
    """Set every element of `target` to `value`."""
    for k in range(len(target)):
        target[k] = value


@kernel
def sort(keys: Array, items: Array, count: int) -> None:
    """Sort the first `count` keys in ascending order by Shell sort, moving their `items` with them.

    Equal keys are ordered by item.
    """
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
