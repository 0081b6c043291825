"""How much a workbook's unrelated sheets slow a solve.

    python -m benchmarks.unrelated_sheets [--beside FOLDER]

A problem of the sample workbook's size is solved alone, and then beside thirty small unrelated sheets.
--beside times another checkout of the project on the same files. Each figure is the least processor time of
five fresh processes that run `cflp solve`, with their imports, as a click on Solve has them.
"""

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.reading import Rows, block, save

SHEETS, RUNS = 30, 5
HEADERS = (
    ("Employee", "Grade", "Salary", "Bonus", "Holidays"),
    ("Account", "Jan", "Feb", "Mar", "Apr", "May", "Jun"),
    ("Task", "Owner", "Hours", "Done %"),
)


def unrelated_sheets(count: int = SHEETS) -> dict[str, Rows]:
    """Sheets with a title, a table of twenty rows, and two single figures under it."""
    random = np.random.default_rng(0)
    sheets: dict[str, Rows] = {}
    for number in range(count):
        headers = HEADERS[number % len(HEADERS)]
        values = random.integers(1, 1000, (20, len(headers) - 1)).tolist()
        body = [[f"{headers[0]} {number}-{row}", *cells] for row, cells in enumerate(values)]
        figures: list[list[object]] = [["Checked", 3], ["Version", 7]]
        sheets[f"Other {number}"] = [[f"Overview {number}"], [], list(headers), *body, [], *figures]
    return sheets


def seconds_to_solve(checkout: Path, workbook: Path) -> float:
    """The processor time of one solve, on a fresh copy of the workbook."""
    copy = shutil.copyfile(workbook, workbook.with_stem("copy"))
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "cflp_xl", "solve", str(copy)]
    subprocess.run(command, cwd=checkout, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--beside", type=Path)
    beside = parser.parse_args().beside
    checkouts = {"This": Path(__file__).parents[1]}
    if beside:
        checkouts["Beside"] = beside
    print(f"| Checkout | Alone, s | With {SHEETS} other sheets, s | Times as long |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        alone = save(Path(folder, "alone.xlsx"), {"Data": block(10, 25)})
        crowded = save(Path(folder, "crowded.xlsx"), {"Data": block(10, 25), **unrelated_sheets()})
        for name, checkout in checkouts.items():
            runs = [[seconds_to_solve(checkout, book) for book in (alone, crowded)] for _ in range(RUNS)]
            quick, slow = np.min(runs, axis=0)
            print(f"| {name} | {quick:.2f} | {slow:.2f} | {slow / quick:.2f} |", flush=True)


if __name__ == "__main__":
    main()
