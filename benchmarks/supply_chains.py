"""The general engine on real-sized networks: python -m benchmarks.supply_chains [PART ...]

The environment variable ONLY keeps the instances whose names hold its text, such as ONLY=20x200.
"""

import csv
import gzip
import json
import os
import runpy
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.instances import DATA
from benchmarks.tables import Rows, main
from cflp_xl import Network, Plan, Progress, read, solve
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.general.formulation import Formulation
from cflp_xl.solvers.highs import process

_SECONDS, _SECONDS_FOR_THE_LARGEST = 30.0, 120.0
_ONLY = os.environ.get("ONLY", "")


def _folders() -> Iterator[Path]:
    """Write each supply chain as CSV files, and yield its folder."""
    cases = runpy.run_path(str(DATA / "supply-chains/cases.py"))
    with tempfile.TemporaryDirectory() as parent:
        for name, tables in cases["cases"]():
            if _ONLY in name:
                cases["write"](tables, Path(parent, name))
                yield Path(parent, name)


def _limit(folder: Path) -> float:
    return _SECONDS_FOR_THE_LARGEST if "100x" in folder.name else _SECONDS


def _gap(plan: Plan) -> str:
    return "proven" if plan.status == "optimal" else f"{plan.gap:.2%}"


def _in_a_process(function: str, folder: Path) -> dict[str, Any]:
    """Run a function of this module in a new process, so that its peak memory is its own."""
    program = (
        f"import json, sys; from {__spec__.name} import *; print(json.dumps({function}(Path(sys.argv[1]))))"
    )
    return json.loads(subprocess.check_output([sys.executable, "-c", program, str(folder)]))


def solve_ours(folder: Path) -> dict[str, Any]:
    """Read and solve a network, and note when a plan was first reported."""
    import resource

    started = time.perf_counter()
    network = read(folder)
    assert isinstance(network, Network)
    reading_seconds, plan_times = time.perf_counter() - started, []

    def watch(progress: Progress) -> None:
        if progress.cost is not None:
            plan_times.append(progress.seconds)

    plan = solve(network, time_limit=_limit(folder), progress=watch)
    return {
        "cost": plan.cost,
        "gap": _gap(plan),
        "seconds": plan.seconds,
        "first plan": [*plan_times, plan.seconds][0],
        "reading": reading_seconds,
        "gigabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
    }


def solve_by_highs(folder: Path) -> dict[str, Any]:
    """Hand HiGHS the natural model, which links each facility and period by its throughput."""
    network = read(folder)
    assert isinstance(network, Network)
    formulation = Formulation(network.data, tight=False)
    result = process.solve(formulation.model.with_links_as_rows(only_required=True), Clock(_limit(folder)))
    return {
        "cost": result.objective * formulation.scaling.cost,
        "bound": result.bound * formulation.scaling.cost,
    }


def ours() -> Rows:
    """The twelve supply chains, on all cores. A first plan is seen at the next report, twice a second."""
    yield "Network", "Limit", "Cost", "Gap", "Seconds", "First plan", "Reading", "Peak GB"
    for folder in _folders():
        run = _in_a_process("solve_ours", folder)
        figures = (f"{run[key]:.1f}" for key in ("seconds", "first plan", "reading", "gigabytes"))
        yield folder.name, f"{_limit(folder):g}", f"{run['cost']:,.0f}", run["gap"], *figures


def highs() -> Rows:
    """The same networks and limits for HiGHS, whose search uses one core."""
    yield "Network", "Cost", "Gap"
    for folder in _folders():
        run = _in_a_process("solve_by_highs", folder)
        if np.isinf(run["cost"]):
            yield folder.name, "no plan", ""
        else:
            yield folder.name, f"{run['cost']:,.0f}", f"{min(1 - run['bound'] / run['cost'], 1):.1%}"


def building() -> Rows:
    """The seconds to read each network and to build its program."""
    yield "Network", "Flows", "Reading", "Building", "Microseconds a flow"
    for folder in _folders():
        started = time.perf_counter()
        network = read(folder)
        assert isinstance(network, Network)
        was_read = time.perf_counter()
        flows = len(Formulation(network.data).variables.flow)
        ended = time.perf_counter()
        each = 1e6 * (ended - started) / flows
        yield folder.name, f"{flows:,}", f"{was_read - started:.1f}", f"{ended - was_read:.1f}", f"{each:.1f}"


def multi_product() -> Rows:
    """Mauri and others' instances, in which plants and depots have a capacity for each product."""
    yield "Instance", "Above the best known", "Gap", "Seconds"
    with (DATA / "multi-product/best-known.csv").open() as file:
        for row in csv.DictReader(file):
            if _ONLY in row["instance"]:
                plan = solve(multi_product_network(row["instance"]), time_limit=_SECONDS)
                yield (
                    row["instance"],
                    f"{plan.cost / float(row['cost']) - 1:.2%}",
                    _gap(plan),
                    f"{plan.seconds:.1f}",
                )


def multi_product_network(name: str) -> Network:
    """One of those instances, in the standard tables."""
    numbers = np.array(gzip.decompress((DATA / f"multi-product/{name}.txt.gz").read_bytes()).split(), float)
    p, m, n, k = map(int, numbers[:4])
    sections = np.split(numbers[4:], np.cumsum([n * k, p * (k + 1), k * p * m, m * (k + 1)]))
    shapes = (n, k), (p, k + 1), (k, p, m), (m, k + 1), (k, m, n)
    demands, plant_rows, inbound, depot_rows, outbound = map(np.reshape, sections, shapes)
    plants, depots, customers, products = (
        np.array([f"{noun} {number + 1}" for number in range(count)], object)
        for noun, count in (("Plant", p), ("Depot", m), ("Customer", n), ("Product", k))
    )

    def long_table(header: str, values: np.ndarray, *keys: tuple[str, np.ndarray]) -> dict[str, Any]:
        indices = np.indices(values.shape).reshape(values.ndim, -1)
        return {key: names[index] for (key, names), index in zip(keys, indices, strict=True)} | {
            header: values.ravel()
        }

    legs = (
        long_table("Unit cost", inbound, ("Product", products), ("From", plants), ("To", depots)),
        long_table("Unit cost", outbound, ("Product", products), ("From", depots), ("To", customers)),
    )
    return Network(
        facilities={"Facility": [*plants, *depots], "Fixed cost": [*plant_rows[:, k], *depot_rows[:, k]]},
        production=long_table("Capacity", plant_rows[:, :k], ("Facility", plants), ("Product", products)),
        constraints=long_table("Max", depot_rows[:, :k], ("From", depots), ("Product", products)),
        lanes={header: np.append(legs[0][header], legs[1][header]) for header in legs[0]},
        demand=long_table("Demand", demands, ("Customer", customers), ("Product", products)),
    )


if __name__ == "__main__":
    main(__doc__, ours, highs, building, multi_product)
