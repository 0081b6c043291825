"""The general engine's own search, which `solve` keeps for large networks, is run here on small ones."""

import _thread
import signal
import time

import numpy as np
import pytest

from cflp_xl import InfeasibleError, Interrupted, Network, solve
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.general import search
from cflp_xl.solvers.general.formulation import Formulation
from cflp_xl.solvers.general.formulation.builders import local_demand
from cflp_xl.solvers.general.search import nodes
from cflp_xl.solvers.general.search.compiling import warm_up
from cflp_xl.solvers.general.search.heuristics.first_plan import first_plan
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.general.search.presolve import Presolved
from cflp_xl.solvers.general.search.relaxation import Relaxation
from cflp_xl.solvers.general.search.structure import Structure
from cflp_xl.solvers.general.search.tree import Search
from cflp_xl.solvers.general.search.with_highs import solve_with_highs
from cflp_xl.solvers.highs import library
from cflp_xl.solvers.highs.model import Status
from tests.network.oracle import optimum
from tests.network.random_networks import random_tables

FEATURES = (
    "stock",
    "steps",
    "rail",
    "service",
    "shortage",
    "single sourcing",
    "loads",
    "trucks",
    "setups",
    "minimums",
)


def supply_chain(feature, seed=0, depots=8, customers=16):
    """Plants, depots and customers on a plane, with enough depots that most deliveries are left out."""
    random = np.random.default_rng(seed)

    def places(header, prefix, count, **columns):
        rows = [{header: f"{prefix} {number}", **columns} for number in range(count)]
        return [row | {"X": random.integers(100), "Y": random.integers(100)} for row in rows]

    facilities = places("Facility", "Plant", 3, Group="Plants") + places(
        "Facility", "Depot", depots, Group="Depots"
    )
    for row in facilities:
        row |= {"Fixed cost": random.integers(300, 700), "Opening cost": random.integers(200)}
    shops = places("Customer", "Shop", customers)
    demand = [{"Customer": shop["Customer"], "Demand": random.integers(2, 15)} for shop in shops]
    tables = {
        "periods": [{"Period": "Low"}, {"Period": "High"}],
        "products": [{"Product": "Bolt"}, {"Product": "Nut"}],
        "customers": shops,
        "facilities": [*facilities, {"Facility": "Depots", "Capacity": 8 * customers}],
        "demand": [*demand, {"Period": "High", "Factor": 1.5}],
        "production": [{"Facility": "Plants", "Unit cost": 3, "Capacity": 7 * customers}],
        "lanes": [
            {"From": "Plants", "To": "Depots", "Rate": 0.04},
            {"From": "Depots", "To": "Customers", "Rate": 0.2},
        ],
    }
    steps = [
        {"Name": "Labour", "From": "each Depots", "Up to": top, "Unit cost": cost}
        for top, cost in ((60, 4), (None, 1))
    ]
    more = {
        "stock": {"inventory": [{"Facility": "Depots", "Holding cost": 0.2}]},
        "steps": {"step_costs": steps, "settings": {"Facility changes": "never"}},
        "rail": {
            "lanes": [{"From": "Plant 0", "To": "Depots", "Mode": "Rail", "Rate": 0.01, "Fixed cost": 90}]
        },
        "service": {"constraints": [{"Measure": "served", "Within distance": 30, "Min": 0.7}]},
        "shortage": {"demand": [{"Shortage cost": 16}]},
        "single sourcing": {"settings": {"Single sourcing": "yes"}},
        "loads": {
            "lanes": [
                {
                    "From": "Plant 0",
                    "To": "Depots",
                    "Load size": 50,
                    "Cost per load": 30,
                    "Whole loads": "yes",
                }
            ]
        },
        "trucks": {"lanes": [{"From": "Depots", "Load size": 12, "Cost per load": 9, "Whole loads": "yes"}]},
        "setups": {
            "production": [{"Facility": "Plants", "Setup cost": 150}],
            "inventory": [{"Facility": "Depots", "Holding cost": 0.2}],
        },
        "minimums": {  # The first step is too small for the minimum, and only three depots can reach that.
            "step_costs": steps,
            "facilities": [{"Facility": "Depots", "Min throughput": 65}],
        },
        "too few depots": {"constraints": [{"Measure": "flow", "From": "Depots", "Max": 3 * customers}]},
    }[feature]
    for name, rows in more.items():
        tables[name] = rows if name == "settings" else tables.get(name, []) + rows
    return Network(**tables)


