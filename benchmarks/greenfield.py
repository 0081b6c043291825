"""`cflp greenfield` from start to end, at its default time limit: python -m benchmarks.greenfield"""

import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.instances import DATA
from benchmarks.tables import Rows, main
from cflp_xl.places.gazetteer import gazetteer

QUESTIONS = ("--sites 5", "--sites 20", "--sites 100", "--distance 300 --level 95", "--average 100")


def weber() -> Rows:
    """TSPLIB's p654, beside the best known costs."""
    yield "Sites", "Cost", "Above the best known", "Seconds"
    with (DATA / "weber/best-known.csv").open() as file:
        for row in csv.DictReader(file):
            answer, seconds = _run(DATA / "weber/p654.csv", f"--sites {row['centres']}")
            above = round(answer["cost"] / float(row["best_known"]) - 1, 6) + 0.0
            yield row["centres"], f"{answer['cost']:,.2f}", f"{above:.4%}", f"{seconds:.1f}"


def towns() -> Rows:
    """The 10,000 largest towns of the US, by name and state, with their people as demand."""
    gazetteer()
    yield "Question", "Sites", "Average km", "Seconds"
    with tempfile.TemporaryDirectory() as folder:
        path = write_towns(Path(folder, "towns.csv"))
        for question in QUESTIONS:
            answer, seconds = _run(path, question)
            yield f"`{question}`", len(answer["centres"]), f"{answer['mean_distance']:.2f}", f"{seconds:.1f}"


def write_towns(path: Path) -> Path:
    """Write the US towns as a CSV file of customers, and return its path."""
    with (DATA / "geography/us.csv").open(encoding="utf-8") as file:
        rows = [
            (f"C{number}", town["name"], town["region"], town["population"])
            for number, town in enumerate(csv.DictReader(file), 1)
        ]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("Customer", "Town", "State", "Demand"), *rows])
    return path


def _run(path: Path, question: str) -> tuple[dict[str, Any], float]:
    """Run `cflp greenfield` with these flags, and return its JSON and its seconds."""
    command = [sys.executable, "-m", "cflp_xl", "greenfield", str(path), "--json", *question.split()]
    started = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return json.loads(done.stdout), time.perf_counter() - started


if __name__ == "__main__":
    main(__doc__, weber, towns)
