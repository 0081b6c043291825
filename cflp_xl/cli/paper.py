"""`cflp generate` and `cflp experiment`: the paper's random instances, and its study of them."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from cflp_xl.cli import common

# The experiment's flags: the argument of its Design, the type, and the help.
_DESIGN = (
    ("seed", int, "the same seed gives the same tables (0)"),
    ("small_instances", int, "the number of instances in part 1; 0 leaves that part out (30)"),
    ("small_sites", int, "the sites in each small instance (15)"),
    ("small_customers", int, "the customers in each small instance (100)"),
    ("small_ratio", float, "their capacity ratio (4)"),
    ("small_type", int, "their type of fixed cost (1)"),
    ("large_instances", int, "the instances in part 2, for each type and ratio; 0 leaves it out (15)"),
    ("large_sites", int, "the sites in each large instance (100)"),
    ("large_customers", int, "the customers in each large instance (250)"),
    ("large_ratios", float, "their capacity ratios (2 4 6)"),
    ("large_types", int, "their types of fixed cost (1 2 3)"),
    ("optimum_seconds", float, "the seconds for seeking each large optimum, to rate the methods by (0)"),
)


def register(subparsers: common.Subparsers) -> None:
    """Add the two subcommands and their flags."""
    _register_generate(subparsers)
    _register_experiment(subparsers)


def _register_generate(subparsers: common.Subparsers) -> None:
    """Add the command `cflp generate` and its flags."""
    parser = subparsers.add_parser(
        "generate",
        help="make one of the paper's random instances",
        description="Make a random instance by the paper's recipe, as a workbook ready to solve. "
        "An .xlsm also has the buttons.",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("instance.xlsx"),
        help="the workbook to write (default: %(default)s)",
    )
    parser.add_argument(
        "-m", "--sites", type=int, default=15, metavar="M", help="the number of sites (default: %(default)s)"
    )
    parser.add_argument(
        "-n",
        "--customers",
        type=int,
        default=100,
        metavar="N",
        help="the number of customers (default: %(default)s)",
    )
    parser.add_argument(
        "--ratio",
        "--capacity-ratio",
        type=float,
        default=4.0,
        metavar="R",
        help="total capacity over total demand (default: 4)",
    )
    parser.add_argument(
        "--type",
        "--kind",
        type=int,
        default=1,
        metavar="T",
        help="the type of fixed cost. 1 (the default) grows with capacity, 2 with its square root, and 3 is "
        "the same for all sites",
    )
    parser.add_argument(
        "--seed", type=int, default=0, help="the same seed gives the same instance (default: 0)"
    )
    parser.add_argument("--force", action="store_true", help="replace OUTPUT if it exists")
    parser.set_defaults(run=_generate)


def _register_experiment(subparsers: common.Subparsers) -> None:
    """Add the command `cflp experiment` and its flags."""
    parser = subparsers.add_parser(
        "experiment",
        help="run the paper's numerical study",
        description="Run both parts of the paper's experiment, print its tables, and add them to a "
        "workbook as sheets whose names begin with CFLP.",
    )
    parser.add_argument(
        "workbook",
        nargs="?",
        type=Path,
        metavar="WORKBOOK",
        help="a workbook whose sheet Study gives the settings, and to which the results are added",
    )
    parser.add_argument(
        "-o", "--output", type=Path, help="where the results go (default: WORKBOOK, or experiment.xlsx)"
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    design = parser.add_argument_group(
        "design", "These override the sheet Study. The paper's values are in brackets."
    )
    for name, kind, purpose in _DESIGN:
        many = "+" if name in ("large_ratios", "large_types") else None
        design.add_argument(f"--{name.replace('_', '-')}", type=kind, nargs=many, metavar="N", help=purpose)
    parser.set_defaults(run=_experiment)


def _generate(arguments: argparse.Namespace) -> int:
    """Write a random instance as a workbook. An .xlsm is made from the template, so it has the buttons."""
    from cflp_xl.actions.paper import generate_outcome
    from cflp_xl.excel.setup.templates import template
    from cflp_xl.files import write
    from cflp_xl.model import InputError
    from cflp_xl.reports.inputs.simple_layout import settings_page

    target: Path = arguments.output
    if target.is_file() and not arguments.force:
        raise InputError(
            f"{target} already exists, and was left as it is. Choose another name with -o, or add --force."
        )
    write.check_target(target)
    outcome = generate_outcome(
        arguments.sites, arguments.customers, arguments.ratio, arguments.type, arguments.seed
    )
    if target.suffix.lower() == ".xlsm":
        write.write_pages(template("CFLP.xlsm"), outcome.pages, target)
    else:
        write.new_workbook(target, [*outcome.pages, settings_page()])
    common.say(f'{outcome.summary}\nSolve it with: cflp solve "{target}"')
    return common.SOLVED


def _experiment(arguments: argparse.Namespace) -> int:
    """Run the experiment with the workbook's settings and the flags, and save and print its tables."""
    from cflp_xl.actions.paper import experiment_outcome
    from cflp_xl.actions.study_settings import EXPERIMENT, read_settings
    from cflp_xl.files import write
    from cflp_xl.files.read import load
    from cflp_xl.model import InputError

    workbook: Path | None = arguments.workbook
    target: Path = arguments.output or workbook or Path("experiment.xlsx")
    flags = {name: getattr(arguments, name) for name, _, _ in _DESIGN if getattr(arguments, name) is not None}
    settings: dict[str, Any] = {}
    notes: list[str] = []
    if workbook:
        settings, notes = read_settings(
            load(workbook), [field for field in EXPERIMENT if field.key not in flags]
        )
    base = workbook or (target if target.is_file() else None)  # A workbook that exists keeps its own sheets.
    if base and not write.is_workbook(base):
        raise InputError(
            f"{base} is not an .xlsx or .xlsm workbook, so it cannot take the results. Name another file."
        )
    write.check_target(target)
    with common.progress() as report:
        outcome = experiment_outcome(settings | flags, notes, report)
    try:
        written = (
            write.write_pages(base, outcome.pages, target)
            if base
            else write.new_workbook(target, outcome.pages)
        )
    finally:  # Tables that cannot be saved are still shown.
        common.show(outcome, arguments.json)
    common.warn(f"\nSaved in {target}: {', '.join(written)}.")
    return common.SOLVED
