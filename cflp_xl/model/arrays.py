"""Array types, and the conversion of a caller's numbers into them."""

from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cflp_xl.model.errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Ints: TypeAlias = NDArray[np.int64]

# Products and sums of larger numbers could overflow, and no real cost or quantity comes near.
LARGEST = 1e100


def floats(values: ArrayLike, name: str, *ndims: int) -> Floats:
    """Return `values` as a read-only array with one of the numbers of dimensions in `ndims`.

    `name` is the argument's name, for the `InputError` that anything else raises.
    """
    try:
        if np.iscomplexobj(values) or np.ma.is_masked(values):
            raise TypeError
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold only numbers, in rows of equal length.") from None
    if array.ndim not in ndims:
        wanted = "a list of numbers" if ndims[0] == 1 else f"a table with a row for each {_row_noun(name)}"
        raise InputError(f"{name} must be {wanted}, but its shape is {array.shape}.")
    array.flags.writeable = False
    return array


def require(array: Floats, good: Bools, name: str, wanted: str) -> None:
    """Raise an InputError that names the entries of `array` that are not `good`, and what is `wanted`."""
    if good.all():
        return
    places = np.argwhere(~good)
    shown = [f"{name}[{', '.join(map(str, place))}] is {array[tuple(place)]:g}" for place in places[:5]]
    more = f" (and {len(places) - 5} more)" if len(places) > 5 else ""
    raise InputError(f"{'; '.join(shown)}{more}. Each must be {wanted}.")


def amounts(values: ArrayLike, name: str, *, unlimited: bool = False, ndim: int = 1) -> Floats:
    """Return `values` as a read-only array of numbers that are 0 or more. `unlimited` also allows `inf`."""
    array = floats(values, name, ndim)
    good = (array >= 0) & ((array <= LARGEST) | (unlimited & np.isposinf(array)))
    require(array, good, name, f"a number from 0 to {LARGEST:g}" + (", or inf" if unlimited else ""))
    return array


def totals(indices: np.ndarray, values: Floats, count: int) -> Floats:
    """Add up `values` by their `indices`, and return the sum for each index from 0 to `count` - 1."""
    return np.bincount(indices, values, count).astype(np.float64, copy=False)


def distinct_names(given: Iterable[object] | None, kind: str, count: int) -> tuple[str, ...]:
    """Return the names given, which must differ, or else `count` names such as "Site 1" and "Site 2"."""
    if given is None:
        return tuple(f"{kind} {number}" for number in range(1, count + 1))
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{kind.lower()}s must be a list of names, not {given!r}.")
    names = tuple(map(str, given))
    if twice := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(f"{kind} names must differ, but these stand more than once: {', '.join(twice)}.")
    return names


def _row_noun(name: str) -> str:
    """Return what one row of the argument `name` stands for."""
    if name.startswith("Plants"):
        return "plant"
    return "customer" if name == "demands" else "site"
