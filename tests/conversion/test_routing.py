"""A network goes to a fast engine only if that engine honours all of it."""

import numpy as np
import pytest

from cflp_xl import InfeasibleError, InputError, Interrupted, Network, generate, solve
from cflp_xl.model.network import Change, schema
from cflp_xl.solvers.network_routing import restate, support
from tests.conversion.test_from_problem import awkward_problem, cost_or_none, general_cost

TABLES = {
    "facilities": [
        {"Facility": "Leeds", "Fixed cost": 10, "Capacity": 8},
        {"Facility": "York", "Fixed cost": 30},
    ],
    "production": [{"Unit cost": 1}],
    "lanes": [
        {"From": "Leeds", "To": "Customers", "Unit cost": 1, "Distance": 50},
        {"From": "York", "To": "Customers", "Unit cost": 3, "Distance": 10},
    ],
    "demand": [{"Customer": "Hull", "Demand": 4}, {"Customer": "Ripon", "Demand": 6}],
}


def test_each_column_and_setting_is_either_supported_or_declined():
    for table in (*schema.TABLES, schema.SETTINGS):
        listed = [*support.SUPPORTED.get(table.name, ()), *support.DECLINED.get(table.name, ())]
        assert sorted(listed) == sorted(column.header for column in table.columns), table.name


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 50), marks=pytest.mark.slow)])
def test_a_converted_problem_returns_to_a_fast_engine_with_its_optimum(seeds):
    for seed in seeds:
        problem = awkward_problem(seed)
        network = Network.from_problem(problem)
        expected = cost_or_none(lambda: solve(problem))  # noqa: B023
        if expected is not None:
            plan = solve(network)
            assert plan.engine != "general" and plan.status == "optimal", seed
            assert plan.cost == pytest.approx(expected, rel=1e-6, abs=1e-6), seed


def nearly_simple_network(seed):
    """Tables in any of the forms that a fast engine takes, now and then with something that it does not."""
    random = np.random.default_rng(seed)

    def maybe(chance, value):
        return value if random.random() < chance else None

    def up_to(high):
        return int(random.integers(high))

    def one_of(*choices):
        return choices[up_to(len(choices))]

    plants, depots, customers = one_of([], ["P", "Q"]), ["A", "B", "C", "D"], ["u", "v", "w"]
    products = one_of([None], ["x", "y"])
    facilities = [
        {
            "Facility": name,
            "Size": size,
            "Group": "Depots; Pair" if name in "AB" else "Depots" * (name in depots),
        }
        | {
            "Fixed cost": up_to(40),
            "Opening cost": maybe(0.3, up_to(30)),
            "Handling cost": maybe(0.4, up_to(4)),
        }
        | {"Capacity": maybe(0.7, 10 + up_to(40)), "Min throughput": maybe(0.05, up_to(15))}
        | {
            "Status": maybe(0.25, one_of("open", "open", "closed")),
            "Open today": maybe(0.3 * (not size), "yes"),
        }
        for name in plants + depots
        for size in maybe(0.4 if name in depots else 0.03, ["S", "M", "L"]) or [None]
    ]
    production = [
        {"Facility": name, "Product": product, "Unit cost": up_to(5), "Capacity": maybe(0.1, up_to(30))}
        for name in (plants or depots) + (maybe(0.05 * len(plants), ["A"]) or [])
        for product in products
        if name in "PA" or maybe(0.8, True)
    ]
    pairs = [(depot, customer) for depot in depots for customer in customers]
    pairs += [(plant, end) for plant in plants for end in depots + one_of([], ["u"])]
    pairs += maybe(0.05, [("A", "B")]) or []
    modes = one_of([None], ["road", "rail"])
    lanes = [
        {"From": origin, "To": end, "Mode": mode, "Product": product, "Unit cost": up_to(9)}
        | {"Rate": maybe(0.5, 0.1), "Distance": maybe(0.02, 1) or distance, "Status": maybe(0.1, "closed")}
        for origin, end in pairs
        for distance in [up_to(60)]
        for mode in modes
        for product in one_of([None], products)
    ]
    demand = [
        {"Customer": customer, "Product": product, "Demand": up_to(12), "Price": maybe(0.2, 20)}
        | {"Shortage cost": maybe(0.02, 3) or shortage_cost}
        for customer in customers
        for shortage_cost in [maybe(0.4, up_to(25))]
        for product in products
    ]
    scope = {
        "From": maybe(0.3, one_of("Depots", "Pair")),
        "To": maybe(0.1, "u"),
        "Mode": maybe(0.1, modes[0]),
    }
    constraints = [
        maybe(0.3, {"Measure": "open", "From": maybe(0.8, "Depots"), "Min": up_to(3), "Max": 2.5}),
        maybe(0.3, {"Measure": "open", "From": one_of("Pair", "Pair", "C"), "Min": up_to(2), "Max": 1}),
        maybe(0.3, {"Measure": "served", "Within distance": 35, "Min": one_of(0.3, 0.6)} | scope),
        maybe(0.2, {"Measure": "average distance", "Max": 30} | one_of(scope, {})),
    ]
    objectives = ["fewest sites", "shortest longest lane", *["most covered"] * bool(constraints[2])]
    return Network(
        facilities=facilities,
        production=production,
        lanes=lanes,
        demand=demand,
        constraints=list(filter(None, constraints)),
        settings={"Single sourcing": maybe(0.2, "yes"), "Objective": maybe(0.25, one_of(*objectives))},
    )


