"""The standard tables that add rules and studies to a network, and its settings."""

import math
from dataclasses import replace

from cflp_xl.model.network.schema.columns import Column, TableSchema
from cflp_xl.model.network.schema.shorthand import (
    ADDRESS,
    CHANGES,
    COORDINATES,
    YES_OR_NO,
    amount,
    choice,
    key,
    limit,
    optional_amount,
    required,
    share,
    signed,
    text,
    unit,
)

# Each measure, with the columns that may narrow it. Period may narrow all of them.
MEASURE_SCOPES = {
    "flow": ("From", "To", "Mode", "Product", "Unit"),
    "production": ("From", "Product", "Unit"),
    "stock": ("From", "Product", "Unit"),
    "open": ("From",),
    "lanes": ("From", "To", "Mode", "Product"),
    "served": ("From", "To", "Mode", "Product", "Unit", "Within distance"),
    "average distance": ("From", "To", "Mode", "Product", "Unit"),
    "co2": ("From", "To", "Mode", "Product"),
    "opening cost": ("From",),
}
_QUANTITIES = {"flow": ("throughput",), "production": (), "stock": ("inventory",)}

_ADDED_UP = 'A blank or a group is added up. Put "each" before it for a rule per member.'
_SCOPE = (
    key("From", ("Facilities",), f"The facilities. {_ADDED_UP}", "Facility", "Origin", "Site"),
    key("To", ("Facilities", "Customers"), f"The destinations. {_ADDED_UP}", "Destination", "Customer"),
    text("Mode", "One mode of transport. If blank, all modes are added up."),
    key("Product", ("Products",), f"The products. {_ADDED_UP}", "Item", "SKU"),
    key(
        "Period", ("Periods",), 'One period. A blank is each period, and "all" adds them up.', "Year", "Month"
    ),
    unit("The unit in which it counts, such as Weight."),
)

CONSTRAINTS = TableSchema(
    "Constraints",
    "Limits on a total, such as a number of depots, a service level or a budget.",
    keys=(text("Name", "What the results call this constraint.", "Constraint"),),
    values=(
        choice(
            "Measure",
            dict.fromkeys(MEASURE_SCOPES, ()) | _QUANTITIES,
            'What is limited. A blank means "flow".',
        ),
        *_SCOPE,
        optional_amount("Within distance", 'For "served", only deliveries up to this distance count.'),
        optional_amount("Min", "The least that the measure may be.", "Minimum"),
        limit("Max", "The most that the measure may be.", "Maximum"),
        optional_amount("Penalty", "Allows each unit outside the limits, at this cost."),
    ),
    synonyms=("Constraint",),
)

STEP_COSTS = TableSchema(
    "Step costs",
    "Costs that change with volume, such as discounts. Each row is one step.",
    keys=(required(text("Name", "The same name for all the steps of one cost.")),),
    values=(
        choice("Measure", _QUANTITIES, 'What the cost is on. A blank means "flow".'),
        *_SCOPE,
        choice(
            "Kind",
            {"incremental": (), "all units": ("all unit",)},
            "incremental: each unit pays its own step's cost. all units: all pay that of the step reached.",
        ),
        limit("Up to", "Where this step ends. A blank in the last step is no limit."),
        amount("Unit cost", "Paid for each unit.", "Cost per unit"),
        amount("Fixed cost", "Added if this is the step reached."),
    ),
    synonyms=("Step cost",),
)

SCENARIOS = TableSchema(
    "Scenarios",
    "Other futures. Each row is one change, and a scenario may have many rows.",
    keys=(required(text("Scenario", "The same name for all the changes of one scenario.")),),
    values=(
        share("Probability", "How likely the scenario is. All are equal if blank.", default=math.nan),
        text("Table", "The table to change, or Settings."),
        text("Column", "The column to change, or the setting."),
        key("From", ("Facilities",), "The facilities to change, or blank for all.", "Facility", "Origin"),
        key("To", ("Facilities", "Customers"), "The destinations or customers.", "Customer", "Destination"),
        text("Mode", "One mode of transport, or blank for all."),
        key("Product", ("Products",), "The products, or blank for all."),
        key("Period", ("Periods",), "One period, or blank for all."),
        text("Name", "The constraint or step cost to change."),
        optional_amount("Times", "Multiplies the value."),
        signed(optional_amount("Plus", "Is added to the value.")),
        text("Set to", "Replaces the value."),
    ),
    synonyms=("Scenario",),
)

# The words by which an export speaks of each end of a shipment.
_SHIPPED_FROM = ("From", "Origin", "Ship from", "Shipper", "Source")
_SHIPPED_TO = ("To", "Destination", "Dest", "Ship to", "Customer", "Consignee", "Delivery", "Deliver to")


