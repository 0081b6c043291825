"""What the subcommands share: reading INPUT, showing and saving an Outcome, and the exit codes.

A subcommand may simply raise. `main` prints the message and chooses the exit code.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from cflp_xl.cli.terminal import progress, say, warn

if TYPE_CHECKING:
    from cflp_xl.cells.page import Outcome
    from cflp_xl.reading.dataset import Dataset
    from cflp_xl.reading.options import ReadOptions
    from cflp_xl.reading.pipeline import Assembler

__all__ = ["Subparsers", "add_input_arguments", "complain", "progress", "run_action", "say", "show", "warn"]

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

SOLVED, FAILED, BAD_INPUT, INFEASIBLE = 0, 1, 2, 3


def add_input_arguments(
    parser: argparse.ArgumentParser, time_help: str = "the most seconds to spend"
) -> None:
    """The arguments that `run_action` reads."""
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        help="write data and results to this .xlsx or .xlsm, and leave INPUT as it is",
    )
    parser.add_argument(
        "--time-limit", type=float, metavar="S", help=f"{time_help} (default: the workbook's setting, or 10)"
    )
    add_reading_arguments(parser)


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments that `read_inputs` reads, and --json."""
    parser.add_argument(
        "inputs",
        nargs="+",
        type=Path,
        metavar="INPUT",
        help="a workbook, CSV files or their folder, or OR-Library text",
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    reading = parser.add_argument_group(
        "reading", "The data is found without these. A RANGE is like Sheet1!B2:I7, or a name in the workbook."
    )
    reading.add_argument(
        "--use",
        action="append",
        default=[],
        type=_pair,
        metavar="RANGE=ROLE",
        help="read a range as cost, capacity, demand, ignore or any other role; cflp inspect lists the "
        "ranges",
    )
    reading.add_argument(
        "--scale",
        action="append",
        default=[],
        type=_factor,
        metavar="ROLE=N",
        help='multiply the numbers of a role or a range, as in "fixed cost=1000"',
    )
    reading.add_argument("--strict", action="store_true", help="stop at a warning, with exit code 2")
    reading.add_argument("--costs", metavar="RANGE", help="the cost per unit on each lane")
    reading.add_argument("--capacities", metavar="RANGE", help="the most that each site can ship")
    reading.add_argument("--demands", metavar="RANGE", help="what each customer needs")
    reading.add_argument("--fixed-costs", metavar="RANGE", help="the cost of opening each site")
    reading.add_argument(
        "--capacity",
        type=amount,
        metavar="N",
        help="one capacity for all sites, as OR-Library's capa to capc need",
    )
    reading.add_argument(
        "--whole-demand",
        action="store_true",
        help="each cost covers all of a customer's demand, not one unit",
    )
    reading.add_argument(
        "--decimal",
        choices=("point", "comma"),
        help="the decimal mark, where text such as 1.234 could be either",
    )
    reading.add_argument(
        "--encoding", metavar="NAME", help="of CSV files, such as cp1251, if it is guessed wrongly"
    )


def _pair(text: str) -> tuple[str, str]:
    before, sign, after = text.rpartition("=")
    if not (sign and before.strip() and after.strip()):
        raise argparse.ArgumentTypeError(f"{text} needs something on each side of an equals sign")
    return before.strip(), after.strip()


def _factor(text: str) -> tuple[str, float]:
    role, times = _pair(text)
    with suppress(ValueError):
        if 0 < float(times) < float("inf"):
            return role, float(times)
    raise argparse.ArgumentTypeError(f"{times} is not a number above 0")


def amount(text: str) -> float:
    """A flag's number, 0 or more."""
    if not float(text) >= 0:
        raise argparse.ArgumentTypeError(f"{text} is not a number of 0 or more")
    return float(text)


def run_action(
    action: str,
    arguments: argparse.Namespace,
    read: Callable[[argparse.Namespace], Dataset] | None = None,
    then: Callable[[Outcome], None] | None = None,
) -> int:
    """Read INPUT, do an action, save its sheets and print it. `read` and `then` are a command's own steps."""
    from cflp_xl.actions import dispatch
    from cflp_xl.cli.destination import Destination

    settings = _settings(arguments)
    destination = Destination(arguments.inputs, arguments.output)
    try:
        with progress() as report:
            dataset = replace((read or read_inputs)(arguments), **settings)
            destination.forewarn()
            outcome = dispatch.run_on(action, dataset, report)
    except Exception as error:
        code = complain(error)
        failed = dispatch.failure(action, error)
        destination.withdraw(failed.pages, failed.inputs)
        return code
    try:
        saved = destination.save(outcome.pages, dataset, outcome.inputs)
    finally:  # A plan that cannot be saved is still shown.
        show(outcome, arguments.json)
    if saved:
        warn(saved if arguments.json else f"\n{saved}")
    if then:
        then(outcome)
    return SOLVED


def show(outcome: Outcome, as_json: bool = False) -> None:
    """Print an outcome. JSON is plain ASCII, so it is the same in every encoding."""
    say(json.dumps(outcome.data, allow_nan=False) if as_json else outcome.text or outcome.summary)


def complain(error: BaseException) -> int:
    """Print what went wrong, and give its exit code."""
    from cflp_xl.actions.dispatch import cause, error_with_warnings
    from cflp_xl.model import InfeasibleError, InputError

    warn("cflp: " + error_with_warnings(error).replace("\n", "\n      "))
    if isinstance(cause(error), InputError):
        return BAD_INPUT
    return INFEASIBLE if isinstance(cause(error), InfeasibleError) else FAILED


def _settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """Flags that overrule the workbook. They are checked first, so that a slip in one touches no file."""
    from cflp_xl.solvers import check_method, check_time_limit

    settings: dict[str, Any] = {}
    if getattr(arguments, "method", None) is not None:
        settings["method"] = check_method(arguments.method)
    if arguments.time_limit is not None:
        settings["time_limit"] = check_time_limit(arguments.time_limit)
    return settings


def read_inputs(arguments: argparse.Namespace, assembler: Assembler | None = None) -> Dataset:
    from cflp_xl.files.read import read_dataset
    from cflp_xl.reading.values.assemble import assemble

    return read_dataset(arguments.inputs, read_options(arguments), assembler or assemble)


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    from cflp_xl.reading.options import ReadOptions

    given = {one.name: getattr(arguments, one.name) for one in fields(ReadOptions) if one.name in arguments}
    given.update(use=dict(arguments.use), scale=dict(arguments.scale))
    return ReadOptions(**given)
