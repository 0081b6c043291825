"""The paper's full experiment: its time against the target, and its tables beside the paper's.

    python -m benchmarks.experiment [--seed N] [--optimum-seconds S]

The time is that of a whole `cflp experiment` process, with its workbook, once the solver is compiled.
With --optimum-seconds each of the 135 large optima is also sought, which may take 135 times that long.
"""

import argparse
import math
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Sequence
from time import perf_counter

from cflp_xl.analysis import published
from cflp_xl.analysis.experiment import Design, Experiment, run_experiment
from cflp_xl.analysis.generate import generate
from cflp_xl.analysis.trials import Summary, summarise
from cflp_xl.solvers import solve

TARGET_SECONDS = 20


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print()


def percent(value: float | None) -> str:
    return "not known" if value is None else f"{value:.2f}%"


def timing(result: Experiment) -> None:
    """Print the time of the whole command, and the slowest run of each method beside the paper's."""
    with tempfile.TemporaryDirectory() as folder:
        began = perf_counter()
        command = [sys.executable, "-m", "cflp_xl", "experiment", "--seed", str(result.design.seed)]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        seconds = perf_counter() - began
    large = summarise(result.large)
    verdict = "met" if seconds < TARGET_SECONDS else "missed"
    rows = [("the whole command", f"{seconds:.1f} s", f"target: under {TARGET_SECONDS} s, {verdict}")]
    for method, (ours, theirs) in enumerate(zip(large.most_seconds, published.MOST_SECONDS, strict=True), 1):
        rows.append((f"slowest run of Method {method}", f"{ours:.3f} s", f"the paper: {theirs:,} s"))
    table(("Time", "Measured", "Beside"), rows)


def small_part(small: Summary) -> None:
    """Print how the methods did against the optimum on the small instances, beside the paper's figures."""
    rows: list[Sequence[object]] = [
        (f"Method {method}", small.agree, rating.optimal, percent(rating.mean), percent(rating.least))
        for method, rating in enumerate(small.ratings, 1)
    ]
    efficiencies = (
        f"{each}%" for each in (published.SMALL_MEAN_EFFICIENCY, published.SMALL_LEAST_EFFICIENCY)
    )
    rows.append(("The paper, both", published.SMALL_AGREE, published.SMALL_OPTIMAL, *efficiencies))
    table(("Of 30", "Methods agree", "Optimal", "Mean efficiency", "Least efficiency"), rows)


def large_part(groups: dict[tuple[int, float], Summary]) -> None:
    """Print Method 1 against Method 2 on the large instances, with the paper's figures in brackets."""
    rows = []
    for (kind, ratio), ours in groups.items():
        theirs = published.TABLE_2[kind, ratio]
        wins = (f"{mine} ({printed})" for mine, printed in zip(ours.wins, theirs, strict=False))
        ratios = f"{percent(ours.mean_ratio)} ({percent(theirs.mean_ratio)})"
        rows.append((kind, f"{ratio:g}", *wins, ratios, percent(ours.largest_difference), ours.test.verdict))
    header = ("Method 1 better", "Method 2 better", "Mean cost ratio", "Largest difference", "Paired t test")
    table(("Type", "Ratio", *header), rows)


def moves(result: Experiment) -> None:
    """Print how many moves of each kind Method 2 made.

    Only an add or an interchange can part the two methods here.
    """
    design, kinds = result.design, ("drop", "add", "interchange")
    counts = {kind: Counter[str]() for kind in design.large_types}
    for trial in result.large:
        problem = generate(
            design.large_sites, design.large_customers, trial.capacity_ratio, trial.kind, trial.seed
        )
        counts[trial.kind].update(move.kind for move in solve(problem, "method2").moves)
    rows = ((f"Type {kind}", *(count[move] for move in kinds)) for kind, count in counts.items())
    table(("Method 2's moves", "Drops", "Adds", "Interchanges"), rows)


def against_optima(groups: dict[tuple[int, float], Summary], large: Summary) -> None:
    """Print the methods' efficiencies on the large instances, against the optima or their lower bounds."""

    def figures(each: Summary) -> list[str]:
        cells = [f"{each.proven} of {each.instances}"]
        for value in (value for rating in each.ratings for value in (rating.mean, rating.least)):
            exact = value is None or each.proven == each.instances
            cells.append(percent(value) if exact else f"at least {math.floor((value or 0) * 100) / 100:.2f}%")
        return [*cells, percent(each.ratings[1].mean_at_most)]

    header = [f"Method {method} {what}" for method in (1, 2) for what in ("mean", "least")]
    rows = [(str(kind), f"{ratio:g}", *figures(each)) for (kind, ratio), each in groups.items()]
    table(
        ("Type", "Ratio", "Optima proven", *header, "Method 2 mean at most"),
        [*rows, ("All", "", *figures(large))],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--optimum-seconds", type=float, default=0.0)
    result = run_experiment(Design(**vars(parser.parse_args())))
    groups = {key: summarise(trials) for key, trials in result.groups().items()}
    timing(result)
    small_part(summarise(result.small))
    large_part(groups)
    moves(result)
    if result.design.optimum_seconds:
        against_optima(groups, summarise(result.large))


if __name__ == "__main__":
    main()