def _names_at(ends: tuple[str, ...], *nouns: str) -> list[str]:
    """Headers such as "Ship to name"."""
    return [f"{end} {noun}".strip() for end in ends for noun in ("", "name", *nouns)]


def _whereabouts(ends: tuple[str, ...]) -> list[Column]:
    """The address and coordinates of one end of a shipment, with headers such as "To city"."""
    return [
        replace(
            column,
            header=f"{ends[0]} {column.header.lower()}",
            help=f"The {column.header.lower()} of the {ends[0]}, if no other table says where that is.",
            synonyms=tuple(f"{end} {word}" for end in ends for word in (column.header, *column.synonyms)),
        )
        for column in (*ADDRESS, *COORDINATES[:2])
    ]


SHIPMENTS = TableSchema(
    "Shipments",
    "What was shipped in the past. Lines add up, and give the baseline and any demand that is missing.",
    keys=(
        text("Date", "When it was shipped.", "Ship date", "Shipment date", "Shipped date", "Date shipped"),
        required(
            key(
                "From",
                ("Facilities",),
                "The facility that shipped it.",
                *_names_at(_SHIPPED_FROM, "DC", "warehouse", "site", "facility", "plant", "location"),
                *("Warehouse", "DC", "Facility"),
            )
        ),
        required(
            key(
                "To",
                ("Facilities", "Customers"),
                "Where it went.",
                *_names_at(_SHIPPED_TO, "customer", "location"),
            )
        ),
        key("Product", ("Products",), "What was shipped.", "Item", "SKU"),
    ),
    values=(
        required(
            signed(
                amount(
                    "Quantity",
                    "How much. A negative line is a return, and is left out.",
                    "Qty",
                    "Qty shipped",
                    "Quantity shipped",
                    "Shipped qty",
                    "Shipped quantity",
                    "Units",
                    "Pallets",
                )
            )
        ),
        signed(
            optional_amount(
                "Freight paid",
                "The invoice for the whole line.",
                "Freight",
                "Freight cost",
                "Freight charge",
                "Freight amount",
                *("Freight charges", "Total freight", "Shipping cost", "Transport cost"),
            )
        ),
        *_whereabouts(_SHIPPED_FROM),
        *_whereabouts(_SHIPPED_TO),
    ),
    synonyms=("Shipment history", "History"),
)


def _positive(column: Column) -> Column:
    """The same column, with 0 refused."""
    return replace(column, lowest=math.ulp(0.0))


OBJECTIVES = ("cost", "profit", "fewest sites", "most covered", "shortest longest lane")

# The settings are described as the columns of a table with one row.
SETTINGS = TableSchema(
    "Settings",
    "Choices that hold for the whole network.",
    keys=(),
    values=(
        choice("Layout", {"standard": ()}, '"standard" says that the file holds the standard tables.'),
        choice("Objective", dict.fromkeys(OBJECTIVES, ()), 'What the plan is best at. A blank means "cost".'),
        share("Discount rate", "Money is worth this share less in each later period."),
        choice("Facility changes", CHANGES, 'How often a facility may open or close. A blank means "once".'),
        amount("CO2 price", "The cost of each unit of CO2.", "Carbon price"),
        text("Currency", "The sign or code that the results show with money."),
        share(
            "Gap", "Ends the search when the plan is proven within this share of the best.", "Optimality gap"
        ),
        choice(
            "Single sourcing", YES_OR_NO, '"yes" serves each customer from one facility.', "Single source"
        ),
        _positive(amount("Road factor", "Multiplies distances from coordinates.", "Circuity", default=1.0)),
        choice(
            "Distance unit",
            {"km": ("kilometres", "kilometers"), "miles": ("mile", "mi")},
            'The unit of all distances and rates. A blank means "km".',
        ),
        text("Method", 'How to solve it. A blank means "auto".'),
        _positive(replace(limit("Time limit", "The most seconds to search. 10 if blank."), default=10.0)),
        _positive(amount("History covers", "The number of periods that Shipments spans.", default=1.0)),
        optional_amount(
            "Service distance", "What counts as nearby, for Cost against service.", "Coverage distance"
        ),
        choice(
            "Decimal mark",
            {"point": ("dot",), "comma": ()},
            "How to read text such as 1.234, where the other numbers do not show it.",
            "Decimal separator",
        ),
        replace(
            _positive(optional_amount("Greenfield sites", "How many sites Greenfield is to place.")),
            whole=True,
        ),
        text("Keep sites", "The facilities that Greenfield keeps, with ; between. yes is those open today."),
        text("Sites to count", "The group of facilities that Number of sites counts."),
        text("Map period", "The period that the map shows. The last if blank."),
        optional_amount(
            "Workbook format", "Tells an older cflp_xl not to read this file. Leave it as it is."
        ),
    ),
    synonyms=("Setting", "Parameters"),
)
