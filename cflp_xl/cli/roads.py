"""`cflp roads`: gets road distances from an OSRM server, and saves them for later solves."""

import argparse
from dataclasses import replace
from pathlib import Path

from cflp_xl.cli import common

_RESUME = "The answers so far are kept. Run the same command to go on from there."


def register(subparsers: common.Subparsers) -> None:
    """Add the subcommand and its flags."""
    parser = subparsers.add_parser(
        "roads",
        help="get road distances from an OSRM server, for later solves",
        description="Send the coordinates of the places to an OSRM server, and save its distances. A "
        "workbook gains the sheet Road distances; other inputs get road-distances.csv beside them. Later "
        "solves use that offline. If it is cut short, run the same command again to resume.",
    )
    parser.add_argument(
        "-o", "--output", type=Path, help="save in this .csv, .xlsx or .xlsm, and leave INPUT as it is"
    )
    server_flags = parser.add_argument_group("the server")
    server_flags.add_argument(
        "--server", required=True, metavar="URL", help="the OSRM server, such as http://127.0.0.1:5000"
    )
    for flag, kind, default, name, meaning in (
        ("--off-road", _above_zero, 1.0, "KM", "the furthest that a place may be from a road"),
        ("--batch", _count, 100, "N", "ask for at most N x N distances at a time"),
        ("--timeout", _above_zero, 60.0, "S", "the most seconds to wait for one answer"),
        ("--retries", _retries, 3, "N", "how often to ask again after a failure"),
    ):
        server_flags.add_argument(
            flag, type=kind, default=default, metavar=name, help=f"{meaning} (default: {default:g})"
        )
    common.add_reading_arguments(parser)
    parser.set_defaults(run=_roads)


def _above_zero(text: str) -> float:
    if not 0 < common.amount(text) <= 1e6:
        raise argparse.ArgumentTypeError(f"{text} is not a number above 0, and up to a million")
    return float(text)


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text} is not a whole number above 0")
    return int(text)


def _retries(text: str) -> int:
    if not text.isdecimal() or int(text) > 100:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number from 0 to 100")
    return int(text)


def _roads(arguments: argparse.Namespace) -> int:
    """Read the places, ask the server and save its distances. A journal lets a broken run resume."""
    from cflp_xl.actions import roads
    from cflp_xl.cli.road_destination import RoadDestination
    from cflp_xl.files.read import load
    from cflp_xl.model import InputError, Progress
    from cflp_xl.places.roads.journal import Journal
    from cflp_xl.places.roads.server import Server
    from cflp_xl.reading.layouts import read_road_request
    from cflp_xl.reading.pipeline import check_strictly
    from cflp_xl.reading.values.costs.road_distances import ON_GLOBE

    with common.progress() as report:
        server = Server(
            arguments.server, arguments.timeout, arguments.retries, lambda text: report(Progress(text))
        )
        options = common.read_options(arguments)
        source = load(arguments.inputs, options.encoding)
        if source.instance:
            raise InputError(f"{source.instance.file} is an OR-Library file. {ON_GLOBE}")
        request, reading = read_road_request(source, options)
        check_strictly(options, reading.warnings, reading)
        destination = RoadDestination(arguments.inputs, arguments.output, source, options, request)
        journal = Journal(server, destination.journal)
        try:
            outcome = roads.run(
                request, reading.warnings, journal, arguments.batch, arguments.off_road, report
            )
            check_strictly(options, outcome.data["warnings"], reading)
            confirmation = destination.save(outcome.pages[0])
        except (OSError, KeyboardInterrupt) as error:
            code = common.complain(error)
            if destination.journal.exists():
                common.warn(f"      {_RESUME}")
            return code
        except InputError:
            journal.discard()  # The cure may be another map on the same server.
            raise
    journal.discard()
    data = outcome.data | {"saved": str(destination.target), "asked": journal.asked}
    common.show(replace(outcome, data=data), arguments.json)
    common.warn(confirmation)
    return common.SOLVED
