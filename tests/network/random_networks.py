"""Seeded small networks that mix every feature of the standard tables.

`random_tables(seed)` gives the arguments of `Network`. About a third of the networks have no plan.
"""

import random

PLANTS, HUBS, DEPOTS = ["Works A", "Works B"], ["Hub A", "Hub B"], ["Depot A", "Depot B"]
MEASURES = (
    "flow",
    "production",
    "stock",
    "open",
    "lanes",
    "served",
    "co2",
    "opening cost",
    "average distance",
)


def random_tables(seed, richness=None):
    """The tables of a random network. `richness` multiplies the chance of each optional feature."""
    return _Generator(seed, richness).tables()


class _Generator:
    def __init__(self, seed, richness):
        self.random = random.Random(seed)
        self.pick, self.between = self.random.choice, self.random.randint
        self.richness = richness or self.pick([0.4, 0.7, 1.0, 1.3])
        self.periods = [f"Y{t + 1}" for t in range(self.pick([1, 2, 2, 3]))]
        self.goods = ["Axle", "Bolt"][: self.between(1, 2)]
        self.parts = ["Steel", "Ore"][: self.between(1, 2)] if self.chance(0.5) else []
        self.hubs = HUBS if self.chance(0.5) else []
        self.sites = PLANTS + self.hubs + DEPOTS
        self.shops = [f"Shop {i}" for i in range(self.between(2, 4))]
        self.on_globe = self.chance(0.2)
        self.modes = []

    def chance(self, probability):
        return self.random.random() < probability * self.richness

    def some(self, *options):
        """A row's optional cells. Each option is a probability, a header, and a range or a list of values."""
        return {
            header: self.between(*values) if isinstance(values, tuple) else self.pick(values)
            for probability, header, values in options
            if self.chance(probability)
        }

    def unit(self, probability):
        return probability, "Unit", ["Weight", "Volume", "Pallets"]

    def position(self):
        if self.on_globe:
            return {"Latitude": self.between(5000, 5080) / 100, "Longitude": self.between(-60, 60) / 100}
        return {"X": self.between(-50, 50), "Y": self.between(0, 100)}

    def tables(self):
        products = [(name, "Goods") for name in self.goods] + [(name, "Parts") for name in self.parts]
        tables = {
            "periods": [{"Period": period} for period in self.periods],
            "products": [
                {"Product": name, "Group": group, "Weight": self.between(1, 3), "Volume": self.pick([0.5, 2])}
                for name, group in products
            ],
            "customers": [
                {"Customer": shop, "Group": ("North", "South; Key")[i % 2], **self.position()}
                for i, shop in enumerate(self.shops)
            ],
            "facilities": self.facilities(),
            "demand": self.demand(),
            **self.production(),
            "lanes": self.lanes(),
            "inventory": self.inventory(),
            "units": self.units(),
            "constraints": [self.constraint(f"Rule {i + 1}") for i in range(3) if self.chance(0.45)],
            "step_costs": [
                row for i in range(2) if self.chance(0.35) for row in self.steps(f"Tariff {i + 1}")
            ],
            "settings": self.settings(),
        }
        if tables["settings"]["Objective"] == "most covered":
            nearby = {"Measure": "served", "Within distance": self.between(30, 70) + 0.1, "Min": 0}
            tables["constraints"].insert(0, {"Name": "Nearby", **nearby})
        tables["demand"].append({"Customer": "Shop 0", "Product": "Goods", "Price": 40})
        return tables

    def settings(self):
        settings = self.some(
            (0.4, "Discount rate", [0.05, 0.3]),
            (0.4, "Facility changes", ["once", "never", "any"]),
            (0.4, "CO2 price", [0.5, 2]),
            (0.2, "Single sourcing", ["yes"]),
            (0.2, "Road factor", [1.25]),
            (0.2, "Distance unit", ["miles"]),
        )
        aims = ["fewest sites", "most covered", "shortest longest lane"]
        settings["Objective"] = self.pick(["cost"] * 8 + ["profit"] * 4 + aims)
        return settings

    def facilities(self):
        rows = []
        for site in self.sites:
            group = {"W": "Plants", "H": "Hubs", "D": "Depots"}[site[0]]
            shared = {"Facility": site, "Group": group, **self.position()}
            shared |= self.some((0.25, "Changes", ["once", "never", "any"]))
            sizes = ["Small", "Large"] if self.chance(0.3) else [""]
            today = self.pick(sizes) if self.chance(0.4) else None
            forced = self.some((0.06, "Status", ["open", "open", "closed"]))
            for size in sizes:
                row = shared | forced | {"Size": size, "Fixed cost": self.between(0, 150)}
                row |= self.some(
                    (0.4, "Opening cost", (10, 150)),
                    (0.4, "Closing cost", (10, 150)),
                    (0.4, "Capacity", (40, 250)),
                    (0.05, "Capacity", [1e9]),
                    (0.2, "Min throughput", (5, 40)),
                    (0.4, "Handling cost", (1, 3)),
                    (0.2, "Storage capacity", (10, 60)),
                    self.unit(0.25),
                )
                rows.append(row | ({"Open today": "yes"} if size == today else {}))
                if self.chance(0.3):
                    later = self.some(
                        (0.5, "Fixed cost", (0, 500)),
                        (0.3, "Status", ["open", "closed"]),
                        (0.3, "Capacity", (40, 120)),
                        (0.2, "Opening cost", (0, 90)),
                        (0.2, "Handling cost", (0, 9)),
                    )
                    rows.append({"Facility": site, "Size": size, "Period": self.pick(self.periods), **later})
        return rows

    def demand(self):
        rows = []
        for shop in self.shops:
            terms = self.some((0.6, "Price", (15, 70)), (0.3, "Shortage cost", (0, 60)))
            for product in self.goods:
                row = {"Customer": shop, "Product": product, "Demand": self.between(0, 20), **terms}
                rows.append(
                    row | self.some((0.2, "Min fill", [0.3, 0.5, 1]), (0.1, "Shortage cost", (5, 60)))
                )
                if self.chance(0.3):
                    rows.append(row | {"Period": self.pick(self.periods), "Demand": self.pick([0, 7.5, 35])})
        if self.chance(0.3):
            rows.append({"Period": self.periods[-1], "Factor": self.pick([0.5, 1.2])})
        if self.chance(0.3):
            rows.append({"Customer": "North", "Period": self.periods[-1], "Factor": self.pick([0, 1.5])})
        if self.parts and self.chance(0.2):
            rows.append({"Customer": "Key", "Product": "Steel", "Demand": 4, "Shortage cost": 30})
        return rows

    def production(self):
        def terms():
            return {"Unit cost": self.between(0, 8)} | self.some(
                (0.3, "Capacity", (45, 150)),
                (0.3, "Setup cost", (10, 90)),
                (0.25, "Min if used", (5, 45)),
                (0.4, "CO2", [0.5, 2]),
            )

        rows, bill = [], []
        for plant in PLANTS:
            for product in ["Goods"] if self.chance(0.3) else self.goods:
                rows.append({"Facility": plant, "Product": product, **terms()})
                if self.chance(0.2):
                    late = self.some((0.6, "Capacity", [0, 45]), (0.6, "Unit cost", (0, 20)))
                    rows.append({"Facility": plant, "Product": product, "Period": self.periods[-1], **late})
        if self.chance(0.1):
            rows.append({"Facility": "Depot A", "Product": "Axle", "Recipe": "Scrap"})
            rows[-1] |= {"Unit cost": -self.between(1, 9), "Capacity": self.between(5, 120)}
        if self.parts:
            rows.append({"Facility": self.pick(["Plants", "Works A"]), "Product": "Parts", "Unit cost": 1})
            rows.append({"Facility": "Works B", "Product": "Steel", **terms()})
            bill.append({"Product": self.pick(["Goods", "Axle"]), "Component": "Steel"})
            if "Ore" in self.parts:
                bill.append({"Product": "Steel", "Component": "Ore"})
            if self.chance(0.5):
                rows.append(
                    {"Facility": self.pick(self.sites), "Product": "Axle", "Recipe": "Lean", **terms()}
                )
                bill.append({"Product": "Axle", "Recipe": "Lean", "Component": self.pick(self.parts)})
        bill = [row | {"Quantity": self.pick([0.5, 1, 2, 3])} for row in bill]
        return {"production": rows, "bill_of_materials": bill}

    def loads(self):
        return {"Load size": self.between(8, 40), "Cost per load": self.between(3, 30)} | self.some(
            (0.5, "Rate per load", [0.1, 0.3]), (0.5, "Min charge", (10, 40)), (0.6, "Whole loads", ["yes"])
        )

    def lanes(self):
        legs = [("Plants", "Depots"), ("Depots", "Customers")]
        legs += [("Plants", "Hubs"), ("Hubs", "Depots")] if self.hubs else []
        optional = [("Depots", "Depots"), ("Plants", "Plants"), ("Works A", "North"), ("Depots", "Works B")]
        rows = []
        for origin, destination in legs + [leg for leg in optional if self.chance(0.35)]:
            leg = {"From": origin, "To": destination}
            if self.chance(0.15):
                rows.append(leg | (self.loads() if self.chance(0.6) else {"Fixed cost": self.between(5, 40)}))
            else:
                rows.append(leg | {"Rate": self.pick([0.01, 0.03, 0.06])})
                rows[-1] |= self.some((0.4, "Unit cost", (0, 3)), (0.2, "Product", ["Goods"]))
            rows[-1] |= self.some((0.4, "CO2", [0.01, 0.03]), self.unit(0.25), (0.1, "Max flow", (30, 150)))
        pairs = [(a, b) for a in PLANTS for b in DEPOTS] + [(a, b) for a in DEPOTS for b in self.shops]
        for origin, destination in self.random.sample(pairs, 5):
            if self.chance(0.5):
                rows += self.one_lane({"From": origin, "To": destination})
        for mode, origin, destination in (("Rail", "Works B", "Depots"), ("Sea", "Works A", "Customers")):
            if self.chance(0.3):
                self.modes.append(mode)
                rows.append({"From": origin, "To": destination, "Mode": mode, "Rate": 0.005})
                rows[-1] |= self.some((0.7, "Lead time", (1, 2)), (0.5, "Max flow", (10, 50)))
        return rows

    def one_lane(self, lane):
        """Rows that change one lane: its price, and its totals for all products, a group or one."""
        rows = [lane | self.some((0.3, "Distance", (5, 150)), (0.1, "Lead time", (1, 1)))]
        price = self.some((0.5, "Unit cost", (0, 9)), (0.25, "Status", ["closed"]), self.unit(0.15))
        if lane["To"] in self.shops:
            price |= self.some((0.1, "Unit cost", [-4]))
        rows.append(lane | {"Product": self.pick(self.goods)} | price)
        rows[-1] |= self.some((0.4, "Period", self.periods))
        for product in ("", "Goods", "Axle"):
            if self.chance(0.4):
                totals = self.some(
                    (0.4, "Fixed cost", (5, 60)),
                    (0.12, "Min flow", (1, 6)),
                    (0.3, "Max flow", (20, 60)),
                    (0.3, "Min if used", (5, 20)),
                    (0.3, "Period", self.periods),
                )
                rows.append(lane | {"Product": product} | totals | (self.loads() if self.chance(0.3) else {}))
        return rows

    def inventory(self):
        rows = []
        for place in ("Depots", "Works A", "Works B"):
            if self.chance(0.55):
                row = {"Facility": place} | self.some((0.6, "Product", ["Goods", "Axle"]))
                row |= self.some((0.8, "Holding cost", [0.1, 0.5, 2]), (0.3, "Max stock", (30, 60)))
                rows.append(row | self.some((0.25, "Initial stock", (1, 12)), (0.25, "Min stock", (2, 10))))
                if self.chance(0.3):
                    rows.append(row | {"Period": self.pick(self.periods), "Min stock": self.between(0, 30)})
        return rows

    def units(self):
        rows = [{"Unit": "Pallets", "Product": self.pick(["Axle", "Goods"]), "Amount": self.pick([0.5, 2])}]
        if self.chance(0.5):
            rows.append({"Unit": "Pallets", "Facility": self.pick(["Depots", "Works A"]), "Product": "Axle"})
            rows[-1]["Amount"] = self.pick([0, 0.25, 3])
        return rows

    def scope(self, measure):
        """The cells that narrow a measure."""
        origins = ["Plants", "each Plants", "Works A", "each"]
        if measure != "production":
            origins += ["Depots", "each Depots", "Depot B"]
        scope = {"Measure": measure} | self.some((0.6, "From", origins))
        scope |= self.some((0.4, "Period", ["all", self.pick(self.periods)]))
        if measure in ("flow", "lanes", "served", "co2"):
            destinations = ["Customers", "each Customers", "North", "each North", "Shop 1"]
            if measure != "served" and "Depot" not in scope.get("From", ""):
                destinations = ["Customers", "Depots", "each Depots", "Depot A"]
            scope |= self.some((0.5, "To", destinations))
            if self.modes:
                scope |= self.some((0.25, "Mode", self.modes))
        if measure not in ("open", "opening cost"):
            scope |= self.some((0.4, "Product", ["Goods", "Axle", "each", "each Goods"]))
        if measure in ("flow", "production", "stock"):
            scope |= self.some(self.unit(0.3))
        return scope

    def constraint(self, name):
        measure = self.pick(MEASURES)
        row = {"Name": name} | self.scope(measure)
        if measure == "average distance":
            row = {"Name": name, "Measure": measure, "To": self.pick(["Customers", "each Customers"])}
            return row | {"Max": self.between(45, 90)} | self.some((0.4, "Period", ["all"]))
        least, most = {
            "open": ((1, 2), (2, 4)),
            "lanes": (None, (1, 6)),
            "served": ((2, 7), (7, 9)),
            "co2": ((5, 40), (40, 300)),
            "opening cost": ((10, 60), (60, 200)),
            "stock": ((1, 25), (25, 40)),
        }.get(measure, ((5, 50), (50, 150)))
        sides = self.pick([["Min"], ["Max"], ["Max"], ["Min", "Max"]]) if least else ["Max"]
        for side in sides:
            row[side] = self.between(*(least if side == "Min" else most)) / (10 if measure == "served" else 1)
        if measure == "served":
            row |= self.some((0.5, "Within distance", [45.1, 60.1, 80.1]), (0.2, "Unit", ["Weight"]))
        if self.random.random() < (0.6 if "Min" in sides else 0.3):
            row["Penalty"] = self.between(1, 15) * (20 if measure in ("open", "lanes", "served") else 1)
        return row

    def steps(self, name):
        shared = {"Name": name} | self.scope(self.pick(["flow", "flow", "production", "stock"]))
        shared["Kind"] = self.pick(["incremental", "all units"])
        costs = sorted((self.between(0, 12) for _ in range(self.between(1, 3))), reverse=self.chance(0.8))
        rows, end = [], 0
        for cost in costs:
            end += self.between(5, 60)
            rows.append(shared | {"Up to": end, "Unit cost": cost} | self.some((0.3, "Fixed cost", (5, 60))))
        rows[-1]["Up to"] = end + 60 if self.chance(0.25) else None
        return rows


