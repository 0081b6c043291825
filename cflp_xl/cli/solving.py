"""`cflp solve`, `cflp compare` and `cflp inspect`."""

import argparse
from contextlib import suppress
from functools import partial
from typing import Any

from cflp_xl.cli.common import (
    BAD_INPUT,
    SOLVED,
    Subparsers,
    add_input_arguments,
    add_reading_arguments,
    read_inputs,
    run_action,
    show,
)


def register(subparsers: Subparsers) -> None:
    """Add the three subcommands and their flags."""
    solve = subparsers.add_parser(
        "solve",
        help="find which sites to open and who ships to whom",
        description="Find the cheapest plan, and print it. A workbook also gains sheets whose names "
        "begin with CFLP, and nothing else in it changes. Ctrl-C stops the search and keeps the best plan.",
    )
    solve.add_argument(
        "--method",
        metavar="M",
        help="auto, method1, method2, both, exhaustive or milp (default: the workbook's setting, or auto)",
    )
    solve.add_argument(
        "--gap",
        type=_share,
        metavar="G",
        help="end the search once the plan is proven within this share of the best, such as 0.01 or 1%% "
        "(default: the setting Gap, or 0)",
    )
    solve.add_argument(
        "--map-period",
        metavar="PERIOD",
        help="for the standard tables, the period on the map (default: the setting Map period, or the last)",
    )
    compare = subparsers.add_parser(
        "compare",
        help="set the paper's two methods beside the best plan",
        description="Solve with Method 1, Method 2 and auto, and show them side by side. "
        "A workbook also gains the sheet CFLP Compare.",
    )
    add_input_arguments(solve)
    add_input_arguments(compare)
    solve.set_defaults(run=partial(run_action, "solve", read=_read_for_solve))
    compare.set_defaults(run=partial(run_action, "compare"))
    inspect = subparsers.add_parser(
        "inspect",
        help="show how the inputs are read, and solve nothing",
        description="Show how each table and column of the input is interpreted, then any warnings "
        "and what would stop a solve. Correct a line with --use or --scale. No file is changed.",
    )
    add_reading_arguments(inspect)
    inspect.set_defaults(run=_inspect)


def _share(text: str) -> float:
    """Parse a share from 0 up to 1, which may be written as a percentage."""
    with suppress(ValueError):
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if 0 <= share < 1:
            return share
    raise argparse.ArgumentTypeError(f"{text} is not a share below 1, such as 0.01 or 1%")


def _read_for_solve(arguments: argparse.Namespace) -> Any:
    """Read INPUT, and apply --gap and --map-period."""
    from cflp_xl.actions.solving import with_solve_flags

    return with_solve_flags(read_inputs(arguments), gap=arguments.gap, map_period=arguments.map_period)


def _inspect(arguments: argparse.Namespace) -> int:
    """Print how the input is read. --strict changes only the exit code, so the whole Reading is shown."""
    from cflp_xl.actions.inspection import inspect

    strict, arguments.strict = arguments.strict, False
    outcome = inspect(partial(read_inputs, arguments))
    show(outcome, arguments.json)
    return BAD_INPUT if strict and (outcome.data["warnings"] or outcome.data["faults"]) else SOLVED
