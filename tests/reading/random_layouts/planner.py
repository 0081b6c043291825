"""The habits of one imagined planner: names, headers, marks for barred lanes, order and orientation."""

import random
from dataclasses import dataclass
from math import inf

import numpy as np

from cflp_xl.model import Problem
from tests.reading.layouts import turned

NAMES = {
    "site": ["Leeds", "Lyon", "Porto", "Köln", "St. John's", "Long Beach", "Poznań"],
    "customer": ["North", "South East", "Côte", "Alps", "Kelby", "Lunt", "Riverside", "Oakham"],
    "plant": ["Quarrel", "Rusk", "Sable", "Falkirk"],
    "product": ["Tea", "Jam", "Bricks", "Plaster"],
}
CODES = {"site": "W{}", "customer": "C{:02}", "plant": "P{}", "product": "SKU{}"}
HEADERS = {
    "site": ["Site", "Warehouse", "DC", "Depot", "site_id", "Facility"],
    "customer": ["Customer", "Market", "Store", "customer_id"],
    "plant": ["Plant", "Factory"],
    "product": ["Product", "SKU", "Item"],
    "capacity": ["Capacity", "CAPACITY", "Max throughput", "max_capacity"],
    "fixed cost": ["Fixed cost", "FIXED_COSTS", "Opening cost", "Fixed cost (€)", "Setup cost"],
    "demand": ["Demand", "demand_units", "Requirement"],
    "cost": ["Cost", "Cost", "Unit cost", "Cost per unit", "Shipping cost", "Freight", "Transport costs"],
}
BARRED_MARKS = [None, "x", "x", "X", "-", "n/a", "M"]


@dataclass
class NamedTable:
    """Cells, and a name for their sheet. With `needs_title`, only the name says what the numbers are."""

    name: str
    cells: list
    needs_title: bool = False

    def rows(self, planner, named_by_sheet=False):
        """The cells, perhaps under the name as a title."""
        if (self.needs_title and not named_by_sheet) or planner.maybe(0.2):
            return [[self.name], *self.cells]
        return self.cells


class Planner(random.Random):
    """Draws a problem with one leg, and lays out tables of it. The layouts add to both."""

    def __init__(self, seed):
        super().__init__(seed)
        self.header = {what: self.choice(headers) for what, headers in HEADERS.items()}
        self.marks = self.sample(BARRED_MARKS, self.choice([1, 1, 1, 3]))
        self.decimals = self.choice([0, 2])
        counts = {"site": (2, 5), "customer": (2, 7), "plant": (2, 3), "product": (2, 3)}
        coded = self.maybe(0.25)
        self.names = {}
        for side, (least, most) in counts.items():
            count = self.randint(least, most)
            codes = [CODES[side].format(number + 1) for number in range(count)]
            self.names[side] = codes if coded else self.sample(NAMES[side], count)
        self.costs = self.lane_costs("site", "customer")
        self.capacities = self.amounts(1500, 9000, "site")
        self.fixed_costs = self.amounts(500, 9000, "site")
        self.demands = self.amounts(100, 400, "customer")

    def maybe(self, chance=0.3):
        return self.random() < chance

    def shuffled(self, items):
        return self.sample(list(items), len(items))

    def order(self, side):
        """The indices of a side's names, in their own order or in any."""
        indices = range(len(self.names[side]))
        return self.shuffled(indices) if self.maybe(0.5) else list(indices)

    def amounts(self, least, most, *sides, decimals=0):
        """An array of random numbers, with an axis for each side."""
        shape = [len(self.names[side]) for side in sides]
        numbers = [round(self.uniform(least, most), decimals) for _ in range(np.prod(shape))]
        return np.reshape(numbers, shape)

    def lane_costs(self, origin, destination, *more):
        """Costs of which none, a few or most are barred. Every place keeps a lane."""
        costs = self.amounts(2, 30, origin, destination, *more, decimals=self.decimals)
        rows, columns = costs.shape[:2]
        barred_share = self.choice([0, 0.2, 0.5, 0.7])
        barred = np.array([[self.maybe(barred_share) for _ in range(columns)] for _ in range(rows)])
        for row in np.flatnonzero(barred.all(axis=1)):
            barred[row, self.randrange(columns)] = False
        for column in np.flatnonzero(barred.all(axis=0)):
            barred[self.randrange(rows), column] = False
        barred[self.randrange(rows), self.sample(range(columns), 2)] = False  # Some origin has a choice.
        costs[barred] = inf
        return costs

    def problem(self, **changes):
        given = {"costs": self.costs, "capacities": self.capacities, "demands": self.demands}
        given |= {"fixed_costs": self.fixed_costs}
        return Problem(**given | {"sites": self.names["site"], "customers": self.names["customer"]} | changes)

    def cell(self, value):
        if isinstance(value, str) or value is None:
            return value and str(value)
        return self.choice(self.marks) if value == inf else float(value)

    def either_way(self, rows, chance=0.4):
        return turned(rows) if self.maybe(chance) else rows

    def listing(self, name, side, columns):
        """A list of the names of a side, with `columns`: the values under each header."""
        headers = self.shuffled(columns)
        rows = [[self.header[side], *headers]]
        for at in self.order(side):
            rows.append([self.names[side][at], *(self.cell(columns[header][at]) for header in headers)])
        return NamedTable(name, self.either_way(rows, 0.2))

    def site_list(self, columns=()):
        amounts = {self.header["capacity"]: self.capacities, self.header["fixed cost"]: self.fixed_costs}
        return self.listing("Sites", "site", amounts | dict(columns))

    def customer_list(self, columns=()):
        return self.listing("Customers", "customer", {self.header["demand"]: self.demands} | dict(columns))

    def grid(self, values, down, across, corner=None):
        """The rows of a matrix with the names of two sides along its edges."""
        columns = self.order(across)
        rows = [[corner, *(self.names[across][j] for j in columns)]]
        for i in self.order(down):
            rows.append([self.names[down][i], *(self.cell(values[i][j]) for j in columns)])
        return rows

    def matrix(self, title, values, down="site", across="customer", needs_title=False):
        """A matrix either way round, whose corner is blank, or its title, or the header of its rows."""
        if self.maybe(0.4):
            values, down, across = np.transpose(values), across, down
        corner = self.choice([None, title, title, self.header[down]])
        return NamedTable(title, self.grid(values, down, across, corner), needs_title and corner != title)

    def records(self, name, sides, columns, headers=None):
        """A row for each combination of names. One whose first value is barred may be left out."""
        keep_barred = self.maybe()
        rows = []
        for index, first_value in np.ndenumerate(next(iter(columns.values()))):
            if first_value < inf or keep_barred:
                names = [self.names[side][at] for side, at in zip(sides, index, strict=True)]
                rows.append([*names, *(self.cell(values[index]) for values in columns.values())])
        head = [*(headers or [self.header[side] for side in sides]), *columns]
        return NamedTable(name, [head, *(self.shuffled(rows) if self.maybe(0.5) else rows)])

    def lanes(self, name, columns, origin="site", destination="customer"):
        headers = self.choice([None, ("From", "To"), ("Origin", "Destination")])
        return self.records(name, (origin, destination), columns, headers)

    def cost_table(self, costs=None):
        """The costs from sites to customers, as a matrix or as a list of lanes."""
        costs = self.costs if costs is None else costs
        if self.maybe(0.6):
            return self.matrix(self.header["cost"], costs)
        return self.lanes("Lanes", {self.header["cost"]: costs})

    def settings(self, values):
        return NamedTable("Settings", [[label, value] for label, value in values.items()], needs_title=True)
