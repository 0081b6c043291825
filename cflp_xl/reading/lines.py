"""The Reading: a line for each block of numbers or names, with the role that it is read in."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from cflp_xl.cells.address import area_name
from cflp_xl.cells.grid import Area
from cflp_xl.cells.page import READING
from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.hints import command_line_hint
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.sheet import CellRef, Sheet, block_index

# What a name can be the name of. Each is also the role of a line of such names.
PLANT, SITE, CUSTOMER, PRODUCT, SIZE, PERIOD = "plant", "site", "customer", "product", "size", "period"
MODE = "mode"
NAMES = (SITE, CUSTOMER, PLANT, PRODUCT, SIZE, PERIOD, MODE)

CAPACITY, FIXED, DEMAND, HANDLING = "capacity", "fixed cost", "demand", "handling cost"
COST, DISTANCE, WHOLE_COST = "cost", "distance", "whole-demand cost"
ORDERS, CANDIDATE, ALL_PERIODS, IGNORE = "orders", "candidate", "sum of periods", "ignore"
SCENARIOS, ONLY, ROADS = "scenarios", "only this", "road distances"
ADDED, EXPANSION = "added capacity", "expansion cost"
MAKES, LANE_RATE = "makes", "lane rate"
AXES = ("latitude", "longitude", "x", "y")
TOWN, REGION, COUNTRY, POSTCODE = ADDRESS = ("town", "region", "country", "postcode")
NOT_NEEDED = "not needed"  # The remark on an address that is not looked up.
WHOLE_SHEET = "Whole sheet"  # The title of a line that stands for one.
STATES = ("status", "must open", "must close")

# The fields that each side can have.
FIELDS = {
    SITE: (
        CAPACITY,
        FIXED,
        HANDLING,
        ADDED,
        EXPANSION,
        "min throughput",
        *STATES,
        "open today",
        "group",
        *AXES,
        "max distance",
    ),
    CUSTOMER: (DEMAND, "shortage cost", *AXES, "max distance"),
    PLANT: (CAPACITY, FIXED, HANDLING, *STATES, "open today", *AXES),
}
PLANT_ROLES = {CAPACITY: "plant capacity", FIXED: "plant fixed cost", HANDLING: "production cost"}
# The legs, by the word that goes before "cost" or "distance", and their ends.
OUTBOUND, INBOUND, DIRECT = "", "inbound ", "direct "
LEGS = {OUTBOUND: (SITE, CUSTOMER), INBOUND: (PLANT, SITE), DIRECT: (PLANT, CUSTOMER)}
LANE_ROLES = {leg + what: (leg, what) for leg in LEGS for what in (COST, DISTANCE, LANE_RATE)}
LANE_ROLES[WHOLE_COST] = (OUTBOUND, COST)

SETTINGS = (
    "max sites", "min sites", "exact sites", "rate", "road factor", "single sourcing", "distance unit",
    "inbound rate", "direct rate", "service distance", "service level", "max average distance", "objective",
    "costs cover whole demand", "method", "time limit", "decimal mark", "greenfield sites", "keep sites",
)  # fmt: skip
# All that "Use as" offers, the commonest first.
_COMMONEST = (IGNORE, COST, CAPACITY, FIXED, DEMAND, DISTANCE, WHOLE_COST, ORDERS, ONLY)
_COLUMNS = (
    *FIELDS[SITE],
    *FIELDS[CUSTOMER],
    *ADDRESS,
    CANDIDATE,
    *NAMES,
    ALL_PERIODS,
    *PLANT_ROLES.values(),
    MAKES,
)
ROLES = tuple(dict.fromkeys((*_COMMONEST, *_COLUMNS, *LANE_ROLES, *SETTINGS)))


@dataclass(eq=False)
class Line:
    """The cells where `rows` cross `columns`. `down` names the rows and `across` the columns.

    A line with no names is a setting, and one with no role is not used.
    """

    sheet: Sheet
    rows: Ints
    columns: list[int]
    title: str = ""
    role: str = ""
    down: dict[str, Labels] = field(default_factory=dict)
    across: dict[str, Labels] = field(default_factory=dict)
    header: CellRef | None = None
    times: float | None = None
    overridden: bool = False  # The role is the planner's, and no guess.
    adds: bool = False  # A name may stand in several of its rows, and their numbers add up.
    is_part: bool = False  # Its numbers add to those of other lines of its role.
    negated: bool = False  # Its numbers stand with a minus, as in a column of net supplies.
    mirrored: bool = False  # Each pair of places stands once, for both directions.
    at_home: bool = False  # A place is at no distance from itself, though that is not listed.
    remark: str = ""  # Why it is not used, or how it is.
    has_warning: bool = False

    @cached_property
    def area(self) -> Area:
        return self.sheet.area([self.rows.min(), self.rows.max()], [min(self.columns), max(self.columns)])

    @property
    def address(self) -> str:
        return area_name(self.area)

    @property
    def _short_title(self) -> str:
        return self.title if len(self.title) <= 60 else f"{self.title[:60].rsplit(' ', 1)[0]}..."

    @property
    def described(self) -> str:
        """Its cells and its header, as messages name it."""
        return f'{self.address} ("{self._short_title}")' if self.title else self.address

    @property
    def headed(self) -> str:
        """Its header and the cell of that, for a message about what the header means."""
        return (
            f'"{self._short_title}" in {self.header.address}'
            if self.header and self.title
            else self.described
        )

    @property
    def names(self) -> dict[str, Labels]:
        return self.down | self.across

    @property
    def first(self) -> CellRef:
        return self.ref(0)

    @property
    def values(self) -> Floats:
        """As they stand, with NaN for all that is no number."""
        return self.sheet.values[block_index(self.rows, self.columns)]

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    def ref(self, at: int) -> CellRef:
        """A cell, counted along the rows."""
        row, column = divmod(at, len(self.columns))
        return self.sheet.at(int(self.rows[row]), self.columns[column])

    def use(self) -> "Line":
        """Claim its cells, its names and its header."""
        self.sheet.used[block_index(self.rows, self.columns)] = True
        for labels in self.names.values():
            labels.use()
        if self.header:
            self.header.use()
        return self

    def correction(self, role: str = "ROLE") -> str:
        """How to give this line a role, to follow a verb such as "Choose it"."""
        return f'under "Use as" on {READING}' + command_line_hint(f'--use "{self.address}={role}"')


TRY_GREENFIELD = (
    "No sites are listed. To find where they should stand, click Greenfield"
    f"{command_line_hint('cflp greenfield INPUT --sites N')}."
)


def lists_sites(lines: Sequence[Line]) -> bool:
    """Whether there are sites of the planner's, and not just a chance of one at each customer."""
    customers = {line.area for line in lines if line.role == CUSTOMER}
    return any(
        line.role in (CAPACITY, FIXED, CANDIDATE, *LANE_ROLES)
        if line.role != SITE
        else line.area not in customers
        for line in lines
        if SITE in line.names
    )


def has_only_customers(lines: Sequence[Line]) -> bool:
    """Whether there are customers who could be placed on a map, and no sites."""
    placed = any(CUSTOMER in line.names and line.role in (*AXES, *ADDRESS) for line in lines)
    return placed and not lists_sites(lines)
