"""The layout of the gazetteer's index: plain arrays, which load quickly from one file."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Named(IntEnum):
    """What a name in the index names."""

    TOWN = 0  # By the town's own name.
    ALIAS = 1  # A town, by another spelling, language or former name.
    COUNTRY = 2
    AREA = 3  # A region, such as a state, or a county within one.


class Index(NamedTuple):
    """The arrays of the index. Towns are in order of size, the largest first. Lists of names are `packed`."""

    town_names: NDArray[np.uint8]
    latitudes: NDArray[np.float64]
    longitudes: NDArray[np.float64]
    populations: NDArray[np.int32]
    countries: NDArray[np.int32]
    regions: NDArray[np.int32]  # A number among the areas, or 0 if it is not known.
    counties: NDArray[np.int32]
    country_codes: NDArray[np.uint8]
    country_names: NDArray[np.uint8]
    area_names: NDArray[np.uint8]
    zip_codes: NDArray[np.int32]  # In ascending order.
    zip_points: NDArray[np.float64]  # Latitude and longitude.
    zip_towns: NDArray[np.uint8]  # As "Reno, NV".
    digests: NDArray[np.int64]  # The hash of every folded name, in ascending order.
    kinds: NDArray[np.int8]  # For each digest, a value of `Named`.
    numbers: NDArray[np.int32]  # For each digest, the number of that town, country or area.


def packed(names: list[str]) -> NDArray[np.uint8]:
    """Pack names into one array of bytes: UTF-8, with a name on each line."""
    return np.frombuffer("\n".join(names).encode(), np.uint8)


def unpacked(names: NDArray[np.uint8]) -> list[str]:
    """Return the names that `packed` was given."""
    return names.tobytes().decode().split("\n")
