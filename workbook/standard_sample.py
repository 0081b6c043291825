"""The sample of `cflp new --standard`: five years of an invented maker of water heaters, over real US towns.

Its plants and depots stand where its customers used to be, in the Northeast and the Midwest. Demand is now
growing in the South and the West, and moving from plain tanks to heat pumps. The best plan follows it step by
step, because opening costs money and each year's budget is limited. If the West may boom, the one
plan for all scenarios also enlarges Las Vegas.
"""

import random
from collections.abc import Iterator
from typing import Any

import numpy as np

from cflp_xl.model.geometry import straight
from cflp_xl.model.network import Network

YEARS = (2027, 2028, 2029, 2030, 2031)
TANK, HEAT_PUMP = "Tank heater", "Heat pump heater"
ROAD_FACTOR = 1.2
TRUNK_RATE, DELIVERY_RATE = 0.00022, 0.0006  # For a pound and a mile. Trunk trucks run full.
WEIGHTS = {TANK: 130, HEAT_PUMP: 210, "Steel": 1, "Compressor": 35}  # In pounds.

# Town, region, latitude, longitude, and the first year's demand for tank heaters and for heat pump heaters.
CUSTOMERS = [
    ("Boston", "Northeast", 42.36, -71.06, 9_000, 3_100),
    ("New York", "Northeast", 40.71, -74.01, 24_000, 5_200),
    ("Philadelphia", "Northeast", 39.95, -75.17, 13_000, 2_400),
    ("Buffalo", "Northeast", 42.89, -78.88, 5_500, 800),
    ("Pittsburgh", "Northeast", 40.44, -80.00, 7_000, 900),
    ("Chicago", "Midwest", 41.88, -87.63, 19_000, 2_600),
    ("Detroit", "Midwest", 42.33, -83.05, 11_000, 1_300),
    ("Minneapolis", "Midwest", 44.98, -93.27, 7_500, 1_200),
    ("St. Louis", "Midwest", 38.63, -90.20, 6_500, 800),
    ("Charlotte", "South", 35.23, -80.84, 6_500, 2_000),
    ("Atlanta", "South", 33.75, -84.39, 10_000, 2_900),
    ("Orlando", "South", 28.54, -81.38, 7_000, 2_700),
    ("Miami", "South", 25.76, -80.19, 7_500, 2_500),
    ("Houston", "South", 29.76, -95.37, 9_000, 2_200),
    ("Dallas", "South", 32.78, -96.80, 10_000, 2_500),
    ("Denver", "West", 39.74, -104.99, 3_500, 1_000),
    ("Phoenix", "West", 33.45, -112.07, 4_500, 1_700),
    ("Los Angeles", "West", 34.05, -118.24, 8_000, 4_200),
    ("Sacramento", "West", 38.58, -121.49, 4_000, 2_600),
    ("Seattle", "West", 47.61, -122.33, 3_000, 2_000),
]
# Each year's growth in the demand of a region, for tank heaters and for heat pump heaters.
GROWTH = {"Northeast": (-0.08, 0.05), "Midwest": (-0.06, 0.05), "South": (0.06, 0.22), "West": (0.10, 0.30)}

_FACILITY_HEADERS = (
    *("Facility", "Size", "Group", "Latitude", "Longitude", "Open today"),
    *("Fixed cost", "Opening cost", "Closing cost", "Capacity", "Handling cost"),
)
_FACILITIES = [
    ("Gary", None, "Suppliers", 41.59, -87.35, "yes", None, None, None, None, None),
    ("Birmingham", None, "Suppliers", 33.52, -86.81, "yes", None, None, None, None, None),
    ("Laredo", None, "Suppliers", 27.51, -99.51, "yes", None, None, None, None, None),
    ("Toledo", None, "Plants", 41.65, -83.54, "yes", 2_600_000, None, 4_000_000, 170_000, None),
    ("Scranton", None, "Plants", 41.41, -75.66, "yes", 2_300_000, None, 1_200_000, 85_000, None),
    ("Waco", None, "Plants", 31.55, -97.15, None, 2_400_000, 3_000_000, None, 150_000, None),
    ("Harrisburg", None, "Depots", 40.27, -76.88, "yes", 900_000, None, 400_000, 90_000, 4),
    ("Albany", None, "Depots", 42.65, -73.76, "yes", 220_000, None, 60_000, 30_000, 4),
    ("Indianapolis", None, "Depots", 39.77, -86.16, "yes", 850_000, None, 400_000, 100_000, 4),
    ("Memphis", None, "Depots", 35.15, -90.05, "yes", 700_000, None, 300_000, 70_000, 3.5),
    ("Jacksonville", None, "Depots", 30.33, -81.66, None, 700_000, 1_500_000, None, 75_000, 3.5),
    ("Fort Worth", None, "Depots", 32.76, -97.33, None, 650_000, 1_400_000, None, 60_000, 3.5),
    ("Las Vegas", "Small", "Depots", 36.17, -115.14, None, 450_000, 900_000, None, 36_000, 4.5),
    ("Las Vegas", "Large", None, None, None, None, 1_000_000, 1_700_000, None, 80_000, 4),
]
# The depot that serves each region today. Albany has two towns of its own.
_DEPOT_TODAY = {
    "Northeast": "Harrisburg",
    "Midwest": "Indianapolis",
    "South": "Memphis",
    "West": "Indianapolis",
}
_DEPOT_TODAY |= {"Boston": "Albany", "Buffalo": "Albany"}
_PLANT_TODAY = {"Harrisburg": "Scranton", "Albany": "Scranton", "Indianapolis": "Toledo", "Memphis": "Toledo"}


