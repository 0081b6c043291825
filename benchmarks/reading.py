"""Finding and reading a problem in each kind of file, beside merely fetching its cells with plain openpyxl.

    python -m benchmarks.reading           sizes up to 1000 x 1000
    python -m benchmarks.reading --large   also 10 million lanes, which takes minutes and gigabytes

Each figure is the best of three fresh processes (one, for the large size), without their imports.
openpyxl runs in its read-only mode. Memory is the process's peak. benchmarks.writing adds the writing,
which the targets include.
"""

import csv
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

import numpy as np
import openpyxl
import xlsxwriter

from benchmarks.writing import in_fresh_process, peak_megabytes
from cflp_xl.files.read import read
from cflp_xl.model.arrays import Floats

# Sites and customers, and the targets in seconds and megabytes.
SIZES = ((100, 250, 0.5, None), (300, 600, None, None), (1000, 1000, 8.0, 500))
LARGE = (1000, 10_000, None, None)
KINDS = {"xlsx, one block": "block.xlsx", "CSV, one block": "block.csv", "CSV, a list of lanes": "lanes"}


def costs_of(m: int, n: int) -> Floats:
    return np.round(np.random.default_rng(0).uniform(1, 100, (m, n)), 4)


def block(m: int, n: int) -> Iterator[list[object]]:
    yield [None, *(f"Customer {j}" for j in range(n)), "Fixed cost", "Capacity"]
    for i, row in enumerate(costs_of(m, n)):
        yield [f"Site {i}", *row.tolist(), 1000 + i, 5000]
    yield ["Demand", *[10] * n]


def lanes(m: int, n: int) -> Iterator[list[object]]:
    yield ["From", "To", "Cost"]
    for i, row in enumerate(costs_of(m, n)):
        yield from ([f"Site {i}", f"Customer {j}", cost] for j, cost in enumerate(row.tolist()))


def make(path: Path, m: int, n: int) -> None:
    if path.suffix == ".xlsx":
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(block(m, n)):
                sheet.write_row(number, 0, row)
        return
    tables = {path: block(m, n)}
    if not path.suffix:
        path.mkdir(exist_ok=True)
        tables = {
            path / "lanes.csv": lanes(m, n),
            path / "sites.csv": ([row[0] or "Site", *row[-2:]] for row in block(m, n) if row[0] != "Demand"),
            path / "customers.csv": iter(
                [["Customer", "Demand"], *([f"Customer {j}", 10] for j in range(n))]
            ),
        }
    for file, rows in tables.items():
        with file.open("w", newline="") as stream:
            csv.writer(stream).writerows(rows)


def ours(path: Path, m: int, n: int) -> tuple[float, float]:
    started = perf_counter()
    problem = read(path)
    figures = perf_counter() - started, peak_megabytes()
    if not np.array_equal(problem.costs, costs_of(m, n)):
        raise SystemExit("The costs were misread.")
    return figures


def plain_openpyxl(path: Path) -> float:
    started = perf_counter()
    list(openpyxl.load_workbook(path, read_only=True, data_only=True).worksheets[0].values)
    return perf_counter() - started


def main() -> None:
    print("| File | Size | Read | Memory | openpyxl | Times faster | Target |\n|---|---|---|---|---|---|---|")
    sizes = [*SIZES, *[LARGE] * ("--large" in sys.argv)]
    growth = []
    with tempfile.TemporaryDirectory() as folder:
        for kind, name in KINDS.items():
            path, times = Path(folder) / name, []
            for size in sizes:
                m, n, most_seconds, most_megabytes = size
                repeats = range(1 if size == LARGE else 3)
                in_fresh_process(make, path, m, n)
                seconds, megabytes = min(in_fresh_process(ours, path, m, n) for _ in repeats)
                beside = ["", ""]
                if path.suffix == ".xlsx":
                    peer = min(in_fresh_process(plain_openpyxl, path) for _ in repeats)
                    beside = [f"{peer:.2f} s", f"{peer / seconds:.1f}"]
                targets = "; ".join(
                    f"{most:g} {unit}: {'met' if used <= most else 'MISSED'}"
                    for used, most, unit in ((seconds, most_seconds, "s"), (megabytes, most_megabytes, "MB"))
                    if most
                )
                cells = [kind, f"{m} x {n}", f"{seconds:.2f} s", f"{megabytes:.0f} MB", *beside, targets]
                print(f"| {' | '.join(cells)} |", flush=True)
                times.append(seconds)
            power = np.polyfit(np.log([m * n for m, n, *_ in sizes]), np.log(times), 1)[0]
            growth.append(f"{power:.2f} ({kind})")
    print(f"\nTime grows as lanes to the power {', '.join(growth)}. The target is 1 at most.")


if __name__ == "__main__":
    main()
