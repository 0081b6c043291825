"""The sample of `cflp new --network`: an invented maker of building materials, over real British towns."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.model import Plants, Problem, Rules
from cflp_xl.model.geometry import straight
from cflp_xl.reading.dataset import Coordinates, Dataset, Pricing, Tariff

PRODUCTS = ("Bricks", "Tiles", "Plaster")
_NOT_MADE = np.inf

# Name, latitude, longitude, fixed cost a year, and capacity in pallets a year. Then for each product the
# cost of making a pallet, and the most pallets.
PLANTS = [
    ("Stoke", 53.00, -2.18, 520_000, 42_000, (41, 66, _NOT_MADE), (30_000, 16_000, 0)),
    ("Peterborough", 52.57, -0.24, 480_000, 40_000, (38, _NOT_MADE, 52), (32_000, 0, 14_000)),
    ("Doncaster", 53.52, -1.13, 430_000, 30_000, (_NOT_MADE, 63, 49), (0, 14_000, 20_000)),
    ("Falkirk", 56.00, -3.78, 390_000, 18_000, (44, _NOT_MADE, 55), (14_000, 0, 8_000)),
]
# Name, latitude, longitude, fixed cost a year, capacity in pallets a year.
DEPOTS = [
    ("Dartford", 51.45, 0.22, 310_000, 24_000),
    ("Reading", 51.45, -0.97, 290_000, 22_000),
    ("Avonmouth", 51.50, -2.70, 220_000, 15_000),
    ("Exeter", 50.72, -3.53, 170_000, 9_000),
    ("Rugby", 52.37, -1.26, 260_000, 26_000),
    ("Thetford", 52.41, 0.75, 170_000, 10_000),
    ("Warrington", 53.39, -2.59, 250_000, 22_000),
    ("Wakefield", 53.68, -1.50, 230_000, 20_000),
    ("Durham", 54.78, -1.58, 170_000, 10_000),
    ("Motherwell", 55.79, -3.99, 200_000, 12_000),
]
# Name, latitude, longitude, and the demand for each product in pallets a year.
CUSTOMERS = [
    ("London", 51.51, -0.13, 7_400, 3_900, 4_600),
    ("Brighton", 50.82, -0.14, 1_100, 700, 600),
    ("Southampton", 50.90, -1.40, 1_600, 800, 800),
    ("Oxford", 51.75, -1.26, 1_000, 600, 500),
    ("Bristol", 51.45, -2.59, 1_700, 900, 900),
    ("Cardiff", 51.48, -3.18, 1_200, 800, 700),
    ("Swansea", 51.62, -3.94, 600, 500, 400),
    ("Plymouth", 50.38, -4.14, 700, 600, 500),
    ("Norwich", 52.63, 1.30, 1_000, 500, 400),
    ("Cambridge", 52.21, 0.12, 1_200, 500, 600),
    ("Birmingham", 52.49, -1.89, 3_600, 1_500, 1_700),
    ("Leicester", 52.64, -1.13, 1_400, 600, 600),
    ("Nottingham", 52.95, -1.15, 1_600, 700, 800),
    ("Liverpool", 53.41, -2.99, 1_700, 800, 900),
    ("Manchester", 53.48, -2.24, 3_200, 1_400, 1_800),
    ("Sheffield", 53.38, -1.47, 1_400, 700, 700),
    ("Leeds", 53.80, -1.55, 2_200, 1_000, 1_200),
    ("Hull", 53.74, -0.33, 800, 400, 400),
    ("Newcastle", 54.98, -1.62, 1_500, 800, 900),
    ("Carlisle", 54.89, -2.93, 300, 300, 200),
    ("Glasgow", 55.86, -4.25, 1_500, 1_200, 1_400),
    ("Edinburgh", 55.95, -3.19, 1_000, 900, 1_000),
    ("Aberdeen", 57.15, -2.09, 400, 500, 400),
]
OPEN_TODAY = ("Dartford", "Reading", "Avonmouth", "Rugby", "Warrington", "Durham", "Motherwell")
RATE, INBOUND_RATE = 0.22, 0.07  # For a pallet and a kilometre by road. Trunk lorries run full.
ROAD_FACTOR = 1.25  # Road distance over straight distance.
SERVICE = (150, 0.9)  # The service target: within 150 km, 90% of demand.


def network_sample() -> Dataset:
    """Return the sample. Lanes on both echelons are priced from the distances."""
    plants, depots, customers = _points(PLANTS), _points(DEPOTS), _points(CUSTOMERS)
    sites, _, _, depot_fixed_costs, depot_capacities = zip(*DEPOTS, strict=True)
    names, _, _, fixed_costs, capacities, unit_costs, product_capacities = zip(*PLANTS, strict=True)
    inbound = INBOUND_RATE * ROAD_FACTOR * straight(plants[:, None], depots, geographic=True)
    distances = ROAD_FACTOR * straight(depots[:, None], customers, geographic=True)
    problem = Problem(
        RATE * distances,
        depot_capacities,
        [row[3:] for row in CUSTOMERS],
        depot_fixed_costs,
        sites=sites,
        customers=[row[0] for row in CUSTOMERS],
        rules=Rules(service=[SERVICE]),
        plants=Plants(
            inbound,
            capacities,
            fixed_costs,
            names=names,
            unit_costs=unit_costs,
            product_capacities=product_capacities,
        ),
        products=PRODUCTS,
        distances=distances,
    )
    return Dataset(
        problem,
        coordinates=Coordinates(depots, customers, geographic=True, plants=plants),
        open_today=tuple(map(sites.index, OPEN_TODAY)),
        plants_today=tuple(range(len(PLANTS))),
        pricing=Pricing(Tariff(rate=RATE), Tariff(rate=INBOUND_RATE), unit="km", road_factor=ROAD_FACTOR),
    )


def _points(table: Sequence[tuple]) -> np.ndarray:
    """Return the (longitude, latitude) of each row of one of the tables above."""
    return np.array([(longitude, latitude) for _, latitude, longitude, *_ in table], float)
