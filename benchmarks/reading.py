"""Finding and reading a problem in each kind of file.

    python -m benchmarks.reading [--beside FOLDER] [--large]

--beside times another checkout of the project on the same files. --large adds 10 million lanes, which take
minutes and gigabytes. Each figure is the best of three fresh processes, without their imports. Memory is the
process's peak. benchmarks.writing adds the writing.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import xlsxwriter

from cflp_xl.model.arrays import Floats

SIZES, LARGE, LOCATED = ((100, 250), (1000, 1000)), (1000, 10_000), (100, 100_000)
# It uses public names alone, so that it runs in any checkout.
TIMED = """
import re, sys, time
import cflp_xl
read = cflp_xl.read
started = time.perf_counter()
problem = read(sys.argv[1])
seconds = time.perf_counter() - started
peak = re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1]
print(seconds, int(peak) / 1024, problem.costs.sum())
"""

Rows = Iterable[list[object]]


def costs_of(m: int, n: int) -> Floats:
    return np.round(np.random.default_rng(0).uniform(1, 100, (m, n)), 4)


def block(m: int, n: int) -> Iterator[list[object]]:
    """The rows of a problem in one block: a cost matrix with capacities and demands at its edges."""
    yield [None, *(f"Customer {j}" for j in range(n)), "Fixed cost", "Capacity"]
    for i, row in enumerate(costs_of(m, n)):
        yield [f"Site {i}", *row.tolist(), 1000 + i, 5000]
    yield ["Demand", *[10] * n]


def lanes(m: int, n: int) -> Iterator[list[object]]:
    yield ["From", "To", "Cost"]
    for i, row in enumerate(costs_of(m, n)):
        yield from ([f"Site {i}", f"Customer {j}", cost] for j, cost in enumerate(row.tolist()))


def points(count: int) -> Floats:
    return np.round(np.random.default_rng(count).uniform(0, 1000, (count, 2)), 3)


def save(path: Path, sheets: dict[str, Rows]) -> Path:
    """Save the sheets as a workbook if the path has a suffix, and otherwise as a folder of CSV files."""
    if path.suffix:
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
        return path
    path.mkdir()
    for name, rows in sheets.items():
        with (path / f"{name}.csv").open("w", newline="") as stream:
            csv.writer(stream).writerows(rows)
    return path


def listed(m: int, n: int) -> dict[str, Rows]:
    """The sheets of a problem whose costs are a list of lanes."""
    return {
        "lanes": lanes(m, n),
        "sites": ([row[0] or "Site", *row[-2:]] for row in block(m, n) if row[0] != "Demand"),
        "customers": [["Customer", "Demand"], *([f"Customer {j}", 10] for j in range(n))],
    }


def located(m: int, n: int) -> dict[str, Rows]:
    """The sheets of a problem whose costs come from coordinates and a rate."""
    sites, customers = (enumerate(points(count).tolist()) for count in (m, n))
    return {
        "Sites": [["Site", "X", "Y", "Fixed cost"], *([f"Site {i}", *at, 1000] for i, at in sites)],
        "Customers": [["Customer", "X", "Y", "Demand"], *([f"Customer {j}", *at, 10] for j, at in customers)],
        "Settings": [["Rate", 1]],
    }


def inputs(folder: Path, sizes: Iterable[tuple[int, int]]) -> Iterator[tuple[str, str, Path, float]]:
    """Write each input, and yield its kind, its size, its path and the sum of its costs."""
    for m, n in sizes:
        size, total = f"{m:,} x {n:,}", costs_of(m, n).sum()
        yield "xlsx, one block", size, save(folder / f"{n}.xlsx", {"Data": block(m, n)}), total
        yield "CSV, one block", size, save(folder / f"block {n}", {"data": block(m, n)}), total
        yield "CSV, a list of lanes", size, save(folder / f"lanes {n}", listed(m, n)), total
    m, n = LOCATED
    total = sum(np.hypot(*(points(n) - site).T).sum() for site in points(m))
    for kind, name in (("xlsx", "located.xlsx"), ("CSV", "located")):
        yield f"{kind}, coordinates", f"{m:,} x {n:,}", save(folder / name, located(m, n)), total


def timed(checkout: Path, path: Path, total: float) -> tuple[float, float]:
    """The seconds and peak megabytes that a checkout takes to read the input, in a fresh process."""
    command = [sys.executable, "-c", TIMED, str(path)]
    seconds, megabytes, found = map(float, subprocess.check_output(command, cwd=checkout).split())
    if not np.isclose(found, total, rtol=1e-9):
        raise SystemExit("The costs were misread.")
    return seconds, megabytes


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--beside", type=Path)
    parser.add_argument("--large", action="store_true")
    given = parser.parse_args()
    checkouts, headers = [Path(__file__).parents[1]], ["File", "Size", "Seconds", "MB"]
    if given.beside:
        checkouts.append(given.beside)
        headers += ["Beside, s", "Times faster"]
    sizes = [*SIZES, LARGE] if given.large else SIZES
    print(f"| {' | '.join(headers)} |\n{'|---' * len(headers)}|")
    with tempfile.TemporaryDirectory() as folder:
        for kind, size, path, total in inputs(Path(folder), sizes):
            runs = [[timed(checkout, path, total) for checkout in checkouts] for _ in range(3)]
            (seconds, megabytes), *others = map(min, zip(*runs, strict=True))
            beside = [f"{other:.2f} | {other / seconds:.1f}" for other, _ in others]
            print(
                f"| {' | '.join([kind, size, f'{seconds:.2f}', f'{megabytes:.0f}', *beside])} |", flush=True
            )


if __name__ == "__main__":
    main()
