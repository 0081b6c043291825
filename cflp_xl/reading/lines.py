"""The Reading, which is a list of `Line`s, and the roles that a line can have.

A line is a block of cells. Its role says what the block is read as, such as "capacity". Roles are plain
strings, since the planner sees them and types them under "Use as".
"""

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

# The roles of lines that hold names. Plants, sites and customers are the three sides of the network.
PLANT, SITE, CUSTOMER, PRODUCT, SIZE, PERIOD = "plant", "site", "customer", "product", "size", "period"
MODE = "mode"
NAMES = (SITE, CUSTOMER, PLANT, PRODUCT, SIZE, PERIOD, MODE)

# The roles of lines that hold values.
CAPACITY, FIXED, DEMAND, HANDLING = "capacity", "fixed cost", "demand", "handling cost"
COST, DISTANCE, WHOLE_COST = "cost", "distance", "whole-demand cost"
ORDERS, CANDIDATE, ALL_PERIODS, IGNORE = "orders", "candidate", "sum of periods", "ignore"
SCENARIOS, ONLY, ROADS = "scenarios", "only this", "road distances"
ADDED, EXPANSION = "added capacity", "expansion cost"
MAKES, LANE_RATE = "makes", "lane rate"
AXES = ("latitude", "longitude", "x", "y")
TOWN, REGION, COUNTRY, POSTCODE = ADDRESS = ("town", "region", "country", "postcode")
NOT_NEEDED = "not needed"  # The remark on an address that is not looked up.
WHOLE_SHEET = "Whole sheet"  # The title of a line that stands for a whole sheet.
STATES = ("status", "must open", "must close")

# The roles that a column can have in a list of each side.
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
# Beside plants, three of those roles go by other names.
PLANT_ROLES = {CAPACITY: "plant capacity", FIXED: "plant fixed cost", HANDLING: "production cost"}

# A leg is known by the word that begins its roles, as in "inbound cost". LEGS has the two ends of each.
OUTBOUND, INBOUND, DIRECT = "", "inbound ", "direct "
LEGS = {OUTBOUND: (SITE, CUSTOMER), INBOUND: (PLANT, SITE), DIRECT: (PLANT, CUSTOMER)}
# The leg and the measure of each role that a table of lanes can have.
LANE_ROLES = {leg + measure: (leg, measure) for leg in LEGS for measure in (COST, DISTANCE, LANE_RATE)}
LANE_ROLES[WHOLE_COST] = (OUTBOUND, COST)

SETTINGS = (
    "max sites", "min sites", "exact sites", "rate", "road factor", "single sourcing", "distance unit",
    "inbound rate", "direct rate", "service distance", "service level", "max average distance", "objective",
    "costs cover whole demand", "method", "time limit", "decimal mark", "greenfield sites", "keep sites",
    "gap",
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

_LONGEST_TITLE = 60  # In a message.
NOT_USED = "not used"  # The remark on a line that was found, but had no effect.


@dataclass(eq=False)
class Line:
    """A block of cells and what it is read as. One with no role is not used.

    Attributes:
        sheet: The sheet, turned on its side if the block's list runs across.
        rows, columns: The block is the cells where these cross.
        title: The header or title that says what the block holds.
        role: What it is read as.
        down, across: The names of its rows and of its columns, by what they name. A setting has none.
        header: The cell of the title.
        times: The planner's factor for its numbers.
        overridden: The role is the planner's choice, and no guess.
        adds: A name may stand in several of its rows, and their numbers add up.
        is_part: Its numbers add to those of other lines of the same role.
        negated: Its numbers are typed with a minus, as demands are in a column of net supplies.
        mirrored: Each pair of places stands once, for both directions.
        at_home: A place is at distance 0 from itself, though that lane is not listed.
        remark: Why it is not used, or how it is. The Reading shows it after the role.
        has_warning: A warning or a stop speaks of it, and the Reading marks it.
        mentions: For an unused line, one name of each side that stands in or beside it, apart from `names`.
        table_title: For an unused line, the title of the whole table that it stands in.
        is_unread_text: It is unused, and stands for text, ticks or TRUE and FALSE that may matter.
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
    overridden: bool = False
    adds: bool = False
    is_part: bool = False
    negated: bool = False
    mirrored: bool = False
    at_home: bool = False
    remark: str = ""
    has_warning: bool = False
    mentions: dict[str, str] = field(default_factory=dict)
    table_title: str = ""
    is_unread_text: bool = False

    @cached_property
    def area(self) -> Area:
        return self.sheet.area([self.rows.min(), self.rows.max()], [min(self.columns), max(self.columns)])

    @property
    def address(self) -> str:
        return area_name(self.area)

    @property
    def _short_title(self) -> str:
        if len(self.title) <= _LONGEST_TITLE:
            return self.title
        return f"{self.title[:_LONGEST_TITLE].rsplit(' ', 1)[0]}..."

    @property
    def described(self) -> str:
        """Its cells and its title, as messages name it: Sites!C2:C9 ("Toll")."""
        return f'{self.address} ("{self._short_title}")' if self.title else self.address

    @property
    def headed(self) -> str:
        """Its header and the header's cell, for a message about what that means: "Toll" in Sites!C1."""
        if self.header and self.title:
            return f'"{self._short_title}" in {self.header.address}'
        return self.described

    @property
    def names(self) -> dict[str, Labels]:
        """The names along both of its edges, by what they name."""
        return self.down | self.across

    @property
    def sides(self) -> list[str]:
        """Which of sites, customers and plants its names are of. A table of lanes has two."""
        return [side for side in self.names if side in FIELDS]

    @property
    def first(self) -> CellRef:
        return self.ref(0)

    @property
    def values(self) -> Floats:
        """Its numbers as they stand, unscaled, with NaN for each cell that holds no number."""
        return self.sheet.values[block_index(self.rows, self.columns)]

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    def ref(self, index: int) -> CellRef:
        """One of its cells, counted from 0 along the rows."""
        row, column = divmod(index, len(self.columns))
        return self.sheet.at(int(self.rows[row]), self.columns[column])

    def use(self) -> "Line":
        """Mark its cells, its names and its header as used, so that no later step takes them."""
        self.sheet.used[block_index(self.rows, self.columns)] = True
        for labels in self.names.values():
            labels.use()
        if self.header:
            self.header.use()
        return self

    def correction(self, role: str = "ROLE") -> str:
        """Where the planner gives this line a role, in words that follow such as "Set it to ..."."""
        return f'under "Use as" on {READING}' + command_line_hint(f'--use "{self.address}={role}"')


TRY_GREENFIELD = (
    "No sites are listed. To find where they should stand, click Greenfield"
    f"{command_line_hint('cflp greenfield INPUT --sites N')}."
)


def lists_sites(lines: Sequence[Line]) -> bool:
    """Whether the planner has listed sites. With none, a site may open at each customer."""
    customer_lists = {line.area for line in lines if line.role == CUSTOMER}
    for line in lines:
        if SITE not in line.names:
            continue
        if line.role == SITE and line.area not in customer_lists:
            return True
        if line.role in (CAPACITY, FIXED, CANDIDATE, *LANE_ROLES):
            return True
    return False


def has_only_customers(lines: Sequence[Line]) -> bool:
    """Whether there are customers who could be placed on a map, and no sites."""
    placed = any(CUSTOMER in line.names and line.role in (*AXES, *ADDRESS) for line in lines)
    return placed and not lists_sites(lines)