@pytest.fixture
def own_search(monkeypatch):
    """Makes `solve` use the search whatever the size, and fails if that hands the whole program to HiGHS."""
    monkeypatch.setattr(search, "minimise", search.branch_and_bound)
    monkeypatch.setattr(search, "_ROUNDS_BEFORE_HIGHS", np.inf)
    monkeypatch.setattr(search, "solve_with_highs", lambda *_: pytest.fail("HiGHS took over"))


def searched(network, limits=None, most_rounds=np.inf):
    """The status, objective and bound of the search alone, in the planner's money."""
    warm_up(None)
    formulation = Formulation(network.data)
    structure = Structure(Presolved(formulation.model).model)
    result = Search(structure, limits or Limits(Clock(np.inf))).run(None, most_rounds)
    return result.status, result.objective * formulation.scaling.cost, result.bound * formulation.scaling.cost


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 80), marks=pytest.mark.slow)])
def test_any_mix_of_features_agrees_with_the_independent_model(seeds):
    statuses = []
    for tables in map(random_tables, seeds):
        objective = tables["settings"]["Objective"]
        expected = optimum(tables) if objective in ("cost", "profit") else None
        if expected is None:
            continue
        least = -expected if objective == "profit" else expected
        status, found, bound = searched(Network(**tables), most_rounds=40)
        assert status in (Status.OPTIMAL, Status.STOPPED)
        assert bound - 2e-6 * abs(least) <= least <= found + 2e-6 * abs(least)
        statuses.append(status)
    assert statuses.count(Status.OPTIMAL) >= 0.7 * len(statuses) > 0


@pytest.mark.parametrize(
    ("feature", "seed"),
    [("stock", 0), ("service", 0)]
    + [pytest.param(feature, 1, marks=pytest.mark.slow) for feature in FEATURES],
)
def test_a_supply_chain_has_the_optimum_that_highs_finds(own_search, feature, seed):
    network = supply_chain(feature, seed)
    plan, by_highs = solve(network, time_limit=None), solve(network, "milp", time_limit=None)
    assert (plan.engine, plan.status) == ("general", "optimal")
    assert plan.cost == pytest.approx(by_highs.cost, rel=1e-7)


@pytest.mark.parametrize("feature", ["single sourcing", "loads", "trucks"])
def test_rounded_details_make_a_sound_plan_without_any_exact_leaf(own_search, monkeypatch, feature):
    monkeypatch.setattr(nodes, "solve_leaf", lambda *_: pytest.fail("a leaf was solved exactly"))
    network = supply_chain(feature)
    plan = solve(network, time_limit=None, gap=0.1)  # `solve` checks it against the tables.
    assert plan.bound <= solve(network, "milp", time_limit=None).cost <= plan.cost * (1 + 1e-9)
    assert plan.gap <= 0.1


def test_the_first_plan_heeds_minimum_throughputs():
    warm_up(None)
    structure, limits = Structure(Formulation(supply_chain("minimums").data).model), Limits(Clock(np.inf))
    box = structure.root_box()
    assert structure.propagate(box)
    relaxation = Relaxation(structure, box, None, limits)
    relaxation.advance(50)
    assert first_plan(structure, box, relaxation.point, None, limits).found


def test_presolve_keeps_the_optimum_and_its_values_fit_the_original():
    shrunk = 0
    for tables in map(random_tables, range(20)):
        settings = tables["settings"] | {"Single sourcing": "yes", "Objective": "cost"}
        model = Formulation(Network(**tables | {"settings": settings}).data).model
        presolved, limits = Presolved(model), Limits(Clock(np.inf))
        found = presolved.restored(solve_with_highs(presolved.model, limits))
        assert found.objective == pytest.approx(solve_with_highs(model, limits).objective, rel=1e-7)
        if found.values is not None:
            matrix, lower, upper = model.with_links_as_rows().constraints
            assert (lower - 1e-6 <= matrix @ found.values).all() and (
                matrix @ found.values <= upper + 1e-6
            ).all()
            shrunk += len(presolved.model.tier) < len(model.tier)
    assert shrunk >= 5


