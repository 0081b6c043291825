"""How long the first solve after installing takes, beside a later one that loads compiled kernels.

python -m benchmarks.first_solve

Each solve is the command `cflp solve` on a sample workbook, in a new process. For the first solve, numba's
cache is an empty folder. The processor's seconds are given too, since other work on the computer does not
change them.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from time import perf_counter
from typing import Any, NamedTuple

from cflp_xl.excel.setup.templates import template
from cflp_xl.solvers import warm_up_every_engine

TARGET_RATIO = 5
SAMPLES = {"The sample": "CFLP.xlsm", "The network sample": "CFLP-network.xlsm"}


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float  # 0 on Windows, which does not count a child's.
    answer: dict[str, Any]


def solve(workbook: str, **environment: str) -> Run:
    """Solve a copy of a sample workbook in a new process, with these variables added to its environment."""
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "cflp_xl",
            "solve",
            shutil.copy(template(workbook), folder),
            "--json",
        ]
        began, cpu_before = perf_counter(), _children_cpu_seconds()
        output = subprocess.check_output(command, env=os.environ | environment, stderr=subprocess.DEVNULL)
        return Run(perf_counter() - began, _children_cpu_seconds() - cpu_before, json.loads(output))


def _children_cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def is_same_plan(first: Run, later: Run) -> bool:
    """Return whether both runs proved the same cost with the same open sites."""
    return (
        first.answer["status"] == later.answer["status"] == "optimal"
        and first.answer["open_sites"] == later.answer["open_sites"]
        and abs(first.answer["cost"] - later.answer["cost"]) <= 1e-9 * abs(later.answer["cost"])
    )


def main() -> None:
    warm_up_every_engine()
    print("| Problem | First solve (CPU) | A later one (CPU) | Ratio | Target | Met | Same proven plan |")
    print("|---|---|---|---|---|---|---|")
    for name, workbook in SAMPLES.items():
        with tempfile.TemporaryDirectory() as empty_cache:
            first = solve(workbook, NUMBA_CACHE_DIR=empty_cache)
        later = solve(workbook)
        ratio = first.seconds / later.seconds
        cells = [
            name,
            *(f"{run.seconds:.1f} s ({run.cpu_seconds:.1f} s)" for run in (first, later)),
            f"{ratio:.1f}",
            str(TARGET_RATIO),
            "yes" if ratio <= TARGET_RATIO else "no",
            "yes" if is_same_plan(first, later) else "no",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
