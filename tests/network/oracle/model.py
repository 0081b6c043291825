"""The independent model's facilities, production, stock, lanes and demand."""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

from tests.network.oracle import rules
from tests.network.oracle.program import Program, ones, scaled
from tests.network.oracle.tables import Tables, distinct, pick


class Flow(NamedTuple):
    variable: int
    origin: str
    destination: str
    mode: str
    product: str
    departs: int
    arrives: int
    distance: float | None
    size: float  # Of one of the product, in the lane's unit.
    co2: float


class Batch(NamedTuple):
    variable: int
    facility: str
    product: str
    period: int
    co2: float


class Model:
    def __init__(self, tables, big=5000.0, waived=()):
        """`waived` has the (customer, product, period's number) of any demands that need not be met."""
        self.waived = waived
        self.tables, self.big, self.program = Tables(tables), big, Program()
        self.periods = list(enumerate(self.tables.periods))
        self.objective = self.tables.settings.get("Objective", "cost")
        self.cost, self.flows, self.batches = [], [], []
        self.open, self.opening_cost, self.stock, self.demand = {}, defaultdict(list), {}, {}
        self.balance, self.initial = defaultdict(list), defaultdict(float)
        self.sizes, self.delivering = {}, set()
        for facility in self.tables.facilities:
            self.add_opening(facility)
            self.add_production(facility)
            self.add_stock(facility)
        modes = distinct(row.get("Mode", "") for row in self.tables.rows["lanes"])
        places = self.tables.facilities + self.tables.customers
        for origin, destination, mode in itertools.product(self.tables.facilities, places, modes):
            if origin != destination:
                self.add_lane(origin, destination, mode)
        for t, period in self.periods:
            for customer in self.tables.customers:
                self.add_demand(customer, t, period)
            for facility in self.tables.facilities:
                self.add_throughput(facility, t)
                for product in self.tables.products:
                    start = self.initial[facility, product, t]
                    self.program.require(self.balance[facility, product, t], -start, -start)
        rules.add_constraints(self)
        rules.add_step_costs(self)

    def pay(self, terms, t):
        self.cost += scaled(terms, (1 + self.tables.settings.get("Discount rate", 0.0)) ** -t)

    def only_if(self, terms, switches):
        """Keeps the terms at 0 unless one of the switches is on."""
        self.program.require(terms + scaled(switches, -self.big), most=0)

    def in_use(self, variables):
        """A binary variable that is 1 if any of the variables is above 0."""
        switch = self.program.binary()
        self.only_if(ones(variables), ones([switch]))
        return switch

    def add_opening(self, facility):
        tables, program = self.tables, self.program
        sizes = distinct(r.get("Size", "") for r, _ in tables.covering("facilities", Facility=facility))
        today, changes = [], tables.settings.get("Facility changes", "once")
        for t, period in self.periods:
            self.sizes[facility, t] = {
                size: (program.binary(), self.rows_of_size(facility, size, period)) for size in sizes
            }
            self.open[facility, t] = ones(switch for switch, _ in self.sizes[facility, t].values())
            program.require(self.open[facility, t], most=1)
        for size, (_, rows) in self.sizes[facility, 0].items():
            changes = pick(rows, "Changes", changes)
            if pick(rows, "Open today") == "yes":
                today.append(size)
        before = {size: program.variable() for size in sizes}
        for size in sizes:
            program.require(ones([before[size]]), size in today, size in today)
        for t, _ in self.periods:
            now, forced = self.sizes[facility, t], []
            for size, (switch, rows) in now.items():
                if pick(rows, "Status") == "open":
                    forced.append(switch)
                if pick(rows, "Status") == "closed":
                    program.require(ones([switch]), most=0)
                opens, closes = program.variable(), program.variable()
                program.require([(opens, 1), (switch, -1), (before[size], 1)], least=0)
                program.require([(opens, 1), (switch, -1)], most=0)
                program.require([(opens, 1), (before[size], 1)], most=1)
                program.require([(closes, 1), (before[size], -1), *self.open[facility, t]], least=0)
                self.opening_cost[facility, t].append((opens, pick(rows, "Opening cost", 0)))
                self.pay([(switch, pick(rows, "Fixed cost", 0)), (closes, pick(rows, "Closing cost", 0))], t)
                if changes == "never" and t > 0:
                    program.require([(switch, 1), (before[size], -1)], 0, 0)
            self.pay(self.opening_cost[facility, t], t)
            if forced:
                program.require(ones(forced), least=1)
            if changes == "once":
                rise = self.open[facility, t] + scaled(ones(before.values()), -1)
                program.require(scaled(rise, -1 if today else 1), least=0)
            before = {size: switch for size, (switch, _) in now.items()}

    def rows_of_size(self, facility, size, period):
        return self.tables.covering("facilities", Facility=facility, Size=size, Period=period)

    def add_production(self, facility):
        tables, program = self.tables, self.program
        recipes = distinct(row.get("Recipe", "") for row in tables.rows["production"])
        for product, recipe, (t, period) in itertools.product(tables.products, recipes, self.periods):
            rows = tables.covering(
                "production", Facility=facility, Product=product, Recipe=recipe, Period=period
            )
            if not rows:
                continue
            made = program.variable(pick(rows, "Capacity", math.inf))
            self.batches.append(Batch(made, facility, product, t, pick(rows, "CO2", 0)))
            self.only_if(ones([made]), self.open[facility, t])
            co2_cost = pick(rows, "CO2", 0) * tables.settings.get("CO2 price", 0)
            self.pay([(made, pick(rows, "Unit cost", 0) + co2_cost)], t)
            if pick(rows, "Setup cost") or pick(rows, "Min if used"):
                used = self.in_use([made])
                self.pay([(used, pick(rows, "Setup cost", 0))], t)
                program.require([(made, 1), (used, -pick(rows, "Min if used", 0))], least=0)
            self.balance[facility, product, t].append((made, 1))
            for component in tables.products:
                bill = tables.covering(
                    "bill_of_materials", Product=product, Recipe=recipe, Component=component
                )
                self.balance[facility, component, t].append((made, -pick(bill, "Quantity", 0)))

    def add_stock(self, facility):
        for product, (t, period) in itertools.product(self.tables.products, self.periods):
            rows = self.tables.covering("inventory", Facility=facility, Product=product, Period=period)
            if not rows:
                continue
            if t == 0:
                self.initial[facility, product, 0] = pick(rows, "Initial stock", 0)
            held = self.stock[facility, product, t] = self.program.variable(pick(rows, "Max stock", math.inf))
            self.only_if(ones([held]), self.open[facility, t])
            least = scaled(self.open[facility, t], -pick(rows, "Min stock", 0))
            self.program.require([(held, 1), *least], least=0)
            self.pay([(held, pick(rows, "Holding cost", 0))], t)
            self.balance[facility, product, t].append((held, -1))
            self.balance[facility, product, t + 1].append((held, 1))

    def add_lane(self, origin, destination, mode):
        tables, lane = self.tables, {"From": origin, "To": destination, "Mode": mode}

        def fill(rows, *columns):
            return any(column in row for row, _ in rows for column in columns)

        lane_rows = tables.covering("lanes", **lane)
        by_unit = fill(lane_rows, "Unit cost", "Rate")
        if not by_unit and not fill(lane_rows, "Fixed cost", "Cost per load", "Rate per load", "Min charge"):
            return
        if destination in tables.customers:
            self.delivering.add(origin)
        straight = tables.distance(origin, destination)
        for t, period in self.periods:
            flows = []
            for product in tables.products:
                rows = tables.covering("lanes", **lane, Product=product, Period=period)
                carried = fill(rows, "Unit cost", "Rate") if by_unit else bool(rows)
                arrives = t + int(pick(rows, "Lead time", 0))
                if not carried or pick(rows, "Status") == "closed" or arrives >= len(self.periods):
                    continue
                distance = pick(rows, "Distance", straight)
                size = tables.size_in(pick(rows, "Unit"), origin, product)
                co2 = pick(rows, "CO2", 0) * (distance or 0) * size
                shipped = self.program.variable()
                flows.append(
                    Flow(shipped, origin, destination, mode, product, t, arrives, distance, size, co2)
                )
                freight = size * (pick(rows, "Unit cost", 0) + pick(rows, "Rate", 0) * (distance or 0))
                self.pay([(shipped, freight + co2 * tables.settings.get("CO2 price", 0))], t)
                self.balance[origin, product, t].append((shipped, -1))
                self.balance[destination, product, arrives].append((shipped, 1))
            self.flows += flows
            rows = tables.covering("lanes", **lane, Period=period)
            for cell in distinct(row.get("Product") for row, _ in rows):
                covered = tables.members(cell, tables.products)
                self.add_lane_totals(
                    [(row, ranks) for row, ranks in rows if row.get("Product") == cell],
                    [flow for flow in flows if flow.product in covered],
                    t,
                )

    def add_lane_totals(self, rows, flows, t):
        program, total = self.program, [(flow.variable, flow.size) for flow in flows]
        program.require(total, pick(rows, "Min flow", 0), pick(rows, "Max flow", math.inf))
        if not flows:
            return
        if pick(rows, "Fixed cost") or pick(rows, "Min if used"):
            used = self.in_use([flow.variable for flow in flows])
            self.pay([(used, pick(rows, "Fixed cost", 0))], t)
            program.require([*total, (used, -pick(rows, "Min if used", 0))], least=0)
        if pick(rows, "Load size"):
            loads = program.variable(whole=pick(rows, "Whole loads") == "yes")
            program.require([*total, (loads, -pick(rows, "Load size"))], most=0)
            charge = pick(rows, "Cost per load", 0) + pick(rows, "Rate per load", 0) * (
                flows[0].distance or 0
            )
            self.pay([(loads, max(charge, pick(rows, "Min charge", 0)))], t)

    def add_throughput(self, facility, t):
        """Splits what departs, and what is held, between the sizes, and limits each size's part."""
        program, products = self.program, self.tables.products
        departs, held = defaultdict(list), defaultdict(list)
        for switch, rows in self.sizes[facility, t].values():
            throughput, stored = [], []
            for product in products:
                size = self.tables.size_in(pick(rows, "Unit"), facility, product)
                for parts, terms in ((departs, throughput), (held, stored)):
                    part = program.variable()
                    self.only_if(ones([part]), ones([switch]))
                    parts[product].append((part, -1))
                    terms.append((part, size))
            program.require(throughput, most=pick(rows, "Capacity", math.inf))
            program.require([*throughput, (switch, -pick(rows, "Min throughput", 0))], least=0)
            program.require(stored, most=pick(rows, "Storage capacity", math.inf))
            self.pay(scaled(throughput, pick(rows, "Handling cost", 0)), t)
        for product in products:
            key = (facility, product, t)
            flows = [f.variable for f in self.flows if (f.origin, f.product, f.departs) == key]
            program.require(ones(flows) + departs[product], 0, 0)
            program.require(ones([self.stock[key]] if key in self.stock else []) + held[product], 0, 0)

    def add_demand(self, customer, t, period):
        tables, program, all_may_go_short = self.tables, self.program, True
        for product in tables.products:
            rows = tables.covering("demand", Customer=customer, Product=product, Period=period)
            demand = self.demand[customer, product, t] = pick(rows, "Demand", 0) * pick(rows, "Factor", 1)
            price = pick(rows, "Price") if self.objective == "profit" else None
            optional = price is not None or pick(rows, "Shortage cost") is not None
            least = demand * pick(rows, "Min fill", 0) if optional else demand
            if (customer, product, t) in self.waived:
                least = 0
            all_may_go_short &= least == 0
            short, delivered = program.variable(demand - least), self.balance[customer, product, t]
            program.require([*delivered, (short, 1)], demand, demand)
            self.pay([(short, pick(rows, "Shortage cost", 0)), *scaled(delivered, -(price or 0))], t)
        if tables.settings.get("Single sourcing") == "yes":
            chosen = {facility: program.binary() for facility in tables.facilities}
            program.require(ones(chosen.values()), 0 if all_may_go_short else 1, 1)
            for facility, product in itertools.product(tables.facilities, tables.products):
                key = (facility, customer, product, t)
                flows = [
                    f.variable for f in self.flows if (f.origin, f.destination, f.product, f.arrives) == key
                ]
                program.require([*ones(flows), (chosen[facility], -self.demand[customer, product, t])], 0, 0)

    def first_aim(self):
        """The terms that an objective other than cost or profit minimises, before the cost."""
        deliveries = [flow for flow in self.flows if flow.destination in self.tables.customers]
        if self.objective == "fewest sites":
            # The sites are those that deliver to customers, without the plants unless all are plants.
            sites = self.delivering - {batch.facility for batch in self.batches} or self.delivering
            return [term for (facility, _), terms in self.open.items() if facility in sites for term in terms]
        if self.objective == "most covered":
            row = next(row for row in self.tables.rows["constraints"] if "Within distance" in row)
            return [(flow.variable, -1.0) for flow in deliveries if flow.distance <= row["Within distance"]]
        longest = self.program.variable()
        for distance in {flow.distance for flow in deliveries}:
            used = self.in_use([flow.variable for flow in deliveries if flow.distance == distance])
            self.program.require([(longest, 1), (used, -distance)], least=0)
        return ones([longest])

    def optimum(self):
        if self.objective not in ("cost", "profit"):
            aim = self.first_aim()
            best = self.program.minimum(aim)
            if best is None:
                return None
            self.program.require(aim, most=best + 1e-7)
        least = self.program.minimum(self.cost)
        return -least if least is not None and self.objective == "profit" else least
