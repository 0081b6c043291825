"""What the reader makes of a planner's sheets."""

import zlib
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cflp_xl.analysis.greenfield.question import Greenfield
from cflp_xl.cells.stamp import DEMAND_DIGITS
from cflp_xl.model import InputError, Lanes, Problem
from cflp_xl.model.arrays import Floats
from cflp_xl.model.scenario import Scenario

LaneValues: TypeAlias = Floats | Lanes  # A matrix, or a list of lanes.


@dataclass(frozen=True)
class Coordinates:
    """Where places are, a row each: x then y, or longitude then latitude if `geographic`. NaN is unknown."""

    sites: Floats
    customers: Floats
    geographic: bool
    plants: Floats | None = None


class Tariff(NamedTuple):
    """One leg as it was given. With no `costs`, a lane costs its road distance times the `rate`.

    With no `distances`, those come from the coordinates. Neither has the road factor in it.
    """

    costs: LaneValues | None = None
    distances: LaneValues | None = None
    rate: float | None = None


@dataclass(frozen=True)
class Pricing:
    """All that the costs of the lanes were worked out from. A site with sizes stands once for each.

    Distances, rates and limits are all in `unit`, which is None where nothing says what it is.
    """

    outbound: Tariff
    inbound: Tariff | None = None
    direct: Tariff | None = None
    unit: str | None = None
    road_factor: float = 1.0
    whole_demand: bool = False
    handling: Floats | None = None
    max_distance: float = np.inf
    site_max_distances: Floats | None = None
    customer_max_distances: Floats | None = None


class ReadingEntry(NamedTuple):
    """A line of the Reading as the planner sees it."""

    where: str
    begins: str
    read_as: str
    use_as: str = ""
    times: float | str | None = None
    has_warning: bool = False


HEADERS = ("Where", "Begins", "Read as", "Use as", "Times")


class Place(NamedTuple):
    """A site, customer or plant that is found by name, as the planner sees it. `use` is typed, in `cell`."""

    kind: str
    name: str
    given: str
    found: str
    use: str = ""
    remark: str = ""
    latitude: float | None = None
    longitude: float | None = None
    cell: str = ""
    parts: tuple[tuple[str, str], ...] = ()  # Of what is given, each with a header that it is read by.

    def idle(self) -> "Place":
        """A correction that has no place today. It is kept for the day that it has."""
        remark = "Not used: this name now has coordinates or another address, or is gone."
        return Place(self.kind, self.name, self.given, "", self.use, remark=remark)


PLACE_HEADERS = ("Kind", "Name", "Given", "Found", "Use instead", "Remark", "Latitude", "Longitude")
CHECK, NOT_FOUND = "Check", "Not found"  # How the remarks begin that call for the planner.


class Reading(NamedTuple):
    """`choices` are what "Use as" offers. With no `places`, their sheet is neither added nor changed."""

    entries: tuple[ReadingEntry, ...] = ()
    choices: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    places: tuple[Place, ...] | None = None


class ReadingError(InputError):
    """The inputs were found, and cannot be solved as they are read."""

    def __init__(self, message: str, reading: Reading | None = None) -> None:
        super().__init__(message)
        self.reading = reading or Reading()


@dataclass(frozen=True)
class Dataset:
    """A problem with all that stood beside it. `notes` say what was read from where, and what was assumed."""

    problem: Problem
    notes: tuple[str, ...] = ()
    method: str = "auto"
    time_limit: float = 10.0
    coordinates: Coordinates | None = None
    open_today: tuple[int, ...] | None = None
    scenarios: tuple[Scenario, ...] = ()
    # What is wrong with the two inputs above. It stops the what-if that needs them, and no other action.
    today_fault: str = ""
    scenario_fault: str = ""
    warnings: tuple[str, ...] = ()
    pricing: Pricing | None = None
    reading: Reading | None = None
    sizes: tuple[tuple[str, str], ...] = ()  # Each site's place and size, where any has a size.
    digest: str = ""  # Changes when the inputs do.
    plants_today: tuple[int, ...] | None = None


@dataclass(frozen=True)
class GreenfieldDataset(Dataset):
    """Customers alone. Their `problem` has one site, which stands anywhere."""

    question: Greenfield = field(kw_only=True)
    spare: int = 0  # How many sites are listed, and not kept.

    @classmethod
    def of(cls, question: Greenfield, **more: Any) -> "GreenfieldDataset":
        names = question.customers.names
        problem = Problem(np.zeros((1, len(names))), [np.inf], question.demands, [0], customers=names)
        return cls(problem, question=question, **more)


def digest(dataset: Dataset) -> str:
    """Of the demands and then, unless it is a Survey, of all else that a result depends on."""
    demands = _checksum(dataset.problem.customer_demands)[:DEMAND_DIGITS]
    today = dataset.open_today, dataset.plants_today
    rest = (dataset.problem, dataset.coordinates, today, dataset.scenarios)
    return demands if isinstance(dataset, GreenfieldDataset) else demands + _checksum(rest)


def _checksum(whole: object) -> str:
    """Numbers count to six digits, since hosts round them differently."""
    total = 0

    def add(part: object) -> None:
        nonlocal total
        if isinstance(part, np.ndarray):
            with np.errstate(over="ignore"):
                total = zlib.crc32(np.ascontiguousarray(part, np.float32).data, total)
        elif hasattr(part, "__dataclass_fields__"):
            for one in fields(part):  # type: ignore[arg-type]
                add(
                    getattr(
                        part, "cost_table" if isinstance(part, Problem) and one.name == "costs" else one.name
                    )
                )
        elif isinstance(part, tuple) and part and not isinstance(part[0], str):
            for item in part:
                add(item)
        else:
            text = f"{part:.6g}" if isinstance(part, float) else repr(part)
            total = zlib.crc32(text.encode("utf-8", "replace"), total)

    add(whole)
    return f"{total:08x}"
