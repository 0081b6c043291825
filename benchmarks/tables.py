"""What the solver's benchmarks share: a timed solve, and a command that prints parts as tables."""

import argparse
import time
from collections.abc import Callable, Iterator

from cflp_xl import Problem, Solution, solve
from cflp_xl.solvers import warm_up

Rows = Iterator[tuple[object, ...]]


def timed_solve(problem: Problem, time_limit: float) -> tuple[Solution, float]:
    """Solve by `auto`, and return the plan and the seconds that it took."""
    started = time.perf_counter()
    return solve(problem, time_limit=time_limit), time.perf_counter() - started


def gap(plan: Solution) -> str:
    """The plan's optimality gap as a percentage, or "proven"."""
    assert plan.lower_bound is not None
    return "proven" if plan.status == "optimal" else f"{1 - plan.lower_bound / plan.cost:.3%}"


def show(rows: Rows) -> None:
    """Print rows as a Markdown table, of which the first is the header."""
    for number, row in enumerate(rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
        if number == 0:
            print("|---" * len(row) + "|")


def main(description: str, *every: Callable[[], Rows]) -> None:
    """Run the parts named on the command line, or all of them.

    A part is a function that yields a table's rows.
    """
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; all by default")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    warm_up(print)
    for name in arguments.parts or parts:
        print(f"\n{name}: {parts[name].__doc__}\n")
        show(parts[name]())
