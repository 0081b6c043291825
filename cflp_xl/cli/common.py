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
    from cflp_xl.tables.dataset import Dataset
    from cflp_xl.tables.page import Outcome, Page

__all__ = ["Subparsers", "add_input_arguments", "complain", "progress", "run_action", "say", "show", "warn"]

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

SOLVED, FAILED, BAD_INPUT, INFEASIBLE = 0, 1, 2, 3


def add_input_arguments(
    parser: argparse.ArgumentParser, time_help: str = "the most seconds to spend"
) -> None:
    """The arguments that `run_action` reads."""
    parser.add_argument(
        "inputs",
        nargs="+",
        type=Path,
        metavar="INPUT",
        help="a workbook, CSV files or their folder, or OR-Library text",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        help="write data and results to this .xlsx or .xlsm, and leave INPUT as it is",
    )
    parser.add_argument(
        "--time-limit", type=float, metavar="S", help=f"{time_help} (default: the workbook's setting, or 10)"
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    reading = parser.add_argument_group(
        "reading", "The data is found without these. A RANGE is like Sheet1!B2:I7, or a name in the workbook."
    )
    reading.add_argument("--costs", metavar="RANGE", help="the cost per unit on each lane")
    reading.add_argument("--capacities", metavar="RANGE", help="the most that each site can ship")
    reading.add_argument("--demands", metavar="RANGE", help="what each customer needs")
    reading.add_argument("--fixed-costs", metavar="RANGE", help="the cost of opening each site")
    reading.add_argument(
        "--capacity",
        type=float,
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


def run_action(
    action: str, arguments: argparse.Namespace, amend: Callable[[Dataset], Dataset] | None = None
) -> int:
    """Read INPUT, do one of `tables.actions`, save its sheets and print it. `amend` changes what was read."""
    from cflp_xl.files import write
    from cflp_xl.tables import actions

    settings = _settings(arguments)
    inputs: list[Path] = arguments.inputs
    workbook = inputs[0] if len(inputs) == 1 and write.is_workbook(inputs[0]) else None
    target: Path | None = arguments.output or workbook
    if target:
        if (
            workbook is None
            and target.exists()
            and any(path.exists() and target.samefile(path) for path in inputs)
        ):
            from cflp_xl.model import InputError

            raise InputError(
                f"{target} is one of the inputs, and would be lost. Choose another name after -o."
            )
        write.check_target(target)
    try:
        with progress() as report:
            dataset = replace(_read(arguments), **settings)
            outcome = actions.run_on(action, amend(dataset) if amend else dataset, report)
    except Exception as error:
        code = complain(error)
        if target:
            _withdraw(target, actions.failure(action, error).pages)
        return code
    try:
        if workbook:
            written = write.write_pages(workbook, outcome.pages, target)
        elif target:
            written = write.new_workbook(target, [*outcome.pages, *_data_pages(dataset)])
    finally:  # A plan that cannot be saved is still shown.
        show(outcome, arguments.json)
    if target:
        warn(f"\nSaved in {target}: {', '.join(written)}.")
    return SOLVED


def show(outcome: Outcome, as_json: bool = False) -> None:
    """Print an outcome. JSON is plain ASCII, so it is the same in every encoding."""
    say(json.dumps(outcome.data, allow_nan=False) if as_json else outcome.text or outcome.summary)


def complain(error: BaseException) -> int:
    """Print what went wrong, and give its exit code."""
    from cflp_xl.model import InfeasibleError, InputError
    from cflp_xl.tables.actions import message

    warn(f"cflp: {message(error)}")
    return (
        BAD_INPUT
        if isinstance(error, InputError)
        else INFEASIBLE
        if isinstance(error, InfeasibleError)
        else FAILED
    )


def _settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """Flags that overrule the workbook. They are checked first, so that a slip in one touches no file."""
    from cflp_xl.solvers import check_method, check_time_limit

    settings: dict[str, Any] = {}
    if getattr(arguments, "method", None) is not None:
        settings["method"] = check_method(arguments.method)
    if arguments.time_limit is not None:
        settings["time_limit"] = check_time_limit(arguments.time_limit)
    return settings


def _read(arguments: argparse.Namespace) -> Dataset:
    from cflp_xl.files.read import read_dataset
    from cflp_xl.tables.reading import ReadOptions

    given = {
        field.name: getattr(arguments, field.name) for field in fields(ReadOptions) if field.name in arguments
    }
    return read_dataset(arguments.inputs, ReadOptions(**given))


def _data_pages(dataset: Dataset) -> list[Page]:
    """What was read from other files, so that the new workbook can be changed and solved again."""
    from cflp_xl.files.write import fits
    from cflp_xl.tables.reports.inputs import input_page, settings_page

    inputs = input_page(dataset.problem, dataset.coordinates, dataset.open_today)
    if not fits(inputs):
        warn("The data is too large for a sheet, so the workbook holds only the results.")
        return []
    return [inputs, settings_page(dataset.problem.rules, dataset.method, dataset.time_limit)]


def _withdraw(target: Path, pages: list[Page]) -> None:
    """Old results must not pass for new. A workbook that has none is not touched."""
    from cflp_xl.files import write
    from cflp_xl.model import InputError

    if not write.is_workbook(target):
        return
    try:
        with suppress(InputError):  # It cannot be opened, and the error just shown says why.
            if written := write.write_pages(target, [replace(page, if_present=True) for page in pages]):
                warn(f"This message replaced the earlier results in {target}: {', '.join(written)}.")
    except OSError as error:
        warn(f"Any results in {target} are from an earlier run. {error}")