_QUANTITIES = {
    "Demand",
    "Capacity",
    "Min throughput",
    "Storage capacity",
    "Min if used",
    "Min flow",
    "Max flow",
}
_QUANTITIES |= {"Load size", "Initial stock", "Min stock", "Max stock", "Up to"}
_SUMS = {"Fixed cost", "Opening cost", "Closing cost", "Setup cost", "Cost per load", "Rate per load"}
_SUMS |= {"Min charge", "CO2 price"}
_PRICES = {"Handling cost", "Price", "Shortage cost", "Unit cost", "Rate", "Holding cost"}


def in_other_units(tables, quantity, money):
    """The same network with all quantities, and all sums of money, multiplied by these factors."""
    factors = dict.fromkeys(_QUANTITIES, quantity) | dict.fromkeys(_SUMS, money)
    factors |= dict.fromkeys(_PRICES, money / quantity) | {"CO2": 1 / quantity}
    of_measure = {"flow": quantity, "production": quantity, "stock": quantity, "opening cost": money}

    def convert(row):
        limit = of_measure.get(row.get("Measure"), 1)
        all_factors = factors | {"Min": limit, "Max": limit, "Penalty": money / limit}
        return {
            header: cell * all_factors[header] if header in all_factors and cell is not None else cell
            for header, cell in row.items()
        }

    return {
        name: convert(rows) if name == "settings" else [convert(row) for row in rows]
        for name, rows in tables.items()
    }
