"""Looks up values in the standard tables, resolving groups and blanks row by row."""

import math
from collections import defaultdict

EARTH_RADIUS = {"km": 6371.0088, "miles": 6371.0088 / 1.609344}
LABELS = ("Size", "Mode", "Recipe", "Component", "Unit")


class ConflictingRows(Exception):
    """Two rows give different values, and neither is the more specific."""


def _value(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def distinct(values):
    return list(dict.fromkeys(values))


class Tables:
    def __init__(self, tables):
        self.rows = defaultdict(list)
        for name, rows in tables.items():
            if name != "settings":
                self.rows[name] = [{k: v for k, v in row.items() if v not in ("", None)} for row in rows]
        settings = tables.get("settings", {})
        if not isinstance(settings, dict):
            settings = {row["Setting"]: row["Value"] for row in settings}
        self.settings = {name: _value(value) for name, value in settings.items()}
        self.groups = defaultdict(set)
        for table, key in (("facilities", "Facility"), ("customers", "Customer"), ("products", "Product")):
            for row in self.rows[table]:
                for group in row.get("Group", "").split(";"):
                    if group.strip():
                        self.groups[group.strip()].add(row[key])
        self.groups["Facilities"], self.groups["Customers"] = set(), set()
        self.facilities = self._names("facilities", "Facility")
        self.customers = self._names("customers", "Customer") or self._names("demand", "Customer")
        self.products = self._names("products", "Product") or self._names("demand", "Product") or [""]
        self.periods = self._names("periods", "Period") or self._names("demand", "Period") or [""]
        self.groups["Facilities"], self.groups["Customers"] = set(self.facilities), set(self.customers)

    def _names(self, table, key):
        return distinct(row[key] for row in self.rows[table] if key in row and row[key] not in self.groups)

    def specificity(self, cell, name):
        """2 if a key cell holds the name, 1 if a group of it, 0 if it is blank, and None if it misses."""
        if not cell:
            return 0
        if cell == name:
            return 2
        return 1 if name in self.groups.get(cell, ()) else None

    def members(self, cell, names):
        return [name for name in names if self.specificity(cell, name) is not None]

    def covering(self, table, **keys):
        """The rows that stand for these names, each with how specific it is in each key."""
        found = []
        for row in self.rows[table]:
            ranks = []
            for key, name in keys.items():
                if key in LABELS:
                    ranks.append(0 if row.get(key, "") == name else None)
                else:
                    ranks.append(self.specificity(row.get(key), name))
            if None not in ranks:
                found.append((row, ranks))
        return found

    def position(self, place, column):
        table, key = ("facilities", "Facility") if place in self.facilities else ("customers", "Customer")
        return pick(self.covering(table, **{key: place}), column)

    def distance(self, origin, destination):
        """The distance from the coordinates, or None if there are none."""
        factor = self.settings.get("Road factor", 1.0)
        a, b = ([self.position(place, axis) for axis in "XY"] for place in (origin, destination))
        if None not in a + b:
            return factor * math.dist(a, b)
        degrees = [
            self.position(p, axis) for p in (origin, destination) for axis in ("Latitude", "Longitude")
        ]
        if None in degrees:
            return None
        lat1, lon1, lat2, lon2 = map(math.radians, degrees)
        chord = math.sin((lat2 - lat1) / 2) ** 2
        chord += math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
        return factor * 2 * EARTH_RADIUS[self.settings.get("Distance unit", "km")] * math.asin(chord**0.5)

    def size_in(self, unit, facility, product):
        """How much one of a product counts in a unit."""
        if not unit:
            return 1.0
        if unit in ("Weight", "Volume"):
            return pick(self.covering("products", Product=product), unit)
        return pick(self.covering("units", Unit=unit, Facility=facility, Product=product), "Amount", 0.0)


def pick(covering, column, default=None):
    """A column's value in the most specific of these rows that fills it."""
    filled = [(_value(row[column]), ranks) for row, ranks in covering if column in row]

    def beaten(ranks):
        return any(
            other != ranks and all(a >= b for a, b in zip(other, ranks, strict=True)) for _, other in filled
        )

    values = {value for value, ranks in filled if not beaten(ranks)}
    if len(values) > 1:
        raise ConflictingRows(column, covering)
    return values.pop() if values else default
