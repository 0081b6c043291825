"""`cflp greenfield`: places new sites from the customers' locations alone."""

from __future__ import annotations

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cflp_xl.cli import common

if TYPE_CHECKING:
    from cflp_xl.cells.page import Outcome
    from cflp_xl.reading.dataset import Dataset


def register(subparsers: common.Subparsers) -> None:
    """Add the subcommand and its flags."""
    parser = subparsers.add_parser(
        "greenfield",
        help="find where new sites should stand, and how many, from the customers alone",
        description="Place sites anywhere, so that demand times distance is least. Give a number of "
        "sites, or a service target to find the fewest sites that meet it, or both. Ctrl-C stops early, and "
        "keeps the best plan found.",
    )
    question = parser.add_argument_group("the question", "These override the workbook's settings.")
    question.add_argument(
        "--sites", type=int, metavar="N", help="the number of sites, including any that are kept"
    )
    question.add_argument("--distance", type=common.amount, metavar="D", help="the service distance")
    question.add_argument(
        "--level",
        type=_share,
        metavar="P",
        help="the percentage of demand that must be within that distance (default: 100, or 0 with --sites)",
    )
    question.add_argument(
        "--average", type=common.amount, metavar="D", help="the most that the average distance may be"
    )
    question.add_argument(
        "--keep",
        nargs="*",
        action="extend",
        metavar="SITE",
        help="keep these sites, or put sites at these customers. With no names, keep the sites marked "
        '"Open today", or all sites if none is marked',
    )
    parser.add_argument(
        "--write-sites",
        type=Path,
        metavar="CSV",
        help="save the sites in a CSV file that cflp solve can read",
    )
    parser.add_argument("--force", action="store_true", help="replace that file if it exists")
    common.add_input_arguments(parser)
    parser.set_defaults(run=_greenfield)


def _share(text: str) -> float:
    """Parse a share such as 90% or 0.9. As on a sheet, a bare number above 1 is in percent."""
    value = common.amount(text.removesuffix("%"))
    if value > 100:
        raise argparse.ArgumentTypeError(f"{text} is not a share such as 90%")
    return value / 100 if value > 1 or text.endswith("%") else value


def _greenfield(arguments: argparse.Namespace) -> int:
    if arguments.write_sites:
        _check_sites_file(arguments.write_sites, arguments.force)
    return common.run_action(
        "greenfield", arguments, read=_read, then=partial(_write_sites, arguments.write_sites)
    )


def _read(arguments: argparse.Namespace) -> Dataset:
    """Read the customers and the workbook's question, and override the question with the flags."""
    from cflp_xl.files.read import load
    from cflp_xl.reading.layouts import read_greenfield_source

    options = common.read_options(arguments)
    dataset = read_greenfield_source(load(arguments.inputs, options.encoding), options, arguments.keep)
    changes: dict[str, Any] = {"service": _service(arguments, list(dataset.question.service))}
    if any(
        flag is not None for flag in (arguments.sites, arguments.distance, arguments.level, arguments.average)
    ):
        changes["sites"] = arguments.sites
    if arguments.average is not None:
        changes["max_mean_distance"] = arguments.average
    return replace(dataset, question=dataset.question.replace(**changes))


def _service(arguments: argparse.Namespace, service: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Return the service targets, with --distance and --level in place of those of the first one."""
    from cflp_xl.model import InputError

    distance, level = arguments.distance, arguments.level
    if distance is None and level is None:
        return service
    if distance is None and not service:
        raise InputError("--level needs a distance to go with it. Give --distance.")
    set_distance, set_level = service[0] if service else (distance, 0.0)
    return [
        (set_distance if distance is None else distance, set_level if level is None else level),
        *service[1:],
    ]


def _check_sites_file(path: Path, force: bool) -> None:
    """Check the file after --write-sites. An earlier one may hold real costs by now, so it needs --force."""
    from cflp_xl.files import csv_writing
    from cflp_xl.model import InputError

    if path.suffix.lower() != ".csv":
        raise InputError(f"{path} must end in .csv. For a workbook with the sites, use -o.")
    if path.exists() and not force:
        raise InputError(
            f"{path} already exists, and was left as it is. Choose another name, or add --force."
        )
    csv_writing.check_target(path)


def _write_sites(path: Path | None, outcome: Outcome) -> None:
    """Save the new sites as CSV, if --write-sites gave a `path`."""
    from cflp_xl.files import csv_writing
    from cflp_xl.reports.studies.greenfield_inputs import site_rows

    if path:
        csv_writing.write_rows(path, site_rows(outcome.pages))
        common.warn(
            f"Saved the sites in {path}. Type in their costs, and give it to cflp solve with the customers."
        )
