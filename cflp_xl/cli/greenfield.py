"""`cflp greenfield`."""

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
    parser = subparsers.add_parser(
        "greenfield",
        help="where sites should stand, and how many, from the customers alone",
        description="Place sites anywhere, so that demand times distance is least. Give --sites for so "
        "many, a service for the fewest that give it, or both. Ctrl-C keeps the best plan found.",
    )
    asked = parser.add_argument_group("the question", "These overrule the workbook's settings.")
    asked.add_argument("--sites", type=int, metavar="N", help="how many sites, kept ones included")
    asked.add_argument("--distance", type=common.amount, metavar="D", help="the service distance")
    asked.add_argument(
        "--level",
        type=_share,
        metavar="P",
        help="the percentage of demand that must be within it (default: 100; with --sites, none)",
    )
    asked.add_argument(
        "--average", type=common.amount, metavar="D", help="the most that the average distance may be"
    )
    asked.add_argument(
        "--keep",
        nargs="*",
        action="extend",
        metavar="SITE",
        help='keep these sites, or sites at these customers; with no name, those "Open today", or else all',
    )
    parser.add_argument(
        "--write-sites", type=Path, metavar="CSV", help="save the sites as a list that solve reads"
    )
    parser.add_argument("--force", action="store_true", help="replace that file if it exists")
    common.add_input_arguments(parser)
    parser.set_defaults(run=_greenfield)


def _share(text: str) -> float:
    """As on a sheet, a bare number above 1 is in percent."""
    value = common.amount(text.removesuffix("%"))
    if value > 100:
        raise argparse.ArgumentTypeError(f"{text} is not a share such as 90%")
    return value / 100 if value > 1 or text.endswith("%") else value


def _greenfield(arguments: argparse.Namespace) -> int:
    if arguments.write_sites:
        _check_list(arguments.write_sites, arguments.force)
    return common.run_action(
        "greenfield", arguments, read=_read, then=partial(_write_sites, arguments.write_sites)
    )


def _read(arguments: argparse.Namespace) -> Dataset:
    from cflp_xl.reading.dataset import GreenfieldDataset
    from cflp_xl.reading.values.greenfield import assemble_customers

    survey = common.read_inputs(arguments, partial(assemble_customers, keep=arguments.keep))
    assert isinstance(survey, GreenfieldDataset)
    changes: dict[str, Any] = {"service": _service(arguments, list(survey.question.service))}
    if any(
        flag is not None for flag in (arguments.sites, arguments.distance, arguments.level, arguments.average)
    ):
        changes["sites"] = arguments.sites
    if arguments.average is not None:
        changes["max_mean_distance"] = arguments.average
    return replace(survey, question=survey.question.replace(**changes))


def _service(arguments: argparse.Namespace, service: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """--distance and --level each take the place of the first such setting."""
    from cflp_xl.model import InputError

    distance, level = arguments.distance, arguments.level
    if distance is None and level is None:
        return service
    if distance is None and not service:
        raise InputError("--level needs a distance to go with it. Give --distance.")
    own_distance, own_level = service[0] if service else (distance, 0.0)
    return [
        (own_distance if distance is None else distance, own_level if level is None else level),
        *service[1:],
    ]


def _check_list(path: Path, force: bool) -> None:
    """An earlier list may hold real costs by now."""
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
    from cflp_xl.files import csv_writing
    from cflp_xl.reports.studies.greenfield_inputs import site_rows

    if path:
        csv_writing.write_rows(path, site_rows(outcome.pages))
        common.warn(
            f"Saved the sites in {path}. Type in their costs, and give it to cflp solve with the customers."
        )
