"""The independent model's constraints and step costs."""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

from tests.network.oracle.program import ones, scaled
from tests.network.oracle.tables import distinct


class Scope(NamedTuple):
    origins: list
    destinations: list
    products: list
    periods: list


def scopes(model, row):
    """A scope for each total that a row of Constraints or Step costs stands for."""
    tables = model.tables

    def split(column, names):
        cell = row.get(column, "")
        if cell.split(" ")[0] == "each":
            return [[name] for name in tables.members(cell[5:], names)]
        return [tables.members(cell, names)]

    periods = [[t] for t, period in model.periods if row.get("Period", period) == period]
    if row.get("Period") == "all":
        periods = [[t for t, _ in model.periods]]
    parts = (
        split("From", tables.facilities),
        split("To", tables.facilities + tables.customers),
        split("Product", tables.products),
        periods,
    )
    return [Scope(*scope) for scope in itertools.product(*parts)]


def flows_in(model, row, scope, by_arrival=False):
    return [
        flow
        for flow in model.flows
        if flow.origin in scope.origins
        and flow.destination in scope.destinations
        and flow.product in scope.products
        and (flow.arrives if by_arrival else flow.departs) in scope.periods
        and row.get("Mode", flow.mode) == flow.mode
    ]


def measure(model, row, scope):
    """The terms of a measure, and the terms that it is divided by (None if it is not a ratio)."""
    kind, flows = row.get("Measure", "flow"), flows_in(model, row, scope)

    def size(facility, product):
        return model.tables.size_in(row.get("Unit"), facility, product)

    def in_scope(facility, product, period):
        return facility in scope.origins and product in scope.products and period in scope.periods

    batches = [batch for batch in model.batches if in_scope(batch.facility, batch.product, batch.period)]
    if kind == "flow":
        return [(flow.variable, size(flow.origin, flow.product)) for flow in flows], None
    if kind == "production":
        return [(batch.variable, size(batch.facility, batch.product)) for batch in batches], None
    if kind == "stock":
        return [(held, size(*key[:2])) for key, held in model.stock.items() if in_scope(*key)], None
    if kind in ("open", "opening cost"):
        terms = model.open if kind == "open" else model.opening_cost
        return [term for key in itertools.product(scope.origins, scope.periods) for term in terms[key]], None
    if kind == "lanes":
        pairs = defaultdict(list)
        for flow in flows:
            pairs[flow.origin, flow.destination, flow.departs].append(flow.variable)
        return ones(model.in_use(variables) for variables in pairs.values()), None
    if kind == "co2":
        emitting = flows if "To" in row or "Mode" in row else flows + batches
        return [(source.variable, source.co2) for source in emitting], None
    if kind == "average distance":
        flows = flows_in(model, row, scope, by_arrival=True)
        carried = [(flow.variable, size(flow.origin, flow.product)) for flow in flows]
        return [(f.variable, size(f.origin, f.product) * f.distance) for f in flows], carried
    assert kind == "served"
    demand = sum(
        quantity * size(None, product)
        for (customer, product, t), quantity in model.demand.items()
        if customer in scope.destinations and product in scope.products and t in scope.periods
    )
    if not demand:
        return [], []
    return [
        (flow.variable, size(None, flow.product) / demand)
        for flow in flows_in(model, row, scope, by_arrival=True)
        if flow.destination in model.tables.customers
        and ("Within distance" not in row or flow.distance <= float(row["Within distance"]))
    ], None


def add_constraints(model):
    for row in model.tables.rows["constraints"]:
        for scope in scopes(model, row):
            terms, divisor = measure(model, row, scope)
            for column, sign in (("Min", -1), ("Max", 1)):
                if column not in row:
                    continue
                limit, excess = float(row[column]), []
                if "Penalty" in row:
                    excess = ones([model.program.variable()])
                    model.pay(scaled(excess, float(row["Penalty"])), scope.periods[0])
                if divisor is None:
                    model.program.require(scaled(terms, sign) + scaled(excess, -1), most=sign * limit)
                else:
                    model.program.require(scaled(terms + scaled(divisor, -limit), sign), most=0)


def add_step_costs(model):
    program, rows = model.program, model.tables.rows["step_costs"]
    for name in distinct(row["Name"] for row in rows):
        steps = [row for row in rows if row["Name"] == name]
        for scope in scopes(model, steps[0]):
            total, _ = measure(model, steps[0], scope)
            start, cost_of_earlier_steps, reached = 0.0, 0.0, []
            for step in steps:
                end = float(step.get("Up to", math.inf))
                unit_cost, fixed = float(step.get("Unit cost", 0)), float(step.get("Fixed cost", 0))
                switch, quantity = program.binary(), program.variable()
                program.require([(quantity, 1), (switch, -start)], least=0)
                program.require([(quantity, 1), (switch, -min(end, model.big))], most=0)
                if steps[0].get("Kind") != "all units":
                    fixed += cost_of_earlier_steps - unit_cost * start
                model.pay([(quantity, unit_cost), (switch, fixed)], scope.periods[0])
                cost_of_earlier_steps += unit_cost * (end - start)
                start = end
                total.append((quantity, -1))
                reached.append(switch)
            program.require(ones(reached), most=1)
            program.require(total, 0, 0)
