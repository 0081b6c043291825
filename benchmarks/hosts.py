"""How long a click and a formula take in LibreOffice, from the mouse to the drawn sheets.

python -m benchmarks.hosts
"""

import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import perf_counter

from cflp_xl.excel.setup.templates import template
from cflp_xl.solvers import warm_up
from tests.excel.calc.office import Office, available
from tests.excel.cases import beside

REPEATS = 3


def timed(work: Callable[[], object]) -> float:
    began = perf_counter()
    work()
    return perf_counter() - began


def click(calc: Office) -> tuple[float, float]:
    """Click Solve. Returns the seconds of the whole click, and those that the solver reports."""
    whole = timed(lambda: calc.click("Solve"))
    return whole, beside(calc.values("CFLP Results"), "Seconds")


def formula(calc: Office, number: int) -> float:
    """The seconds that a formula takes.

    Each `number` gives another time limit, so that no answer is remembered.
    """
    text = f'=CFLP_COST(Costs;Capacities;Demands;FixedCosts;"auto";{10 + number})'
    whole = timed(lambda: calc.type("Start", "H1", text))
    calc.clear("Start", "H1")
    return whole


def main() -> None:
    if not available():
        sys.exit("This needs LibreOffice Calc and its Python bindings.")
    warm_up()
    with tempfile.TemporaryDirectory() as folder, Office(Path(folder)) as calc:
        calc.point_at(sys.executable)
        calc.open(shutil.copyfile(template("CFLP.xlsm"), Path(folder, "plan.xlsm")))
        small = [click(calc)[0] for _ in range(REPEATS)]
        typed = [formula(calc, number) for number in range(REPEATS)]
        calc.put("Study", "B5:B6", [[100], [250]])
        calc.put("Settings", "B6", [[1]])
        calc.click("Generate", answer="Yes")
        large = [whole - solving for whole, solving in (click(calc) for _ in range(REPEATS))]
    print(f"| In LibreOffice | Median of {REPEATS} | Slowest | Target | Met |\n|---|---|---|---|---|")
    for work, times, target in [
        ("Solve on the sample", small, 3),
        ("Solve at 100 x 250, without the solver's own time", large, 6),
        ("A formula on the sample", typed, None),
    ]:
        verdict = f"{target} s | {'yes' if max(times) < target else 'no'}" if target else " | "
        print(f"| {work} | {median(times):.2f} s | {max(times):.2f} s | {verdict} |")


if __name__ == "__main__":
    main()
