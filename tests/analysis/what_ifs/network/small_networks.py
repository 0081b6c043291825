"""Small networks, and their optima by listing every way to open their depots.

Each way is priced by the independent model, so nothing here depends on the code under test.
"""

import copy
import itertools
import random

from tests.network.oracle import Model
from tests.network.oracle.program import ones

DEPOTS, SHOPS = ("A", "B", "C"), ("North 1", "North 2", "South 1")


def small_tables(seed, periods=("Y1", "Y2"), profit=False):
    """One plant that must be open, and three depots, of which A is open today."""
    between = random.Random(seed).randint

    def position():
        return {"X": between(0, 60), "Y": between(0, 60)}

    depots = [
        {"Facility": depot, "Group": "Depots", "Fixed cost": between(20, 90), "Capacity": between(35, 70)}
        | {"Opening cost": between(0, 60), "Closing cost": between(0, 30), **position()}
        for depot in DEPOTS
    ]
    depots[0]["Open today"] = "yes"
    demand = [
        {"Customer": shop, "Period": period, "Demand": between(8, 22)} | ({"Price": 12} if profit else {})
        for shop in SHOPS
        for period in periods
    ]
    return {
        "periods": [{"Period": period} for period in periods],
        "products": [{"Product": "Paint"}],
        "customers": [{"Customer": shop, "Group": shop.split()[0], **position()} for shop in SHOPS],
        "facilities": [*depots, {"Facility": "Works", "Status": "open", "Fixed cost": 10, **position()}],
        "production": [{"Facility": "Works", "Unit cost": 1}],
        "lanes": [
            {"From": "Works", "To": "Depots", "Rate": 0.02},
            {"From": "Depots", "To": "Customers", "Rate": 0.15},
        ],
        "demand": demand,
        "settings": {"Discount rate": 0.1, "Objective": "profit" if profit else "cost"},
    }


SCENARIOS = [
    {"Scenario": name, "Probability": probability, "Table": table, "Column": column, **change}
    for name, probability, table, column, change in (
        ("Boom", 0.3, "Demand", "Demand", {"To": "North", "Times": 1.8}),
        ("Fuel", 0.5, "Lanes", "Rate", {"From": "Depots", "Times": 2}),
        ("Fire", 0.2, "Facilities", "Capacity", {"From": "A", "Set to": 5}),
    )
]


def scenario_tables(tables):
    """The tables of each of SCENARIOS, retyped by hand."""
    boom, fuel, fire = (copy.deepcopy(tables) for _ in SCENARIOS)
    for row in boom["demand"]:
        if row["Customer"].startswith("North"):
            row["Demand"] *= 1.8
    fuel["lanes"][1]["Rate"] *= 2
    fire["facilities"][0]["Capacity"] = 5
    return {"Boom": boom, "Fuel": fuel, "Fire": fire}


def schedules(tables):
    """Every way to open the depots if each changes once at most: a frozenset of (depot, period's number)."""
    count = len(tables["periods"])
    of_depots = [
        [{(depot, t) for t in (range(at) if depot == "A" else range(at, count))} for at in range(count + 1)]
        for depot in DEPOTS
    ]
    return [frozenset().union(*chosen) for chosen in itertools.product(*of_depots)]


def schedule_of(case):
    return frozenset(
        (DEPOTS[option], t)
        for t, options in enumerate(case.open_by_period)
        for option in options
        if option < 3
    )


def model_with(tables, schedule, **more):
    model = Model(tables, **more)
    for depot, (t, _) in itertools.product(DEPOTS, model.periods):
        model.program.require(model.open[depot, t], (depot, t) in schedule, (depot, t) in schedule)
    return model


def priced(tables):
    """The least cost, less any revenue under profit, of each schedule that has a plan."""
    models = {schedule: model_with(tables, schedule) for schedule in schedules(tables)}
    costs = {schedule: model.program.minimum(model.cost) for schedule, model in models.items()}
    return {schedule: cost for schedule, cost in costs.items() if cost is not None}


def most_served(tables, schedule):
    """The least demand that a schedule leaves unserved, and the least cost of serving the rest."""
    everything = set(itertools.product(SHOPS, ["Paint"], range(len(tables["periods"]))))
    model = model_with(tables, schedule, waived=everything)
    deliveries = ones(flow.variable for flow in model.flows if flow.destination in SHOPS)
    most = -model.program.minimum([(variable, -1) for variable, _ in deliveries])
    model.program.require(deliveries, least=most - 1e-9)
    return sum(model.demand.values()) - most, model.program.minimum(model.cost)
