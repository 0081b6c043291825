"""Supply chains like those of ../shared/benchmarks/supply-chains, in other places and with other features.

The search was tuned on the twelve shared networks. These show whether it holds up beyond them.
"""

import runpy
from collections.abc import Callable, Iterator
from typing import Any

from benchmarks.instances import DATA
from benchmarks.towns import towns_of

Tables = dict[str, Any]  # By name: Settings is a dict, and any other table is a list of rows.
Named = Iterator[tuple[str, Tables]]

# An area, the depots, the customers, about how many depots open, and a seed.
_ELSEWHERE = ("FR", 20, 200, 5, 1), ("DE", 50, 500, 8, 2), ("us", 50, 500, 10, 4)
_HOME_OF_MIXES = "eu", 30, 300, 7, 5


def recipe() -> dict[str, Any]:
    """The functions of the shared script that makes the supply chains."""
    return runpy.run_path(str(DATA / "supply-chains/cases.py"))


def kinds(area: str, depots: int, customers: int, open_depots: int, seed: int) -> Named:
    """The four kinds of supply chain in "us", in "eu" or in one of its countries."""
    for kind, tables in recipe()["kinds"](towns_of(area), depots, customers, open_depots, seed):
        yield f"{area}-{depots}x{customers}-{kind}", tables


def elsewhere() -> Named:
    """The four kinds with other countries, sizes and seeds."""
    for size in _ELSEWHERE:
        yield from kinds(*size)


def mixes() -> Named:
    """Each kind with further features."""
    for name, tables in kinds(*_HOME_OF_MIXES):
        for feature in _FEATURES_BY_KIND[name.split("-", 2)[2]]:
            yield f"{name} + {feature.__name__.replace('_', ' ')}", feature(tables)


def _with_rows(tables: Tables, name: str, *rows: dict[str, Any]) -> Tables:
    return tables | {name: [*tables.get(name, []), *rows]}


def _with_cells(tables: Tables, name: str, where: dict[str, str], cells: dict[str, Any]) -> Tables:
    """The tables with more cells in those rows of one table that match `where`."""
    return tables | {name: [row | cells if where.items() <= row.items() else row for row in tables[name]]}


def _first_depot(tables: Tables) -> dict[str, Any]:
    return next(row for row in tables["Facilities"] if row["Group"] == "Depots")


def single_sourcing(tables: Tables) -> Tables:
    return tables | {"Settings": tables["Settings"] | {"Single sourcing": "yes"}}


def service_target(tables: Tables) -> Tables:
    target = {"Name": "Service", "Measure": "served", "Within distance": 350, "Min": 0.8}
    return _with_rows(tables, "Constraints", target)


def few_depots(tables: Tables) -> Tables:
    return _with_rows(
        tables, "Constraints", {"Name": "Depots", "Measure": "open", "From": "Depots", "Max": 5}
    )


def min_throughput(tables: Tables) -> Tables:
    rows = [
        row | {"Min throughput": round(0.6 * row["Capacity"])} if row["Group"] == "Depots" else row
        for row in tables["Facilities"]
    ]
    return tables | {"Facilities": rows}


def profit(tables: Tables) -> Tables:
    priced = _with_cells(tables, "Demand", {}, {"Price": 150})
    return priced | {"Settings": tables["Settings"] | {"Objective": "profit"}}


def setups(tables: Tables) -> Tables:
    return _with_cells(
        tables, "Production", {}, {"Setup cost": round(0.1 * _first_depot(tables)["Fixed cost"])}
    )


def whole_trains(tables: Tables) -> Tables:
    size = round(0.1 * _first_depot(tables)["Capacity"])
    loads = {"Load size": size, "Cost per load": 5 * size, "Whole loads": "yes"}
    return _with_cells(tables, "Lanes", {"From": "Plants"}, loads)


def whole_trucks(tables: Tables) -> Tables:
    loads = {"Load size": 100, "Rate per load": 3, "Whole loads": "yes"}
    return _with_cells(tables, "Lanes", {"From": "Depots"}, loads)


def lane_costs(tables: Tables) -> Tables:
    charge = {"Fixed cost": round(0.05 * _first_depot(tables)["Fixed cost"])}
    return _with_cells(tables, "Lanes", {"From": "Plants"}, charge)


def transfers(tables: Tables) -> Tables:
    return _with_rows(tables, "Lanes", {"From": "Depots", "To": "Depots", "Rate": 0.04})


def economies_of_scale(tables: Tables) -> Tables:
    capacity = _first_depot(tables)["Capacity"]
    step = {"Name": "Labour", "Measure": "flow", "From": "each Depots"}
    steps = step | {"Up to": round(0.4 * capacity), "Unit cost": 12}, step | {"Unit cost": 5}
    return _with_rows(tables, "Step costs", *steps)


_FEATURES_BY_KIND: dict[str, tuple[Callable[[Tables], Tables], ...]] = {
    "roadmap": (single_sourcing, service_target, profit, economies_of_scale, lane_costs),
    "four-legs": (single_sourcing, min_throughput, whole_trains, economies_of_scale),
    "seasons": (single_sourcing, setups, transfers, few_depots, whole_trains),
    "tariffs": (single_sourcing, service_target, min_throughput, whole_trucks),
}
