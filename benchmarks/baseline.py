"""A network study on an invented shipment export, from the CSV files to the result.

    python -m benchmarks.baseline [FOLDER]

The target is the baseline of 500,000 lines in 30 s. With a FOLDER, the files and the results are kept there.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import numpy as np

from benchmarks.instances import DATA
from cflp_xl import Problem, solve

# The numbers of lines and of towns, and the commands to time.
STUDIES = (
    (20_000, 400, ("baseline", "business-case", "summary")),
    (500_000, 1_500, ("baseline",)),
)
WAREHOUSES = ("Newark", "Memphis", "Denver", "Sacramento")
CANDIDATES = (
    *("Allentown", "Atlanta", "Charlotte", "Chicago", "Columbus", "Dallas", "Houston", "Indianapolis"),
    *("Jacksonville", "Kansas City", "Las Vegas", "Phoenix", "Riverside", "Salt Lake City", "Seattle"),
)
PRODUCTS = ("Chairs", "Desks", "Shelves")
YEARS = range(2027, 2032)

_UNIT_COST, _RATE, _ROAD_FACTOR = 38.0, 0.21, 1.2  # The tariff behind the invoices, by pallet and mile.
_EARTH_RADIUS_MILES = 3958.8


class Town(NamedTuple):
    name: str
    state: str
    latitude: float
    longitude: float
    population: float


def largest_towns(count: int) -> list[Town]:
    """The largest towns of the contiguous United States."""
    with (DATA / "geography" / "us.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["region"] not in ("AK", "HI")]
    numbers = ("latitude", "longitude", "population")
    return [Town(row["name"], row["region"], *(float(row[key]) for key in numbers)) for row in rows[:count]]


def export(
    towns: Sequence[Town], warehouses: Sequence[Town], count: int, seed: int = 0
) -> list[list[object]]:
    """Lines as a transport system exports them. One in ten is not from the nearest warehouse."""
    random = np.random.default_rng(seed)
    weights = np.array([town.population for town in towns]) ** 0.7
    town = random.choice(len(towns), count, p=weights / weights.sum())
    miles = _ROAD_FACTOR * np.array([[_miles(warehouse, to) for warehouse in warehouses] for to in towns])
    rank = random.choice(len(warehouses), count, p=[0.9, 0.085, 0.01, 0.005])
    source = np.argsort(miles, axis=1)[town, rank]
    pallets = random.integers(1, 13, count)
    paid = pallets * (_UNIT_COST + _RATE * miles[town, source]) * random.lognormal(0, 0.12, count)
    days, products = np.sort(random.integers(0, 365, count)), random.integers(0, len(PRODUCTS), count)
    luck = random.random(count)  # One line in a hundred is a return, and three more have no invoice.
    rows: list[list[object]] = [
        ["Ship Date", "Ship-From", "Ship-To City", "Ship-To State", "SKU", "Quantity", "Freight Cost"]
    ]
    for line in range(count):
        rows.append(
            [
                date(2026, 1, 1) + timedelta(int(days[line])),
                f"{warehouses[source[line]].name} DC",
                towns[town[line]].name,
                towns[town[line]].state,
                PRODUCTS[products[line]],
                -pallets[line] if luck[line] < 0.01 else pallets[line],
                "" if luck[line] < 0.04 else f"{paid[line]:.2f}",
            ]
        )
    return rows


def write_study(folder: Path, lines: int, town_count: int) -> None:
    """Write the tables of a study with four warehouses, fifteen candidates and five years."""
    by_name = {town.name: town for town in reversed(largest_towns(3000))}
    pallets = 6.5 * lines
    facilities: list[list[object]] = [
        ["Facility", "City", "State", "Open today", "Fixed cost", "Opening cost", "Closing cost", "Capacity"]
    ]
    for names, today, costs in ((WAREHOUSES, "yes", (9.5, 0, 4.5)), (CANDIDATES, "", (7.5, 14, 0))):
        amounts = [int(round(cost * pallets, -3)) for cost in costs]
        facilities += [[f"{n} DC", n, by_name[n].state, today, *amounts, round(0.5 * pallets)] for n in names]
    settings = {"Layout": "standard", "Currency": "$", "Distance unit": "miles", "Discount rate": "8%"}
    tables: dict[str, Sequence[Sequence[object]]] = {
        "Shipments": export(largest_towns(town_count), [by_name[name] for name in WAREHOUSES], lines),
        "Facilities": facilities,
        "Lanes": [["From", "To", "Unit cost", "Rate"], ["Facilities", "Customers", _UNIT_COST, _RATE]],
        "Production": [["Facility", "Unit cost"], ["Facilities", 0]],
        "Demand": [["Period", "Factor"], *([year, round(1.04**age, 3)] for age, year in enumerate(YEARS))],
        "Settings": [["Setting", "Value"], *settings.items(), ["Road factor", _ROAD_FACTOR]],
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)


def _miles(start: Town, end: Town) -> float:
    north, other_north, east = np.radians([start.latitude, end.latitude, start.longitude - end.longitude])
    cosine = np.sin(north) * np.sin(other_north) + np.cos(north) * np.cos(other_north) * np.cos(east)
    return float(_EARTH_RADIUS_MILES * np.arccos(min(cosine, 1.0)))


def measured(*arguments: str) -> str:
    """Run a command of cflp in a new process, and describe its time and whether it was proven."""
    began, before = perf_counter(), os.times()
    words = [sys.executable, "-m", "cflp_xl", *arguments, "--json"]
    result = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
    seconds, after = perf_counter() - began, os.times()
    processor = after.children_user + after.children_system - before.children_user - before.children_system
    proof = "proven" if result["proven"] else "not proven"
    return (
        f"{seconds:.1f} s ({processor:.1f} s of processor time, {result['seconds']:.1f} s solving), {proof}"
    )


def main(folder: Path) -> None:
    solve(Problem([[1.0]], [1.0], [1.0], [1.0]))  # So that compiling the solver is not timed.
    for lines, town_count, commands in STUDIES:
        tables = folder / str(lines)
        write_study(tables, lines, town_count)
        for command in commands:
            print(f"{lines:,} lines, {town_count:,} towns, {command}: {measured(command, str(tables))}")
        saved = measured(commands[-1], str(tables), "-o", str(folder / f"{lines}.xlsx"))
        print(f"    and saved, with a copy of the tables, in a new workbook: {saved}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else temporary))
