"""The sheet `Study`: labels, each with its value in the next cell, for Generate and Experiment."""

from typing import NamedTuple


class Field(NamedTuple):
    section: str
    label: str
    default: float | str | None
    help: str


_GENERATE = "Generate: one random instance"
_BOTH = "Experiment"
_SMALL = "Experiment, part 1: small instances against the optimum"
_LARGE = "Experiment, part 2: the two methods on large instances"

FIELDS = (
    Field(_GENERATE, "Sites", 15, "The number of sites, m."),
    Field(_GENERATE, "Customers", 100, "The number of customers, n."),
    Field(_GENERATE, "Capacity ratio", 4, "Total capacity over total demand: 1 or more."),
    Field(_GENERATE, "Type", 1, "Fixed costs. 1: grow with capacity; 2: with its square root; 3: all equal."),
    Field(_GENERATE, "Seed", 0, "The same seed gives the same instance."),
    Field(_BOTH, "Experiment seed", 0, "The same seed gives the same tables."),
    Field(_SMALL, "Small instances", 30, "How many. 0 leaves this part out."),
    Field(_SMALL, "Small sites", 15, "Every set of sites is considered, so keep this small."),
    Field(_SMALL, "Small customers", 100, "The number of customers in each."),
    Field(_SMALL, "Small ratio", 4, "Total capacity over total demand."),
    Field(_SMALL, "Small type", 1, "1, 2 or 3."),
    Field(_LARGE, "Large instances", 15, "How many for each type and ratio. 0 leaves this part out."),
    Field(_LARGE, "Large sites", 100, "The number of sites in each."),
    Field(_LARGE, "Large customers", 250, "The number of customers in each."),
    Field(_LARGE, "Large ratios", "2; 4; 6", "Capacity ratios, separated by semicolons."),
    Field(_LARGE, "Large types", "1; 2; 3", "Types, separated by semicolons."),
    Field(
        _LARGE, "Optimum seconds", 0, "Above 0: seek each optimum for so long, and rate both methods by it."
    ),
)
