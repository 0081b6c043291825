"""The standard tables that describe a supply network: its places, products, demand, production and lanes."""

from dataclasses import replace

from cflp_xl.model.network.schema.columns import Column, TableSchema
from cflp_xl.model.network.schema.shorthand import (
    ADDRESS,
    CHANGES,
    COORDINATES,
    CUSTOMER,
    FACILITY,
    GROUP,
    OPEN_OR_CLOSED,
    PERIOD,
    PRODUCT,
    YES_OR_NO,
    amount,
    choice,
    key,
    label,
    limit,
    optional_amount,
    required,
    share,
    signed,
    text,
    unit,
)


def _defining(column: Column, help: str) -> Column:
    """A key column in the table that lists its names."""
    return replace(column, help=help, lists=(), synonyms=(*column.synonyms, "Name"))


PERIODS = TableSchema(
    "Periods",
    "The periods of the plan, in order.",
    keys=(required(_defining(PERIOD, "The name of a period, such as a year or a month.")),),
    synonyms=("Period", "Time periods"),
)

PRODUCTS = TableSchema(
    "Products",
    "The products, with materials and components.",
    keys=(_defining(PRODUCT, "The name of a product."),),
    values=(
        GROUP,
        optional_amount("Weight", "The weight of one unit, for rows whose Unit is Weight.", "Unit weight"),
        optional_amount("Volume", "The volume of one unit, for rows whose Unit is Volume.", "Unit volume"),
    ),
    synonyms=("Product", "Items", "SKUs", "Commodities"),
)

CUSTOMERS = TableSchema(
    "Customers",
    "The customers, and where they are.",
    keys=(_defining(CUSTOMER, "The name of a customer."),),
    values=(GROUP, *COORDINATES, *ADDRESS),
    synonyms=("Customer", "Clients"),
)

FACILITIES = TableSchema(
    "Facilities",
    "The suppliers, plants, hubs and depots, both existing and candidate.",
    keys=(
        _defining(FACILITY, "The name of a facility. A group, or a blank, gives values to several."),
        label("Size", "One of the sizes in which it may open. At most one is open in a period."),
        PERIOD,
    ),
    values=(
        GROUP,
        *COORDINATES,
        *ADDRESS,
        choice("Status", OPEN_OR_CLOSED, '"open" or "closed" forces it. If blank, the solver decides.'),
        choice(
            "Open today", YES_OR_NO, '"yes" if it is open before the first period.', "Existing", "Open now"
        ),
        choice("Changes", CHANGES, "How often it may open or close: once, never or any."),
        amount("Fixed cost", "Paid in each period in which it is open.", "Fixed operating cost"),
        amount(
            "Opening cost", "Paid when this size is open and was not in the period before.", "Startup cost"
        ),
        amount("Closing cost", "Paid in the first period in which it is closed.", "Closure cost"),
        limit("Capacity", "The most that may depart in a period.", "Max throughput", "Throughput capacity"),
        amount("Min throughput", "The least that must depart in a period, if open.", "Minimum throughput"),
        amount("Handling cost", "Paid for each unit that departs.", "Unit handling cost"),
        limit("Storage capacity", "The most closing stock, of all products together."),
        unit("The unit of its capacities, minimum and handling cost, such as Weight."),
    ),
    synonyms=("Facility", "Sites"),
    required=True,
)

DEMAND = TableSchema(
    "Demand",
    "What each customer needs of each product in each period.",
    keys=(CUSTOMER, PRODUCT, PERIOD),
    values=(
        amount("Demand", "The quantity needed in the period.", "Quantity", "Qty"),
        amount("Factor", "Multiplies the demand, to state growth or a season.", default=1.0),
        optional_amount("Price", "The revenue for each unit delivered.", "Unit price", "Selling price"),
        optional_amount("Shortage cost", "Lets demand go unserved, at this cost for each unit."),
        share("Min fill", "The least share to deliver, where demand may go unserved.", "Minimum fill"),
    ),
    synonyms=("Demands", "Customer demand"),
    required=True,
)

_RECIPE = label("Recipe", "One way to make the product. It ties Production to the Bill of materials.", "BOM")

