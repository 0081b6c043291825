"""Reading a list of customers that are given by name, beside the same list with coordinates.

    python -m benchmarks.places [--names 10000]

Each figure is the best of three fresh processes, with the imports that the look-up adds. The names are all
different, and drawn with a fixed seed. The first use makes the index, in an empty folder.
"""

import argparse
import csv
import os
import random
import sys
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from time import perf_counter, process_time
from typing import NamedTuple
from unittest.mock import patch

from benchmarks.writing import in_fresh_process, peak_megabytes
from cflp_xl.files.read import read

TARGET = 3.0  # Seconds, for 10,000 names.
SITES = 5


class Figures(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    looked_up: bool


def lists(count: int) -> Iterator[tuple[str, list[str], Sequence[Sequence[object]]]]:
    """For each way of giving a location: a title, the headers, and `count` rows."""
    from cflp_xl.places.gazetteer import gazetteer

    towns, draw = gazetteer(), random.Random(0)
    every = list(map(towns.town, range(towns.count_over(1000))))
    world = draw.sample(every, count)
    american = draw.sample([town for town in every if town.country == "US"], count)
    yield "Coordinates", ["Latitude", "Longitude"], [(town.latitude, town.longitude) for town in world]
    yield (
        "Town, region, country",
        ["Town", "Region", "Country"],
        [(town.name, town.region, town.country) for town in world],
    )
    yield (
        "US town and state in one cell",
        ["City"],
        [[f"{town.name}, {town.region}".upper()] for town in american],
    )
    yield "The town alone, worldwide", ["Town"], [[town.name] for town in world]
    yield "ZIP codes", ["ZIP"], [[code] for code in draw.sample(towns.index.zip_codes.tolist(), count)]


def write(
    folder: Path, headers: list[str], rows: Sequence[Sequence[object]], with_costs: bool = False
) -> None:
    """Write a problem as CSV files, with its customers and sites located by these rows."""
    customers = [f"Customer {number}" for number in range(len(rows))]
    tables: dict[str, list[list[object]]] = {
        "customers": [
            ["Customer", *headers, "Demand"],
            *([name, *row, 1] for name, row in zip(customers, rows, strict=True)),
        ],
        "sites": [
            ["Site", *headers, "Fixed cost"],
            *([f"Site {number}", *rows[number], 1] for number in range(SITES)),
        ],
    }
    if with_costs:
        tables["costs"] = [
            ["", *(f"Site {number}" for number in range(SITES))],
            *([name, *[1] * SITES] for name in customers),
        ]
    else:
        tables["settings"] = [["Cost per unit per km", 1]]
    folder.mkdir()
    for name, table in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(table)


def timed(folder: Path, count: int) -> Figures:
    """Measure reading a folder in this process."""
    warnings.simplefilter("ignore")  # They are about towns that share a name.
    started, cpu = perf_counter(), process_time()
    if len(read(folder).customers) != count:
        raise SystemExit("The customers were misread.")
    looked_up = "cflp_xl.places.gazetteer" in sys.modules
    return Figures(perf_counter() - started, process_time() - cpu, peak_megabytes(), looked_up)


def show(title: str, folder: Path, count: int, runs: int = 3) -> None:
    """Print the best of several runs as a row of the table."""
    best = min(in_fresh_process(timed, folder, count) for _ in range(runs))
    cells = f"{best.seconds:.2f} | {best.cpu_seconds:.2f} | {best.megabytes:.0f}"
    print(f"| {title} | {cells} | {'yes' if best.looked_up else 'no'} |", flush=True)


def write_all(root: Path, count: int) -> list[str]:
    """Write every input under `root`, and return their titles, which are also their folders' names."""
    titles = []
    for title, headers, rows in lists(count):
        titles.append(title)
        write(root / title, headers, rows)
        if headers == ["City"]:
            write(root / "Costs, with towns", headers, rows, with_costs=True)
            write(root / "Costs, no towns", [], [[]] * count, with_costs=True)
    return [*titles, "Costs, with towns", "Costs, no towns"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--names", type=int, default=10_000)
    count = parser.parse_args().names
    print(f"{count:,} customers. The target is {TARGET:g} s for 10,000.\n")
    print("| Given | Seconds | CPU seconds | MB | Opens the index |\n|---|--:|--:|--:|---|")
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        titles = in_fresh_process(write_all, root, count)
        for title in titles:
            show(title, root / title, count)
        with patch.dict(os.environ, dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), name)):
            for title in titles[:2]:
                show(f"{title}: first use on a computer", root / title, count, runs=1)


if __name__ == "__main__":
    main()