def test_the_relaxation_pays_for_the_whole_of_a_last_load():
    network = Network(
        facilities=[{"Facility": "Works"}],
        production=[{"Unit cost": 0}],
        lanes=[{"Load size": 10, "Cost per load": 100, "Whole loads": "yes"}],
        demand=[{"Customer": "Shop", "Demand": 23}, {"Customer": "Kiosk", "Demand": 1}],
    )
    formulation = Formulation(network.data)
    relaxed = library.solve(formulation.model.with_links_as_rows()._replace(integer=None))
    assert relaxed.objective * formulation.scaling.cost == pytest.approx(400)


@pytest.mark.parametrize("stock", [[], [{"Facility": "Depots", "Holding cost": 0.1}]])
def test_local_demand_raises_the_relaxation_and_keeps_the_optimum(monkeypatch, stock):
    def relaxed_and_optimal():
        formulation = Formulation(supply_chain("rail", depots=4).replace(inventory=stock).data)
        linear, scale = formulation.model.with_links_as_rows(), formulation.scaling.cost
        return [library.solve(model).objective * scale for model in (linear._replace(integer=None), linear)]

    relaxed, optimal = relaxed_and_optimal()
    monkeypatch.setattr(local_demand, "_LOCAL_SHARE", 0.0)
    weaker, expected = relaxed_and_optimal()
    assert relaxed > weaker * (1 + 1e-5)
    assert optimal == pytest.approx(expected, rel=1e-8)


def test_the_search_proves_that_there_is_no_plan():
    assert searched(supply_chain("too few depots"))[0] is Status.INFEASIBLE


def test_a_shadow_price_is_what_moving_the_limit_saves(own_search):
    def solved(limit):
        rule = {"Measure": "stock", "Period": "High", "Min": limit}
        return solve(supply_chain("stock").replace(constraints=[rule]), time_limit=None)

    plan, eased = solved(20), solved(19.9)
    assert plan.cost > eased.cost
    assert plan.shadow_prices[0][0] == pytest.approx((plan.cost - eased.cost) / 0.1, rel=1e-5)


def test_stopped_at_any_moment_the_bound_is_true():
    network = supply_chain("steps")
    best = solve(network, "milp", time_limit=None).cost

    class Impatient(Limits):
        @property
        def stopped(self):
            return next(patience, None) is None

    plans = 0
    for polls in (0, 3, 10, 30, 100, 300):
        patience = iter(range(polls))
        _, found, bound = searched(network, Impatient(Clock(np.inf)))
        assert bound <= best * (1 + 1e-9) and best <= found * (1 + 1e-9)
        plans += np.isfinite(found) and bound < best * (1 - 1e-6)
    assert plans >= 2


def test_the_proven_plan_is_the_same_on_any_number_of_threads(own_search):
    network = supply_chain("stock", seed=2)
    alone, together = (solve(network, time_limit=None, threads=threads) for threads in (1, 3))
    assert alone.status == "optimal"
    assert (alone.open, alone.flows, alone.stock) == (together.open, together.flows, together.stock)


def test_a_gap_ends_the_search_sooner(own_search):
    plan = solve(supply_chain("steps"), time_limit=None, gap=0.5)
    assert plan.status == "feasible" and 0 < plan.gap <= 0.5
    assert "within 50%" in plan.notes[-1]


def test_ctrl_c_gives_the_best_plan_so_far(own_search, monkeypatch):
    def interrupt_at_the_first_plan(limits, objective=None, bound=None):
        if objective is not None and not limits.clock.interrupted:
            _thread.interrupt_main()
            while not limits.clock.interrupted:
                time.sleep(0.01)

    monkeypatch.setattr(Limits, "report", interrupt_at_the_first_plan)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores Ctrl-C.
    try:
        with pytest.raises(Interrupted) as stop:
            solve(supply_chain("steps"), time_limit=None)
    finally:
        signal.signal(signal.SIGINT, handler)
    plan = stop.value.solution
    assert plan.status == "feasible" and plan.bound < plan.cost and "Ctrl-C" in plan.notes[-1]


def test_a_large_network_without_a_plan_is_refused():
    with pytest.raises(InfeasibleError):
        solve(supply_chain("too few depots", depots=20, customers=60), time_limit=None)
