"""A workbook made by -o holds the problem as it was given."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cflp_xl.cells.grid import Grid, Source
from cflp_xl.model import Lanes, Problem
from cflp_xl.reading.dataset import Dataset
from cflp_xl.reading.pipeline import read_tables
from cflp_xl.reports.inputs.input_sheets import data_pages
from cflp_xl.reports.inputs.read_back import copy_inputs, difference, read_back

FEATURES = [
    "sizes",
    "products",
    "plants",
    "direct",
    "handling",
    "limits",
    "shortage",
    "status",
    "counts",
    "service",
    "scenarios",
    "miles",
    "whole",
    "group",
]
TOWNS = ["Leeds", "Lyon", "007", "=1+1", "Köln", "Porto, Sul", "12", "東京"]


def typed(seed, features, form):
    """A planner's tables, by the names of their sheets. `form` is how lanes are priced."""
    random = np.random.default_rng(seed)
    has = features.__contains__
    towns = [str(town) for town in random.permutation(TOWNS)]
    sites, plants = towns[: random.integers(2, 5)], ["North works", "South works"]
    customers = [f"Shop {town}" for town in towns[: random.integers(2, 6)]]
    products = [["Tea"], ["Rice"]] if has("products") else [[]]
    measured = has("limits") or has("service")
    located = form == "coordinates" or (measured and "distances" not in form) or (measured and has("direct"))

    def number(low=1, high=9):
        return round(float(random.uniform(low, high)), 2)

    def listed(head, names, columns):
        columns = {label: make for label, make in columns.items() if make}
        return [[*head, *columns], *([*name, *(make(name) for make in columns.values())] for name in names)]

    def places(names):
        points = {name: (number(40, 50), number()) for name in names}
        axes = {"Latitude": lambda name: points[name[0]][0], "Longitude": lambda name: points[name[0]][1]}
        return axes if located else {}

    def lanes(head, starts, stops, label, by_product=False):
        goods = products if by_product else [[]]
        pairs = [
            [a, b, *c]
            for i, a in enumerate(starts)
            for j, b in enumerate(stops)
            for c in goods
            if (i, j) != (1, 0)
        ]
        return listed([*head, *["Product"] * len(goods[0])], pairs, {label: lambda _: number()})

    def matrix(label):
        return [[label, *customers], *([site, *(number() for _ in customers)] for site in sites)]

    sizes = (
        [[site, size] for site in sites for size in ("Low", "High")][:-1]
        if has("sizes")
        else [[s] for s in sites]
    )
    statuses = {sites[0]: "must open", sites[-1]: "closed"}
    tables = {
        "Depots": listed(
            ["Depot", *["Size"] * has("sizes")],
            sizes,
            {
                "Fixed cost": lambda _: number(10, 90),
                "Capacity": lambda name: "unlimited" if name == sizes[0] else number(50, 90),
                "Handling cost": has("handling") and (lambda _: number()),
                "Max distance": has("limits") and (lambda name: 600.0 if name[0] == sites[1] else None),
                "Status": has("status") and (lambda name: statuses.get(name[0])),
                "Open today": has("status") and (lambda name: "yes" if name == sizes[-1] else None),
                "Min throughput": has("counts") and (lambda _: number()),
                "Group": has("group") and (lambda name: "East" if name[0] in sites[1:3] else None),
                **places(sites),
            },
        ),
        "Shops": listed(
            ["Customer", *["Product"] * has("products")],
            [[customer, *product] for customer in customers for product in products],
            {
                "Demand": lambda _: number(),
                "Shortage cost": has("shortage") and has("counts") and (lambda name: float(len(name[0]))),
                **places(customers),
            },
        ),
    }
    rules = {"Method": "milp", "Time limit": 3.0}
    if form == "matrix":
        tables["Freight"] = matrix("Cost")
    elif form == "list":
        tables["Freight"] = lanes(["Depot", "Customer"], sites, customers, "Cost", by_product=True)
    elif form == "distances":
        tables["Roads"] = matrix("Distance")
    elif form == "listed distances":
        tables["Roads"] = lanes(["Depot", "Customer"], sites, customers, "Distance")
    if form not in ("matrix", "list"):
        rules |= {"Cost per unit per km": 0.05, "Road factor": 1.3}
    elif has("whole"):
        rules["Costs cover whole demand"] = "yes"
    if has("plants"):
        made = [[plant, *product] for plant in plants for product in products][: 3 if has("products") else 2]
        columns = {
            "Capacity": lambda _: number(50, 90),
            "Production cost": lambda _: number(),
            **places(plants),
        }
        tables["Works"] = listed(["Plant", *["Product"] * has("products")], made, columns)
        if form == "coordinates":
            rules |= {"Inbound rate": 0.02} | ({"Direct rate": 0.09} if has("direct") else {})
        else:
            tables["Trunk"] = lanes(["Plant", "Depot"], plants, sites, "Cost")
            if has("direct"):
                tables["Straight"] = lanes(["Plant", "Customer"], plants, customers, "Cost")
    for feature, own in {
        "limits": {"Max distance": 700.0},
        "shortage": {"Shortage cost": 99.0},
        "counts": {"Min sites": 1.0, "Max sites": 2.0, "Single sourcing": "yes"},
        "service": {
            "Service distance": 300.0,
            "Service level": 0.5,
            "Service distance 2": 900.0,
            "Service level 2": 1.0,
            "Max average distance": 500.0,
            "Objective": "fewest sites",
        },
        "miles": {"Distance unit": "miles"},
    }.items():
        rules |= own if has(feature) else {}
    tables["Settings"] = [list(rule) for rule in rules.items()]
    if has("scenarios"):
        tables["Scenarios"] = [
            ["Scenario", "Demand %", "Transport %", "Closed sites"],
            ["Growth", 20.0, "0.5%", None],
            ["Fire", None, -10.0, sites[1]],
        ]
    return tables


