"""The reader's result: a Dataset, which holds the problem, and the Reading that shows how it was found."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, is_dataclass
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
    """Where the places are, with a row for each and NaN where that is unknown.

    A row has x then y, or longitude then latitude if `geographic`.
    """

    sites: Floats
    customers: Floats
    geographic: bool
    plants: Floats | None = None


class Tariff(NamedTuple):
    """The costs and distances of one leg's lanes, as the planner gave them.

    With no `costs`, a lane costs its road distance times the `rate`. With no `distances`, those come from
    the coordinates. The road factor has not yet been applied to either.
    """

    costs: LaneValues | None = None
    distances: LaneValues | None = None
    rate: float | None = None
    has_lane_rates: bool = False  # Whether the `costs` are each lane's distance times a rate of its own.


@dataclass(frozen=True)
class Pricing:
    """All that the costs of the lanes were worked out from, so that the inputs can be written out again.

    Attributes:
        outbound, inbound, direct: From sites to customers, plants to sites, and plants to customers.
        unit: That of all distances, rates and limits. None where nothing says what it is.
        road_factor: Multiplies each distance.
        whole_demand: Each outbound cost covers all of a customer's demand, and not one unit.
        handling: Each site's cost per unit. A site with several sizes stands once for each.
        max_distance, site_max_distances, customer_max_distances: Longer outbound lanes are barred.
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
    """A line of the Reading as the planner sees it. The first five fields are the columns, HEADERS."""

    where: str
    begins: str
    read_as: str
    use_as: str = ""
    times: float | str | None = None
    has_warning: bool = False


HEADERS = ("Where", "Begins", "Read as", "Use as", "Times")


class Place(NamedTuple):
    """A site, customer or plant that is located by its address: a row of the sheet of places.

    Attributes:
        kind, name: Which place it is.
        given: The address, as the planner's list has it.
        found: The town that the address was taken for.
        use: What the planner has typed under "Use instead", and `cell` is where.
        parts: The parts of the address, each with a header that it can be read by.
    """

    kind: str
    name: str
    given: str
    found: str
    use: str = ""
    remark: str = ""
    latitude: float | None = None
    longitude: float | None = None
    cell: str = ""
    parts: tuple[tuple[str, str], ...] = ()

    def idle(self) -> "Place":
        """This row as a correction that applies to no place today. It is kept in case one returns."""
        remark = "Not used: this name now has coordinates or another address, or is gone."
        return Place(self.kind, self.name, self.given, "", self.use, remark=remark)


PLACE_HEADERS = ("Kind", "Name", "Given", "Found", "Use instead", "Remark", "Latitude", "Longitude")
CHECK, NOT_FOUND = "Check", "Not found"  # A remark that needs the planner's attention begins with one.


class Reading(NamedTuple):
    """How the inputs were read, as the planner sees it.

    `choices` are the roles that "Use as" offers. If `places` is None, the sheet of places is left as it is.
    """

    entries: tuple[ReadingEntry, ...] = ()
    choices: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    places: tuple[Place, ...] | None = None


class ReadingError(InputError):
    """The inputs cannot be solved as they are read. `reading` is shown, so that it can be corrected."""

    def __init__(self, message: str, reading: Reading | None = None) -> None:
        super().__init__(message)
        self.reading = reading or Reading()


@dataclass(frozen=True)
class ScenarioCells:
    """The standard table Scenarios beside a detected layout, as typed. It is validated when it is used.

    Attributes:
        columns: The cells under each of the planner's headers: a number, text, or "".
        addresses: Where each of those is.
        groups: The customers, by index, of each region or the like that the table names under To.
    """

    columns: dict[str, list[float | str]]
    addresses: dict[str, list[str]]
    groups: dict[str, list[int]]


@dataclass(frozen=True)
class Dataset:
    """A problem, with the settings and other inputs that stood beside it.

    Attributes:
        notes: What was read from where, and what was assumed.
        warnings: What may have been misread.
        open_today, plants_today: The sites and the plants that are open today, by index.
        today_fault, scenario_fault: What is wrong with the sites open today, or with the scenarios. It stops
            the what-if that needs them, and no other action.
        sizes: The place and the size of each site, where any site has sizes.
        digest: A checksum of the inputs, by which a result sheet is known to be out of date.
        gap: Solve ends once its plan is proven to be within this share of the best.
        scenario_cells: The table of scenarios, if it has a row for each change and not percentages.
    """

    problem: Problem
    notes: tuple[str, ...] = ()
    method: str = "auto"
    time_limit: float = 10.0
    coordinates: Coordinates | None = None
    open_today: tuple[int, ...] | None = None
    scenarios: tuple[Scenario, ...] = ()
    today_fault: str = ""
    scenario_fault: str = ""
    warnings: tuple[str, ...] = ()
    pricing: Pricing | None = None
    reading: Reading | None = None
    sizes: tuple[tuple[str, str], ...] = ()
    digest: str = ""
    plants_today: tuple[int, ...] | None = None
    gap: float = 0.0
    scenario_cells: ScenarioCells | None = None


@dataclass(frozen=True)
class GreenfieldDataset(Dataset):
    """The inputs of a greenfield study, which has customers alone. `problem` has one dummy site."""

    question: Greenfield = field(kw_only=True)
    spare: int = 0  # How many sites are listed, and not kept.

    @classmethod
    def of(cls, question: Greenfield, **more: Any) -> "GreenfieldDataset":
        """The dataset of a question. `more` are further fields, such as `notes`."""
        names = question.customers.names
        problem = Problem(np.zeros((1, len(names))), [np.inf], question.demands, [0], customers=names)
        return cls(problem, question=question, **more)


def digest(dataset: Dataset) -> str:
    """A checksum of all that a result depends on. It begins with a checksum of the demands alone.

    A greenfield study reads no sites, so its digest has only that beginning.
    """
    of_demands = checksum(dataset.problem.customer_demands)[:DEMAND_DIGITS]
    if isinstance(dataset, GreenfieldDataset):
        return of_demands
    today = dataset.open_today, dataset.plants_today
    scenarios = dataset.scenario_cells.columns if dataset.scenario_cells else dataset.scenarios
    return of_demands + checksum((dataset.problem, dataset.coordinates, today, scenarios))


def checksum(value: object) -> str:
    """Eight hexadecimal digits that change with the contents of arrays, dataclasses and tuples."""
    total = 0
    for chunk in _as_bytes(value):
        total = zlib.crc32(chunk, total)
    return f"{total:08x}"


def _as_bytes(value: object) -> Iterator[bytes | memoryview]:
    """The contents of nested arrays, dataclasses and tuples. Numbers count to about six digits.

    Excel, LibreOffice and a saved file may each round the last digits differently.
    """
    if isinstance(value, np.ndarray):
        with np.errstate(over="ignore"):
            rounded = np.ascontiguousarray(value, np.float32)
        yield rounded.data
    elif is_dataclass(value):
        for member in fields(value):
            if isinstance(value, Problem) and member.name == "costs":
                yield from _as_bytes(value.cost_table)  # A list of lanes is not made into a matrix.
            elif member.name != "included_handling":  # It is within the costs. Saved stamps do not count it.
                yield from _as_bytes(getattr(value, member.name))
    elif isinstance(value, tuple) and value and not isinstance(value[0], str):
        for item in value:
            yield from _as_bytes(item)
    else:
        text = f"{value:.6g}" if isinstance(value, float) else repr(value)
        yield text.encode("utf-8", "replace")
