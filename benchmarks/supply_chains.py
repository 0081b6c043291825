"""The general engine on real-sized networks: python -m benchmarks.supply_chains [PART ...]

The environment variable ONLY keeps the instances whose names hold its text, such as ONLY=20x200.
"""

import csv
import gzip
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import supply_chain_variants as variants
from benchmarks.instances import DATA
from benchmarks.tables import Rows, main
from cflp_xl import Network, NoPlanError, Plan, Progress, read, solve
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.general.formulation import Formulation
from cflp_xl.solvers.highs import process

_SECONDS, _SECONDS_FOR_THE_LARGEST = 30.0, 120.0
_ONLY = os.environ.get("ONLY", "")


def _write(cases: variants.Named, parent: Path) -> list[Path]:
    """Write each supply chain as a folder of CSV files, and return the folders."""
    write, folders = variants.recipe()["write"], []
    for name, tables in cases:
        if _ONLY in name:
            folders.append(parent / name)
            write(tables, parent / name)
    return folders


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

    network, plan_times = read(folder), []
    assert isinstance(network, Network)

    def watch(progress: Progress) -> None:
        if progress.cost is not None:
            plan_times.append(progress.seconds)

    try:
        plan = solve(network, time_limit=_limit(folder), progress=watch)
    except NoPlanError:
        return {"objective": math.inf, "bound": -math.inf, "cells": ["no plan", "", "", "", ""]}
    sign = -1 if network.settings.objective == "profit" else 1
    objective = plan.cost if sign == 1 else plan.cost - plan.revenue
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    figures = plan.seconds, [*plan_times, plan.seconds][0], gigabytes
    return {
        "objective": objective,
        "bound": -math.inf if plan.bound is None else sign * plan.bound,
        "cells": [f"{objective:,.0f}", _gap(plan), *(f"{figure:.1f}" for figure in figures)],
    }


def solve_by_highs(folder: Path) -> dict[str, Any]:
    """Hand HiGHS the natural model, which links each facility and period by its throughput."""
    network = read(folder)
    assert isinstance(network, Network)
    formulation = Formulation(network.data, tight=False)
    result = process.solve(formulation.model.with_links_as_rows(only_required=True), Clock(_limit(folder)))
    objective, bound = (value * formulation.scaling.cost for value in (result.objective, result.bound))
    cells = ["no plan", ""]
    if objective < math.inf:
        cells = [f"{objective:,.0f}", f"{min((objective - bound) / abs(objective), 1):.1%}"]
    return {"objective": objective, "bound": bound, "cells": cells}


def _race(cases: variants.Named) -> Rows:
    """Yield our results beside those of HiGHS. Ours uses all cores, and HiGHS one, so two of it run at once.

    A profit is shown as a negative cost. A first plan is seen at the next report, twice a second.
    """
    yield "Network", "Our cost", "Our gap", "Seconds", "First plan", "Peak GB", "HiGHS's cost", "HiGHS's gap"
    with tempfile.TemporaryDirectory() as parent, ThreadPoolExecutor(2) as pool:
        folders = _write(cases, Path(parent))
        our_runs = [_in_a_process("solve_ours", folder) for folder in folders]
        their_runs = pool.map(partial(_in_a_process, "solve_by_highs"), folders)
        for folder, ours, theirs in zip(folders, our_runs, their_runs, strict=True):
            least = min(ours["objective"], theirs["objective"])
            if max(ours["bound"], theirs["bound"]) > least + 1e-6 * abs(least):
                raise AssertionError(f"{folder.name}: a bound is above the cost of a plan")
            yield folder.name, *ours["cells"], *theirs["cells"]


def twelve() -> Rows:
    """The twelve shared supply chains, beside HiGHS."""
    return _race(variants.recipe()["cases"]())


def elsewhere() -> Rows:
    """The same kinds with other countries, sizes and seeds, beside HiGHS."""
    return _race(variants.elsewhere())


def mixes() -> Rows:
    """The same kinds with further features, beside HiGHS."""
    return _race(variants.mixes())


def building() -> Rows:
    """The seconds to read each network and to build its program."""
    yield "Network", "Flows", "Reading", "Building", "Microseconds a flow"
    with tempfile.TemporaryDirectory() as parent:
        for folder in _write(variants.recipe()["cases"](), Path(parent)):
            started = time.perf_counter()
            network = read(folder)
            assert isinstance(network, Network)
            was_read = time.perf_counter()
            flows = len(Formulation(network.data).variables.flow)
            ended = time.perf_counter()
            figures = was_read - started, ended - was_read, 1e6 * (ended - started) / flows
            yield folder.name, f"{flows:,}", *(f"{figure:.1f}" for figure in figures)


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
    main(__doc__, twelve, elsewhere, mixes, building, multi_product)
