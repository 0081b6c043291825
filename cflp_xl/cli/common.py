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
    from cflp_xl.reading.options import ReadOptions
    from cflp_xl.reading.standard.dataset import AnyDataset

__all__ = ["Subparsers", "add_input_arguments", "complain", "progress", "run_action", "say", "show", "warn"]

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

SOLVED, FAILED, BAD_INPUT, INFEASIBLE = 0, 1, 2, 3


def add_input_arguments(
    parser: argparse.ArgumentParser, time_help: str = "the most seconds to spend"
) -> None:
    """Add the arguments that `run_action` needs: -o, --time-limit, and those of `add_reading_arguments`."""
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        help="save the data and the results in this .xlsx or .xlsm file, and leave INPUT unchanged",
    )
    parser.add_argument(
        "--time-limit", type=float, metavar="S", help=f"{time_help} (default: the workbook's setting, or 10)"
    )
    add_reading_arguments(parser)


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    """Add INPUT, --json, and the options that say how the input is read."""
    parser.add_argument(
        "inputs",
        nargs="+",
        type=Path,
        metavar="INPUT",
        help="a workbook, one or more CSV files, a folder of them, or an OR-Library text file",
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    reading = parser.add_argument_group(
        "how the input is read",
        "The data is normally found automatically. Use these options to correct that. A RANGE is an address "
        "such as Sheet1!B2:I7, or a name defined in the workbook.",
    )
    reading.add_argument(
        "--layout",
        choices=("standard",),
        help="read the standard tables, such as Facilities and Lanes, as the setting Layout does",
    )
    reading.add_argument(
        "--use",
        action="append",
        default=[],
        type=_assignment,
        metavar="RANGE=ROLE",
        help="read a range as cost, capacity, demand, ignore or any other role; cflp inspect lists the "
        'ranges. With the standard tables, a role is a table or its column, such as "Lanes: Unit cost"',
    )
    reading.add_argument(
        "--scale",
        action="append",
        default=[],
        type=_scale_factor,
        metavar="ROLE=N",
        help='multiply the numbers of a role or a range, as in "fixed cost=1000"',
    )
    reading.add_argument("--strict", action="store_true", help="treat any warning as an error (exit code 2)")
    reading.add_argument("--costs", metavar="RANGE", help="the cells with the cost per unit on each lane")
    reading.add_argument("--capacities", metavar="RANGE", help="the cells with each site's capacity")
    reading.add_argument("--demands", metavar="RANGE", help="the cells with each customer's demand")
    reading.add_argument(
        "--fixed-costs", metavar="RANGE", help="the cells with the cost of opening each site"
    )
    reading.add_argument(
        "--capacity",
        type=amount,
        metavar="N",
        help="give every site this capacity (OR-Library's files capa, capb and capc need it)",
    )
    reading.add_argument(
        "--whole-demand",
        action="store_true",
        help="read each cost as the cost of a customer's whole demand, not of one unit",
    )
    reading.add_argument(
        "--decimal",
        choices=("point", "comma"),
        help="the decimal mark, if a number such as 1.234 could be read in two ways",
    )
    reading.add_argument(
        "--encoding",
        metavar="NAME",
        help="the encoding of CSV files, such as cp1251, if it is guessed wrongly",
    )


def _assignment(text: str) -> tuple[str, str]:
    """Parse "LEFT=RIGHT" at its last equals sign, leaving aside clauses such as "; Product=Paint"."""
    head, semicolon, clauses = text.partition(";")
    if "=" not in head:
        head, semicolon, clauses = text, "", ""
    before, sign, after = head.rpartition("=")
    after += semicolon + clauses
    if not (sign and before.strip() and after.strip()):
        raise argparse.ArgumentTypeError(f"{text} needs something on each side of an equals sign")
    return before.strip(), after.strip()


def _scale_factor(text: str) -> tuple[str, float]:
    """Parse "ROLE=N", where N is above 0."""
    role, times = _assignment(text)
    with suppress(ValueError):
        if 0 < float(times) < float("inf"):
            return role, float(times)
    raise argparse.ArgumentTypeError(f"{times} is not a number above 0")


def amount(text: str) -> float:
    """Parse a flag's number, which must be 0 or more."""
    if not float(text) >= 0:
        raise argparse.ArgumentTypeError(f"{text} is not a number of 0 or more")
    return float(text)


def run_action(
    action: str,
    arguments: argparse.Namespace,
    read: Callable[[argparse.Namespace], AnyDataset] | None = None,
    then: Callable[[Outcome], None] | None = None,
) -> int:
    """Read INPUT, run an action, save its sheets and print its result. Return the exit code.

    Args:
        action: The name of an action in the registry.
        arguments: The parsed command line.
        read: Reads the input, if the command has its own way. By default `read_inputs`.
        then: Called with the outcome, after it has been saved and printed.
    """
    from cflp_xl.actions import dispatch
    from cflp_xl.cli.destination import Destination

    settings = _overridden_settings(arguments)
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
    """Print what went wrong, and return the exit code for it."""
    from cflp_xl.actions.dispatch import cause, error_with_warnings
    from cflp_xl.model import InfeasibleError, InputError

    warn("cflp: " + error_with_warnings(error).replace("\n", "\n      "))
    if isinstance(cause(error), InputError):
        return BAD_INPUT
    return INFEASIBLE if isinstance(cause(error), InfeasibleError) else FAILED


def _overridden_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the settings that flags override. They are checked first, so that a typo changes no file."""
    from cflp_xl.solvers import check_method, check_time_limit

    settings: dict[str, Any] = {}
    if getattr(arguments, "method", None) is not None:
        settings["method"] = check_method(arguments.method)
    if arguments.time_limit is not None:
        settings["time_limit"] = check_time_limit(arguments.time_limit)
    return settings


def read_inputs(arguments: argparse.Namespace) -> AnyDataset:
    """Read INPUT as the flags say."""
    from cflp_xl.files.read import read_dataset

    return read_dataset(arguments.inputs, read_options(arguments))


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    """Collect the flags that say how the input is read."""
    from cflp_xl.reading.options import ReadOptions

    given = {
        field.name: getattr(arguments, field.name) for field in fields(ReadOptions) if field.name in arguments
    }
    roles: dict[str, list[str]] = {}
    for area, role in arguments.use:
        roles.setdefault(area, []).append(role)
    given.update(use=roles, scale=dict(arguments.scale))
    return ReadOptions(**given)