PRODUCTION = TableSchema(
    "Production",
    "What each facility can make or buy. Goods come only from here and from initial stock.",
    keys=(replace(FACILITY, synonyms=(*FACILITY.synonyms, "Supplier")), PRODUCT, _RECIPE, PERIOD),
    values=(
        signed(amount("Unit cost", "Paid for each unit made.", "Cost per unit", "Production cost", "Cost")),
        limit("Capacity", "The most of this product in a period.", "Supply"),
        amount("Setup cost", "Paid in each period in which any is made."),
        amount("Min if used", "The least to make in a period in which any is made.", "Minimum if used"),
        amount("CO2", "The emissions for each unit made.", "Emissions"),
    ),
    synonyms=("Supply",),
    required=True,
)

BILL_OF_MATERIALS = TableSchema(
    "Bill of materials",
    "The components that making a product uses.",
    keys=(
        required(replace(PRODUCT, help="The product that is made, or a group of them.")),
        _RECIPE,
        required(key("Component", ("Products",), "A product that is used up.", "Material", "Ingredient")),
    ),
    values=(required(amount("Quantity", "How much is used for each unit made.", "Qty", "Amount")),),
    synonyms=("BOM", "BOMs", "Bills of materials", "Bill of material", "Recipes"),
)

# Each of these is for the sum, in a period, of all the products that its row covers.
LANE_TOTALS = (
    amount("Fixed cost", "Paid in each period in which anything is shipped."),
    amount("Min flow", "The least to ship in each period.", "Minimum flow"),
    limit("Max flow", "The most to ship in each period.", "Maximum flow", "Capacity"),
    amount("Min if used", "The least to ship in a period in which anything is.", "Minimum if used"),
    optional_amount("Load size", "How much one vehicle carries.", "Truck size", "Vehicle capacity"),
    amount("Cost per load", "Paid for each load.", "Cost per truck"),
    amount("Rate per load", "Paid for each load and unit of distance."),
    amount("Min charge", "The least that a load costs.", "Minimum charge"),
    choice("Whole loads", YES_OR_NO, '"yes" charges a part load as a full one. Otherwise it is pro rata.'),
)

LANES = TableSchema(
    "Lanes",
    "Where goods may travel, and at what cost.",
    keys=(
        key("From", ("Facilities",), "A facility, a group of them, or blank for all.", "Origin", "Source"),
        key(
            "To",
            ("Facilities", "Customers"),
            "A facility, a customer, a group, or blank for all.",
            "Destination",
        ),
        label("Mode", "The mode of transport. Each mode is a lane of its own.", "Transport mode"),
        PRODUCT,
        PERIOD,
    ),
    values=(
        choice("Status", OPEN_OR_CLOSED, '"closed" bars the lane.'),
        signed(amount("Unit cost", "Paid for each unit shipped.", "Cost per unit", "Transport cost", "Cost")),
        amount("Rate", "Paid for each unit shipped and unit of distance."),
        optional_amount("Distance", "If blank, it comes from the coordinates and the road factor."),
        replace(amount("Lead time", "The number of periods from departure to arrival."), whole=True),
        amount("CO2", "The emissions for each unit shipped and unit of distance.", "Emissions"),
        unit("The unit of its costs, CO2 and totals, such as Weight."),
        *LANE_TOTALS,
    ),
    synonyms=("Lane", "Routes", "Arcs", "Transport", "Transportation"),
    required=True,
)

INVENTORY = TableSchema(
    "Inventory",
    "Where stock may be carried from one period to the next.",
    keys=(FACILITY, PRODUCT, PERIOD),
    values=(
        amount("Initial stock", "The stock before the first period.", "Initial inventory", "Opening stock"),
        amount("Holding cost", "Paid for each unit of closing stock.", "Carrying cost"),
        amount("Min stock", "The least closing stock, while the facility is open.", "Minimum stock"),
        limit("Max stock", "The most closing stock.", "Maximum stock"),
    ),
    synonyms=("Stock",),
)

UNITS = TableSchema(
    "Units",
    "Units of your own, such as machine hours or pallets. A product with no row counts 0.",
    keys=(required(text("Unit", "The name of the unit.", "Unit of measure", "UOM")), FACILITY, PRODUCT),
    values=(required(amount("Amount", "How much of it one unit of the product takes.")),),
    synonyms=("Units of measure",),
)