def standard_sample() -> Network:
    """Return the sample."""
    return Network(
        periods=YEARS,
        products=[
            {"Product": name, "Group": "Heaters" if name in (TANK, HEAT_PUMP) else "Parts", "Weight": weight}
            for name, weight in WEIGHTS.items()
        ],
        customers=_rows(("Customer", "Group", "Latitude", "Longitude"), *(row[:4] for row in CUSTOMERS)),
        facilities=[
            *_rows(_FACILITY_HEADERS, *_FACILITIES),
            {"Facility": "Suppliers", "Status": "open"},
        ],
        demand=list(_demand()),
        production=_rows(
            ("Facility", "Product", "Unit cost", "Capacity"),
            ("Gary", "Steel", 0.46, None),
            ("Birmingham", "Steel", 0.48, None),
            ("Laredo", "Compressor", 120, None),
            ("Plants", TANK, 62, None),
            ("Plants", HEAT_PUMP, 150, None),
            ("Waco", TANK, 56, None),
            ("Waco", HEAT_PUMP, 138, None),
        ),
        bill_of_materials=_rows(
            ("Product", "Component", "Quantity"),
            (TANK, "Steel", 95),
            (HEAT_PUMP, "Steel", 120),
            (HEAT_PUMP, "Compressor", 1),
        ),
        lanes=_rows(
            ("From", "To", "Product", "Rate", "Unit"),
            ("Suppliers", "Plants", "Parts", 0.00008, "Weight"),
            ("Plants", "Depots", "Heaters", TRUNK_RATE, "Weight"),
            ("Depots", "Customers", "Heaters", DELIVERY_RATE, "Weight"),
        ),
        constraints=[
            {"Name": "Yearly budget", "Measure": "opening cost", "Max": 3_000_000},
            {"Name": "Near in 2031", "Measure": "served", "Period": 2031, "Within distance": 500, "Min": 0.8},
        ],
        scenarios=_rows(
            ("Scenario", "Probability", "Table", "Column", "From", "To", "Product", "Times"),
            ("As forecast", 0.5, None, None, None, None, None, None),
            ("West booms", 0.25, "Demand", "Demand", None, "West", None, 1.5),
            ("Dear fuel", 0.25, "Lanes", "Rate", None, None, None, 1.3),
        ),
        shipments=list(_shipments()),
        settings={
            "Discount rate": 0.08,
            "Currency": "$",
            "Distance unit": "miles",
            "Road factor": ROAD_FACTOR,
            "Service distance": 500,
            "Time limit": 30,
        },
    )


def _rows(headers: tuple[str, ...], *rows: tuple) -> list[dict[str, Any]]:
    return [dict(zip(headers, row, strict=True)) for row in rows]


def _demand() -> Iterator[dict[str, Any]]:
    """Yield each customer's demand in the first year, and then each region's growth as factors."""
    for town, _, _, _, *quantities in CUSTOMERS:
        for product, quantity in zip((TANK, HEAT_PUMP), quantities, strict=True):
            yield {"Customer": town, "Product": product, "Demand": quantity}
    for region, rates in GROWTH.items():
        for product, rate in zip((TANK, HEAT_PUMP), rates, strict=True):
            for age, year in enumerate(YEARS[1:], 1):
                factor = round((1 + rate) ** age, 2)
                yield {"Customer": region, "Product": product, "Period": year, "Factor": factor}


def _shipments() -> Iterator[dict[str, Any]]:
    """Yield last year's shipments of heaters, a line for each lane and product.

    Each region was served from one depot, which is not always the cheapest. Invoices stray from the rates.
    """
    points: dict[str, tuple] = {row[0]: (row[3], row[2]) for row in CUSTOMERS}
    points |= {row[0]: (row[4], row[3]) for row in _FACILITIES if row[3]}
    lines: dict[tuple[str, str, str, float], int] = {}
    for town, region, _, _, *quantities in CUSTOMERS:
        depot = _DEPOT_TODAY.get(town, _DEPOT_TODAY[region])
        for product, quantity in zip((TANK, HEAT_PUMP), quantities, strict=True):
            trunk = _PLANT_TODAY[depot], depot, product, TRUNK_RATE
            lines[trunk] = lines.get(trunk, 0) + quantity
            lines[depot, town, product, DELIVERY_RATE] = quantity
    chance = random.Random(1)
    for (origin, destination, product, rate), quantity in sorted(lines.items()):
        ends = np.array(points[origin]), np.array(points[destination])
        miles = round(ROAD_FACTOR * float(straight(*ends, geographic=True)) / 1.609344)
        invoice = round(quantity * WEIGHTS[product] * rate * miles * chance.uniform(0.92, 1.1))
        yield {
            "Date": "2026-12-31",
            "From": origin,
            "To": destination,
            "Product": product,
            "Quantity": quantity,
            "Freight paid": invoice,
        }
