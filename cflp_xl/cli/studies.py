"""The what-ifs, and the paper's `generate` and `experiment`."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cflp_xl.cli import common

if TYPE_CHECKING:
    from cflp_xl.model import Problem
    from cflp_xl.model.scenario import Scenario
    from cflp_xl.reading.dataset import Dataset

_WHAT_IFS = {
    "why": "what losing or opening each site would cost, and the marginal values",
    "sites": "the least cost for each number of open sites",
    "today": "what today's sites cost, and what the best plan saves",
    "scenarios": "solve named changes side by side",
    "service": "the least cost for each share of demand within a distance",
}
# The experiment's flags: the argument of its Design, the type, and the help.
_DESIGN = (
    ("seed", int, "the same seed gives the same tables (0)"),
    ("small_instances", int, "how many in part 1; 0 leaves it out (30)"),
    ("small_sites", int, "sites in each (15)"),
    ("small_customers", int, "customers in each (100)"),
    ("small_ratio", float, "their capacity ratio (4)"),
    ("small_type", int, "their type of fixed cost (1)"),
    ("large_instances", int, "how many in part 2, for each type and ratio; 0 leaves it out (15)"),
    ("large_sites", int, "sites in each (100)"),
    ("large_customers", int, "customers in each (250)"),
    ("large_ratios", float, "their capacity ratios (2 4 6)"),
    ("large_types", int, "their types (1 2 3)"),
    ("optimum_seconds", float, "seek each large instance's optimum for so long, and rate both methods (0)"),
)


def register(subparsers: common.Subparsers) -> None:
    _register_what_ifs(subparsers)
    _register_generate(subparsers)
    _register_experiment(subparsers)


def _register_what_ifs(subparsers: common.Subparsers) -> None:
    parsers = {}
    for action, purpose in _WHAT_IFS.items():
        description = f"{purpose.capitalize()}. What the time limit leaves unproven is marked."
        parser = parsers[action] = subparsers.add_parser(action, help=purpose, description=description)
        common.add_input_arguments(parser, "the most seconds for all the solves together")
        parser.set_defaults(run=partial(_what_if, action))
    parsers["today"].add_argument(
        "--open",
        nargs="+",
        action="extend",
        metavar="SITE",
        help='today\'s sites (default: the column "Open today")',
    )
    parsers["today"].add_argument(
        "--open-plants",
        nargs="+",
        action="extend",
        metavar="PLANT",
        help="today's plants (default: their column \"Open today\", or else the best for today's sites)",
    )
    parsers["service"].add_argument(
        "--distance", type=float, metavar="D", help='the distance (default: the setting "Service distance")'
    )
    parsers["scenarios"].add_argument(
        "--scenario",
        nargs="+",
        action="append",
        metavar=("NAME", "CHANGE"),
        help="a name, then any of demand=, transport=, fixed_cost= and capacity= with a percentage, and "
        "closed=SITE or closed_plant=PLANT, as in: --scenario Boom demand=20 closed=Lyon. Repeat it for "
        "each scenario (default: the workbook's table)",
    )


def _register_generate(subparsers: common.Subparsers) -> None:
    parser = subparsers.add_parser(
        "generate",
        help="make one of the paper's random instances",
        description="Make a random instance by the paper's recipe, as a workbook ready to solve. "
        "An .xlsm also has the buttons.",
    )
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("instance.xlsx"), help="(default: %(default)s)"
    )
    parser.add_argument("-m", "--sites", type=int, default=15, metavar="M", help="(default: %(default)s)")
    parser.add_argument(
        "-n", "--customers", type=int, default=100, metavar="N", help="(default: %(default)s)"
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
        help="fixed costs. 1: grow with capacity (the default); 2: with its square root; 3: all equal",
    )
    parser.add_argument(
        "--seed", type=int, default=0, help="the same seed gives the same instance (default: 0)"
    )
    parser.add_argument("--force", action="store_true", help="replace OUTPUT if it exists")
    parser.set_defaults(run=_generate)


def _register_experiment(subparsers: common.Subparsers) -> None:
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
        help="its sheet Study gives the settings, and it gains the results",
    )
    parser.add_argument(
        "-o", "--output", type=Path, help="where the results go (default: WORKBOOK, or experiment.xlsx)"
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    design = parser.add_argument_group(
        "design", "These overrule the sheet Study. The paper's values are in brackets."
    )
    for name, kind, purpose in _DESIGN:
        many = "+" if name in ("large_ratios", "large_types") else None
        design.add_argument(f"--{name.replace('_', '-')}", type=kind, nargs=many, metavar="N", help=purpose)
    parser.set_defaults(run=_experiment)


def _what_if(action: str, arguments: argparse.Namespace) -> int:
    return common.run_action(action, arguments, _read_amended)


def _read_amended(arguments: argparse.Namespace) -> Dataset:
    dataset = common.read_inputs(arguments)
    if names := getattr(arguments, "open_plants", None):
        plants = tuple(_index(dataset.problem.plant_names, name, "plant") for name in names)
        dataset = replace(dataset, plants_today=plants)
    if names := getattr(arguments, "open", None):
        return replace(dataset, open_today=tuple(_index(dataset.problem.sites, name) for name in names))
    if given := getattr(arguments, "scenario", None):
        scenarios = tuple(_scenario(dataset.problem, words) for words in given)
        return replace(dataset, scenarios=scenarios)
    if (distance := getattr(arguments, "distance", None)) is not None:
        rules = dataset.problem.rules
        service = sorted(rules.service, key=lambda pair: pair[0] != distance)
        if not service or service[0][0] != distance:
            service.insert(0, (distance, 0.0))
        return replace(dataset, problem=dataset.problem.replace(rules=rules.replace(service=service)))
    return dataset


def _index(names: Sequence[str], name: str, kind: str = "site") -> int:
    from difflib import get_close_matches

    from cflp_xl.model import InputError
    from cflp_xl.model.wording import join_names

    if name in names:
        return names.index(name)
    alike = [at for at, site in enumerate(names) if site.casefold() == name.strip().casefold()]
    if len(alike) == 1:
        return alike[0]
    likely = get_close_matches(name, names, 1)
    hint = f'Did you mean "{likely[0]}"?' if likely else f"The {kind}s are {join_names(names) or 'none'}."
    raise InputError(f'There is no {kind} "{name}". {hint}')


def _scenario(problem: Problem, words: Sequence[str]) -> Scenario:
    from cflp_xl.analysis.what_ifs.scenarios import CHANGES
    from cflp_xl.model import InputError
    from cflp_xl.model.scenario import Scenario

    name, *changes = words
    cure = (
        "After the name, give demand=, transport=, fixed_cost= or capacity= with a percentage, once each, "
        "closed=SITE or closed_plant=PLANT."
    )
    if "=" in name and _key(name) in (*CHANGES, "closed", "close", "closed_plant"):
        raise InputError(f'--scenario must begin with a name, not with "{name}". {cure}')
    percents: dict[str, float] = {}
    closed, plants, m = [], [], len(problem.sites)
    for change in changes:
        key, value = _key(change), change.partition("=")[2]
        if key in ("closed", "close"):
            taken = {site.casefold() for site in problem.sites}  # A name that both have is the site's.
            others = [plant for plant in problem.plant_names if plant.casefold() not in taken]
            if (at := _index([*problem.sites, *others], value)) < m:
                closed.append(at)
            else:
                plants.append(problem.plant_names.index(others[at - m]))
            continue
        if key in ("closed_plant", "closed_plants", "close_plant"):
            plants.append(_index(problem.plant_names, value, "plant"))
            continue
        try:
            if key not in CHANGES or key in percents:
                raise ValueError
            percents[key] = float(value.removesuffix("%"))
        except ValueError:
            raise InputError(f'--scenario {name} cannot take "{change}". {cure}') from None
    return Scenario(name, closed=tuple(closed), closed_plants=tuple(plants), **percents)


def _key(change: str) -> str:
    return change.partition("=")[0].strip().casefold().replace("-", "_")


def _generate(arguments: argparse.Namespace) -> int:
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
