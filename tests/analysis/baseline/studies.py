"""A small network with a history, whose costs can be worked out by hand.

The works makes a unit for 3 and sends it to any depot for 2. A delivers to Hull for 1 and to York for 5,
B the other way round, and the candidate C to both for 1. The history has the depots crossed.
"""

from cflp_xl import Network

FACILITIES = [
    {"Facility": "Works", "Group": "Plants", "Open today": "yes"},
    {"Facility": "A", "Group": "Depots", "Open today": "yes", "Fixed cost": 100, "Closing cost": 30},
    {"Facility": "B", "Group": "Depots", "Open today": "yes", "Fixed cost": 100, "Closing cost": 30},
    {"Facility": "C", "Group": "Depots", "Fixed cost": 20, "Opening cost": 240},
]
LANES = [
    {"From": "Works", "To": "Depots", "Unit cost": 2},
    {"From": "Depots", "To": "Customers", "Unit cost": 1},
    {"From": "A", "To": "York", "Unit cost": 5},
    {"From": "B", "To": "Hull", "Unit cost": 5},
]


def lines(*rows):
    return [dict(zip(("From", "To", "Quantity", "Freight paid"), row, strict=False)) for row in rows]


DELIVERIES = lines(("A", "York", 25, 130), ("A", "York", 15), ("B", "Hull", 60, 290), ("B", "Hull", -7, 10))
AS_SHIPPED = 200 + 100 * (3 + 2 + 5)
REROUTED = 200 + 100 * (3 + 2 + 1)


def crossed(**tables):
    production = [{"Facility": "Works", "Unit cost": 3}]
    given = {"facilities": FACILITIES, "lanes": LANES, "production": production, "shipments": DELIVERIES}
    return Network(**given | tables)


def facilities_with(name, **cells):
    more = {header.replace("_", " ").capitalize(): value for header, value in cells.items()}
    return [row | more if row["Facility"] == name else row for row in FACILITIES]