@pytest.mark.parametrize("seeds", [range(15), pytest.param(range(15, 120), marks=pytest.mark.slow)])
def test_both_routes_give_the_same_optimum(seeds):
    compared = 0
    for seed in seeds:
        network = nearly_simple_network(seed)
        try:
            problem = restate(network).problem
        except support.Unsupported:
            continue
        compared += 1
        expected = general_cost(network)
        assert cost_or_none(lambda: solve(problem)) == pytest.approx(expected, abs=1e-5), seed  # noqa: B023
        if expected is not None:
            assert solve(network).cost == pytest.approx(expected, abs=1e-5), seed
    assert compared > len(seeds) / 4


def test_a_declined_column_counts_only_if_it_says_something():
    def with_lane_column(header, value):
        return Network(**TABLES | {"lanes": [row | {header: value} for row in TABLES["lanes"]]})

    assert solve(with_lane_column("Fixed cost", 0)).engine == "single-echelon"
    assert solve(with_lane_column("Fixed cost", 5)).engine == "general"
    plan = solve(Network(**TABLES).with_changes(Change("Lanes", "Fixed cost", set_to=5)))
    assert (plan.engine, plan.cost) == ("general", 68 + 2 * 5)  # Each facility serves one customer.


def test_the_method_milp_takes_the_general_engine():
    assert solve(Network(**TABLES), "milp").engine == "general"


def test_the_papers_methods_run_on_a_simple_network_and_else_say_why():
    problem = generate(8, 15, 2, 2, 0)
    plan = solve(Network.from_problem(problem), "method1")
    assert (plan.cost, plan.bound) == (pytest.approx(solve(problem, "method1").cost), None)
    with pytest.raises(InputError, match="method2 is for simpler networks, and this one has several periods"):
        solve(Network(**TABLES, periods=[1, 2]), "method2")


def test_both_routes_give_the_same_shadow_price():
    network = Network(**TABLES | {"facilities": [row | {"Status": "open"} for row in TABLES["facilities"]]})
    for share, price in ((0.5, 20), (0.1, 0)):  # All 10 units would pay 2 more from York.
        served = network.replace(constraints=[{"Measure": "served", "Within distance": 20, "Min": share}])
        for method in ("auto", "milp"):
            assert solve(served, method).shadow_prices[0] == pytest.approx([price])


def test_the_general_engine_says_why_there_is_no_plan():
    network = Network(**TABLES).with_changes(Change("Facilities", "Capacity", set_to=1))
    messages = []
    for method in ("auto", "milp"):
        with pytest.raises(InfeasibleError) as error:
            solve(network, method)
        messages.append(str(error.value))
    assert messages[0] == messages[1]


def test_a_gap_ends_the_search():
    plan = solve(Network.from_problem(generate(60, 120, 4, 3, 0)), time_limit=600, gap=0.3)
    assert plan.status == "feasible" and plan.gap <= 0.3 and "optimality gap" in plan.notes[0]


def test_stopping_keeps_the_best_plan():
    def stop(progress):
        if progress.cost is not None:
            raise KeyboardInterrupt

    network = Network.from_problem(generate(150, 300, 4, 3, 0)).with_settings({"Single sourcing": "yes"})
    with pytest.raises(Interrupted) as stopped:
        solve(network, time_limit=600, progress=stop)
    assert stopped.value.solution.network is network and stopped.value.solution.unserved == 0
