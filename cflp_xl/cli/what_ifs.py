"""The subcommands that are generated from the registry: `cflp why`, `sites`, `today` and the like."""

from __future__ import annotations

import argparse
from functools import partial
from typing import TYPE_CHECKING

from cflp_xl.cli import common
from cflp_xl.registry import ACTIONS, Flag

if TYPE_CHECKING:
    from cflp_xl.reading.standard.dataset import AnyDataset


def register(subparsers: common.Subparsers) -> None:
    """Add a subcommand for each action of the registry that describes one."""
    for action in ACTIONS.values():
        if action.command is None:
            continue
        purpose, flags = action.command.help, action.command.flags
        description = (
            f"{purpose[0].upper()}{purpose[1:]}. Figures that could not be proven within the time limit are "
            "marked. Ctrl-C stops early, and keeps what has been found."
        )
        parser = subparsers.add_parser(action.name, help=purpose, description=description)
        common.add_input_arguments(parser, "the most seconds to spend on all the solves together")
        for flag in flags:
            parser.add_argument(flag.name, dest=flag.name, help=flag.help, **flag.options)
        for switch in action.command.switches:
            parser.add_argument(
                switch.name, dest="action", action="store_const", const=switch.action, help=switch.help
            )
        parser.set_defaults(action=action.name, run=partial(_run, flags))


def _run(flags: tuple[Flag, ...], arguments: argparse.Namespace) -> int:
    return common.run_action(arguments.action, arguments, read=partial(_read, flags))


def _read(flags: tuple[Flag, ...], arguments: argparse.Namespace) -> AnyDataset:
    """Read INPUT, and apply those of the command's own flags that were given."""
    from cflp_xl.actions.dispatch import function_named

    dataset = common.read_inputs(arguments)
    for flag in flags:
        value = getattr(arguments, flag.name)
        if value is not None:
            dataset = function_named(flag.apply)(dataset, value)
    return dataset
