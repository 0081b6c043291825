"""An address as a planner writes it, and coordinates that are written as text."""

import re
from typing import NamedTuple

from cflp_xl.places.globe import Spot

_DEGREES = r"([-+−]?\d{1,3}(?:[.,]\d+)?)\s*°?\s*([NSEW]?)"
_PAIR = re.compile(rf"\(?\s*{_DEGREES}(?:\s*[;,/]\s*|\s+){_DEGREES}\s*\)?", re.IGNORECASE)
_LABEL_WITH_PAIR = re.compile(rf" at {_DEGREES}, {_DEGREES}$")


class Address(NamedTuple):
    """The parts of an address. `town` may hold the others too, as in "Reno, NV 89501"."""

    town: str = ""
    region: str = ""
    country: str = ""
    postcode: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, self))


def at_spot(name: str, latitude: float, longitude: float) -> str:
    """Return a label with coordinates, for a town that no words tell from its namesake.

    `spot_in` reads the coordinates back.
    """
    return f"{name} at {latitude:.4f}, {longitude:.4f}"


def spot_in(text: str) -> Spot | None:
    """Return the latitude and longitude that a text such as "39.8, -89.65" or "39,8 N; 89,65 W" gives.

    Without compass letters, the latitude is first. Returns None if the text is not a pair of coordinates.
    """
    pair = _PAIR.fullmatch(text.strip()) or _LABEL_WITH_PAIR.search(text)
    if not pair or re.fullmatch(r"[-+]?\d+,\d+", text.strip()):  # "12,5" may be one number.
        return None
    first, second = _signed_degrees(pair[1], pair[2]), _signed_degrees(pair[3], pair[4])
    latitude, longitude = (second, first) if pair[2].upper() in ("E", "W") else (first, second)
    return (latitude, longitude) if abs(latitude) <= 90 and abs(longitude) <= 180 else None


def _signed_degrees(number: str, compass_letter: str) -> float:
    degrees = float(number.replace(",", ".").replace("−", "-"))
    return -degrees if compass_letter.upper() in ("S", "W") else degrees
