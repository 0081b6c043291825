"""Reading a saved workbook and writing the result sheets into it, beside plain openpyxl.

    python -m benchmarks.writing

Each figure is the best of three fresh processes, and leaves out their imports and the solve. openpyxl
loads the workbook, adds the same cells without styles or charts, and saves it. Memory is the process's
peak, which Windows does not report.
"""

import shutil
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import openpyxl

from cflp_xl.actions.solving import solved
from cflp_xl.analysis.generate import generate
from cflp_xl.files.read import read_dataset
from cflp_xl.files.write import write_pages
from cflp_xl.model import Problem, Solution
from cflp_xl.reading.dataset import Dataset
from cflp_xl.reports.inputs.simple_layout import input_page

# Sites and customers, and the targets in seconds and megabytes.
SIZES = ((100, 250, 0.5, None), (250, 500, None, None), (500, 1000, None, None), (1000, 1000, 8.0, 500))
REPEATS = 3


class Figures(NamedTuple):
    seconds: float
    writing: float
    megabytes: float


def problem_of(m: int, n: int) -> Problem:
    return generate(m, n, 4, 1, 0)


def make_workbook(path: Path, m: int, n: int) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Data")
    for row in input_page(problem_of(m, n)).rows:
        sheet.append(row)
    book.save(path)


def any_plan(problem: Problem) -> Solution:
    """A feasible plan that needs no solve: sites are filled in turn, which uses as many lanes as a solved
    plan.
    """
    held, needed = (
        np.concatenate([[0], np.cumsum(amounts)]) for amounts in (problem.capacities, problem.demands)
    )
    flows = np.maximum(np.minimum.outer(held[1:], needed[1:]) - np.maximum.outer(held[:-1], needed[:-1]), 0)
    return Solution(problem, np.asarray(flows.any(axis=1)), flows, "auto", 0.0)


def ours(path: Path, m: int, n: int) -> Figures:
    """Measure our reading of the workbook and writing of the result sheets."""
    plan = any_plan(problem_of(m, n))
    started = perf_counter()
    dataset = read_dataset([path])
    assert isinstance(dataset, Dataset)
    read = perf_counter()
    write_pages(path, solved(plan, dataset).pages)
    ended = perf_counter()
    if not np.allclose(dataset.problem.costs, plan.problem.costs):
        raise SystemExit("The costs were misread.")
    return Figures(ended - started, ended - read, peak_megabytes())


def plain_openpyxl(path: Path, m: int, n: int) -> Figures:
    """Measure openpyxl loading the workbook, adding the same cells and saving it."""
    plan = any_plan(problem_of(m, n))
    pages = [page for page in solved(plan, Dataset(plan.problem)).pages if not page.if_present]
    started = perf_counter()
    book = openpyxl.load_workbook(path)
    read = perf_counter()
    for page in pages:
        sheet = book.create_sheet(page.name)
        for row in page.rows:
            sheet.append(row)
    book.save(path)
    ended = perf_counter()
    return Figures(ended - started, ended - read, peak_megabytes())


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return float("nan")
    import resource

    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


def in_fresh_process(work: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def best(work: Callable[[Path, int, int], Figures], original: Path, m: int, n: int) -> Figures:
    """The quickest of several runs, each in a fresh process and on a fresh copy of the workbook."""
    copies = (Path(shutil.copy(original, original.with_name("copy.xlsx"))) for _ in range(REPEATS))
    runs: list[Figures] = [in_fresh_process(work, copy, m, n) for copy in copies]
    return min(runs)


def verdict(figures: Figures, seconds: float | None, megabytes: float | None) -> str:
    """Whether the figures meet the targets for time and memory, where there are any."""
    targets = ((figures.seconds, seconds, "s"), (figures.megabytes, megabytes, "MB"))
    return "; ".join(
        f"{most:g} {unit}: {'met' if used <= most else 'MISSED'}" for used, most, unit in targets if most
    )


def main() -> None:
    print(
        "| Size | Read and write | Of that, write | Memory | openpyxl | Its memory | Times faster | Target |"
    )
    print("|---|---|---|---|---|---|---|---|")
    lanes, times = [], []
    with tempfile.TemporaryDirectory() as folder:
        for m, n, seconds, megabytes in SIZES:
            path = Path(folder) / "data.xlsx"
            in_fresh_process(make_workbook, path, m, n)
            figures, peer = best(ours, path, m, n), best(plain_openpyxl, path, m, n)
            cells = (
                f"{m} x {n}",
                f"{figures.seconds:.2f} s",
                f"{figures.writing:.2f} s",
                f"{figures.megabytes:.0f} MB",
                f"{peer.seconds:.2f} s",
                f"{peer.megabytes:.0f} MB",
                f"{peer.seconds / figures.seconds:.1f}",
                verdict(figures, seconds, megabytes),
            )
            print(f"| {' | '.join(cells)} |", flush=True)
            lanes.append(m * n)
            times.append(figures.seconds)
    power = np.polyfit(np.log(lanes), np.log(times), 1)[0]
    growth = "met" if power <= 1 else "MISSED"
    print(f"\nTime grows as lanes to the power {power:.2f}. Target, at most 1: {growth}.")


if __name__ == "__main__":
    main()