def read(tables):
    return read_tables(Source([Grid(name, rows) for name, rows in tables.items()]))


def facts(dataset):
    """Apart from the product's own comparison."""
    problem, plants = dataset.problem, dataset.problem.plants
    arrays = [problem.costs, problem.capacities, problem.demands, problem.fixed_costs]
    if plants:
        arrays += [
            plants.costs,
            plants.capacities,
            plants.unit_costs,
            plants.direct_costs,
            plants.product_capacities,
        ]
    names = problem.sites, problem.customers, problem.plant_names, problem.products
    rest = problem.rules, dataset.open_today, dataset.scenarios, dataset.method, dataset.time_limit
    return [None if array is None else array.round(9).tolist() for array in arrays], names, rest


def set_in(rows, label, value):
    (row,) = [row for row in rows if row[:1] == [label]]
    row[1] = value


problems = st.tuples(
    st.integers(0, 10_000),
    st.sets(st.sampled_from(FEATURES)),
    st.sampled_from(["matrix", "list", "distances", "listed distances", "coordinates"]),
)


@pytest.mark.slow
@settings(max_examples=35)
@given(problems)
def test_the_sheets_read_back_as_the_same_problem_in_the_same_form(drawn):
    dataset = read(typed(*drawn))
    again = read_back(data_pages(dataset))
    assert facts(again) == facts(dataset)
    assert type(again.problem.cost_table) is type(dataset.problem.cost_table)
    assert (again.warnings, difference(dataset, again)) == ((), None)


@pytest.mark.slow
@settings(max_examples=10)
@given(problems, st.sampled_from([None, 150.0, 2000.0]))
def test_a_setting_changed_in_the_new_sheets_does_what_it_would_have_done_in_the_old(drawn, longest):
    seed, features, form = drawn
    tables = typed(seed, features - {"miles"} | {"limits"}, form)
    pages = data_pages(read(tables))
    new = next(page.rows for page in pages if page.name == "Settings")
    for rows in (tables["Settings"], new):
        set_in(rows, "Max distance", longest)
        if form not in ("matrix", "list"):
            set_in(rows, "Cost per unit per km", 0.4)
            set_in(rows, "Road factor", 1.1)
    assert facts(read_back(pages)) == facts(read(tables))


def test_a_list_too_long_for_a_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr("cflp_xl.reports.inputs.input_sheets._MOST_ROWS", 4)
    dataset = read(typed(3, set(), "list"))
    pages = data_pages(dataset)
    assert "Costs 2" in [page.name for page in pages]
    assert facts(read_back(pages)) == facts(dataset)


def test_a_matrix_too_wide_for_a_sheet_is_turned(monkeypatch):
    monkeypatch.setattr("cflp_xl.reports.inputs.input_sheets._MOST_COLUMNS", 1)
    dataset = read(typed(3, set(), "matrix"))
    pages = {page.name: page for page in data_pages(dataset)}
    assert pages["Costs"].rows[3] == ["Customer", *dataset.problem.sites]
    assert facts(read_back(list(pages.values()))) == facts(dataset)


def test_a_list_of_lanes_is_never_made_a_matrix(monkeypatch):
    dataset = read(typed(3, {"sizes", "limits"}, "list"))
    monkeypatch.delattr(Lanes, "dense")
    assert difference(dataset, read_back(data_pages(dataset))) is None


@pytest.mark.parametrize("form", ["matrix", "list"])
def test_any_difference_is_named(form):
    dataset = read(typed(3, {"scenarios"}, form))
    problem, barred = dataset.problem, dataset.problem.costs.copy()
    barred[0, 0] = inf
    for name, changed in {
        "costs": problem.replace(costs=barred),
        "demands": problem.replace(demands=problem.demands + 0.001),
        "rules": problem.replace(rules=problem.rules.replace(max_sites=1)),
    }.items():
        assert difference(dataset, replace(dataset, problem=changed)) == name
    assert difference(dataset, replace(dataset, scenarios=())) == "scenarios"


def test_data_that_would_not_come_back_as_it_is_is_left_out():
    problem = Problem([[1, 2], [2, 1]], [5, 5], [3, 3], [1, 1], sites=["Leeds", "Lyon"])
    assert copy_inputs(Dataset(problem), lambda page: True).pages
    for dataset, fits, why in (
        (Dataset(problem), lambda page: False, "too large"),
        (Dataset(problem.replace(distances=[[4, 5], [6, 7]])), lambda page: True, "other distances"),
    ):
        copy = copy_inputs(dataset, fits)
        assert (copy.pages, why in copy.fault) == ([], True)
