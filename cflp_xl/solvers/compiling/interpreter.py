"""Runs kernels as ordinary Python, with the arithmetic that they have when compiled.

Each kernel gets a twin: the same code, in a copy of its module in which the other kernels are twins too.
Compiled code differs from NumPy in two ways, which `_Array` and `_Record` make up for. It widens a small
integer to 64 bits before any arithmetic, and it reads the fields of a record as attributes.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from types import FunctionType
from typing import Any

import numpy as np

from cflp_xl.solvers.kernels.jit import Array, Entry, is_raised

_NARROW_INTEGERS = frozenset({np.bool_, np.int8, np.uint8, np.int16, np.uint16, np.int32, np.uint32})


@contextmanager
def interpreted(
    entries: Sequence[Entry], check_time: Callable[[], None], failure: type[Exception]
) -> Iterator[None]:
    """Within this context, a call to one of the `entries` runs uncompiled.

    Args:
        entries: The kernels to interpret, with all those that they call.
        check_time: Is called whenever a kernel starts or looks at its stop flag. It may raise an error.
        failure: Is raised in place of any error in a kernel, such as a division of integers by zero.
    """
    twins = _Twins(check_time)

    def call(entry: Entry, *arguments: Any, **keywords: Any) -> Any:
        check_time()
        wrapped_keywords = {name: _as_compiled(value) for name, value in keywords.items()}
        try:
            with np.errstate(all="ignore"):
                return _as_python(twins_by_entry[entry](*map(_as_compiled, arguments), **wrapped_keywords))
        except Exception as error:
            raise failure from error

    twins_by_entry = {entry: twins.of(entry) for entry in entries}
    before = [entry.substitute for entry in entries]
    for entry in entries:
        entry.substitute = partial(call, entry)
    try:
        yield
    finally:
        for entry, substitute in zip(entries, before, strict=True):
            entry.substitute = substitute


class _Twins:
    """Makes the uncompiled twins of kernels. The kernels' own modules are left as they are."""

    def __init__(self, check_time: Callable[[], None]) -> None:
        self._check_time = check_time
        self._namespaces: dict[str, dict[str, Any]] = {}

    def of(self, kernel: Any) -> Callable[..., Any]:
        if kernel is is_raised:
            return self._is_raised
        function = kernel.py_func
        return FunctionType(function.__code__, self._namespace(function), argdefs=function.__defaults__)

    def _namespace(self, function: FunctionType) -> dict[str, Any]:
        """Return a copy of the function's globals, in which every kernel is replaced by its twin."""
        if function.__module__ not in self._namespaces:
            namespace = self._namespaces[function.__module__] = dict(function.__globals__)
            for name, value in function.__globals__.items():
                if hasattr(value, "py_func"):
                    namespace[name] = self.of(value)
        return self._namespaces[function.__module__]

    def _is_raised(self, flag: "_Array") -> bool:
        self._check_time()
        return bool(flag[0])


def _as_compiled(value: Any) -> Any:
    """Return the value in a form that behaves as it does in compiled code."""
    kind = type(value)
    if kind in _NARROW_INTEGERS:
        return int(value)
    if kind is np.void:
        return _Record(value)
    if kind is np.ndarray:
        return _Array(value) if value.dtype.names or value.dtype.type in _NARROW_INTEGERS else value
    if kind is float:
        return np.float64(value)  # Dividing it by zero gives infinity, and not an error.
    if isinstance(value, tuple):
        return getattr(kind, "_make", tuple)(map(_as_compiled, value))
    return value


def _as_python(result: Any) -> Any:
    """Return a kernel's result as numba would: in Python's own numbers."""
    if isinstance(result, tuple):
        return tuple(map(_as_python, result))
    return result.item() if isinstance(result, np.generic) else result


class _Array:
    """An array of narrow integers or of records, whose elements are read as compiled code reads them."""

    __slots__ = ("_values", "shape")

    def __init__(self, values: Array) -> None:
        self._values, self.shape = values, values.shape

    def __len__(self) -> int:
        return len(self._values)

    def __iter__(self) -> Iterator[Any]:
        return map(_as_compiled, self._values)

    def __getitem__(self, index: Any) -> Any:
        return _as_compiled(self._values[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        self._values[index] = value.fields if type(value) is _Record else value


class _Record:
    """One element of a structured array, with its fields as attributes. Setting one changes the array."""

    __slots__ = ("fields",)

    def __init__(self, fields: np.void) -> None:
        object.__setattr__(self, "fields", fields)

    def __getattr__(self, name: str) -> Any:
        value = self.fields[name]
        return int(value) if type(value) in _NARROW_INTEGERS else value

    def __setattr__(self, name: str, value: Any) -> None:
        self.fields[name] = value
