"""The sample of CFLP.xlsm: an invented distribution network over real European cities."""

import numpy as np

from cflp_xl.model import Problem
from cflp_xl.reading.dataset import Coordinates, Dataset

# Name, latitude, longitude, fixed cost a year, capacity in pallets a year, cost of handling a pallet.
SITES = [
    ("Antwerp", 51.22, 4.40, 410_000, 14_000, 9),
    ("Hannover", 52.37, 9.73, 340_000, 11_000, 8),
    ("Mannheim", 49.49, 8.47, 450_000, 16_000, 9),
    ("Orléans", 47.90, 1.91, 330_000, 10_000, 8),
    ("Lyon", 45.76, 4.84, 360_000, 12_000, 8),
    ("Zaragoza", 41.65, -0.89, 270_000, 9_000, 6),
    ("Piacenza", 45.05, 9.69, 350_000, 12_000, 7),
    ("Linz", 48.31, 14.29, 310_000, 9_000, 8),
    ("Poznań", 52.41, 16.93, 230_000, 8_000, 5),
    ("Győr", 47.69, 17.63, 210_000, 7_000, 5),
]
# Name, latitude, longitude, demand in pallets a year.
CUSTOMERS = [
    ("Paris", 48.86, 2.35, 4_200),
    ("Lille", 50.63, 3.06, 1_100),
    ("Nantes", 47.22, -1.55, 900),
    ("Bordeaux", 44.84, -0.58, 1_000),
    ("Toulouse", 43.60, 1.44, 1_100),
    ("Marseille", 43.30, 5.37, 1_400),
    ("Madrid", 40.42, -3.70, 2_900),
    ("Barcelona", 41.39, 2.17, 2_400),
    ("Valencia", 39.47, -0.38, 1_100),
    ("Bilbao", 43.26, -2.93, 700),
    ("Brussels", 50.85, 4.35, 1_600),
    ("Amsterdam", 52.37, 4.90, 2_000),
    ("Köln", 50.94, 6.96, 2_600),
    ("Hamburg", 53.55, 9.99, 1_900),
    ("Berlin", 52.52, 13.40, 2_500),
    ("Frankfurt", 50.11, 8.68, 1_800),
    ("München", 48.14, 11.58, 2_100),
    ("Zürich", 47.38, 8.54, 1_200),
    ("Milano", 45.46, 9.19, 2_800),
    ("Roma", 41.90, 12.50, 2_200),
    ("Wien", 48.21, 16.37, 1_700),
    ("Praha", 50.08, 14.44, 1_300),
    ("Warszawa", 52.23, 21.01, 1_600),
    ("Budapest", 47.50, 19.04, 1_300),
    ("Zagreb", 45.81, 15.98, 600),
]
OPEN_TODAY = ("Antwerp", "Hannover", "Mannheim", "Orléans", "Lyon", "Linz")
# Name, then the change in demand, transport cost, fixed cost and capacity, in percent.
SCENARIOS: list[tuple[str | float | None, ...]] = [
    ("Growth", 20),
    ("Downturn", -20),
    ("Dear fuel", None, 30),
    ("Dear rents, less space", None, None, 25, -10),
]
COST_PER_KM = 0.11  # For a pallet, by the great circle.
EARTH_RADIUS_KM = 6371.0


def sample() -> Dataset:
    """Return the sample. A lane's cost is the site's handling cost plus a rate for its distance."""
    site_names, *site_columns = zip(*SITES, strict=True)
    latitudes, longitudes, fixed_costs, capacities, handling = np.array(site_columns, float)
    site_points = np.column_stack([longitudes, latitudes])

    customer_names, *customer_columns = zip(*CUSTOMERS, strict=True)
    latitudes, longitudes, demands = np.array(customer_columns, float)
    customer_points = np.column_stack([longitudes, latitudes])

    costs = np.round(handling[:, None] + COST_PER_KM * _great_circle_km(site_points, customer_points), 2)
    return Dataset(
        Problem(costs, capacities, demands, fixed_costs, sites=site_names, customers=customer_names),
        coordinates=Coordinates(site_points, customer_points, geographic=True),
        open_today=tuple(map(site_names.index, OPEN_TODAY)),
    )


def _great_circle_km(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Return the distance from each start to each end, by the haversine formula. Points are (lon, lat)."""
    start_longitude, start_latitude = np.radians(starts).T[:, :, None]
    end_longitude, end_latitude = np.radians(ends).T
    north_south = np.sin((start_latitude - end_latitude) / 2) ** 2
    east_west = np.sin((start_longitude - end_longitude) / 2) ** 2
    haversine = north_south + np.cos(start_latitude) * np.cos(end_latitude) * east_west
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))
