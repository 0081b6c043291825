"""Whole commands beside those of another checkout, in turns and in one run.

    python -m benchmarks.commands_beside FOLDER

Each time is the best of three fresh processes. Every run gets a fresh copy of its input.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import places, reading, writing
from benchmarks.instances import DATA
from benchmarks.tables import Rows, show

_TURNS = 3
_NAMES = 10_000


def _commands(folder: Path, other_checkout: Path) -> Iterator[tuple[str, list[str], Path | None]]:
    """Write the inputs, and yield for each command its title, its words and its input."""
    yield "Solve the sample", ["solve"], other_checkout / "workbook/CFLP.xlsm"
    yield "The paper's experiment", ["experiment"], None
    yield "Greenfield on p654", ["greenfield", "--sites", "10"], DATA / "weber/p654.csv"
    for m, n in (100, 250), (500, 1000):
        writing.make_workbook(folder / f"{n}.xlsx", m, n)
        yield f"Read and write {m} x {n}", ["solve", "--method", "method2"], folder / f"{n}.xlsx"
    lanes = reading.save(folder / "lanes", reading.listed(200, 1000))
    yield "200,000 lanes, saved as a workbook", ["solve", "--method", "method2", "-o", "OUTPUT"], lanes
    for title in places.write_all(folder, _NAMES):
        yield f"{_NAMES:,} customers: {title}", ["solve", "--json"], folder / title


def _seconds(checkout: Path, words: list[str], source: Path | None) -> float:
    """Time one command of a checkout. The word OUTPUT stands for a new workbook."""
    with tempfile.TemporaryDirectory() as scratch:
        words = [str(Path(scratch, "plan.xlsx")) if word == "OUTPUT" else word for word in words]
        if source is not None:
            copy = shutil.copytree if source.is_dir() else shutil.copy
            words.append(str(copy(source, Path(scratch, source.name))))
        started = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "cflp_xl", *words], cwd=checkout, check=True, capture_output=True
        )
        return time.perf_counter() - started


def _compare(other_checkout: Path) -> Rows:
    yield "Command", "Ours, s", "Beside, s", "Share of its time"
    checkouts = Path(__file__).parents[1], other_checkout
    with tempfile.TemporaryDirectory() as folder:
        for title, words, source in _commands(Path(folder), other_checkout):
            turns = [[_seconds(checkout, words, source) for checkout in checkouts] for _ in range(_TURNS)]
            ours, theirs = map(min, zip(*turns, strict=True))
            yield title, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    show(_compare(parser.parse_args().folder))
