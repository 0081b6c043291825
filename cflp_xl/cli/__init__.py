"""The command `cflp`. Its modules import nothing heavy until a subcommand runs."""

import argparse
import os
from collections.abc import Sequence

from cflp_xl import __version__
from cflp_xl.cli import common, conversion, greenfield, hosts, paper, roads, solving, terminal, what_ifs

_EPILOG = """\
To begin:
  cflp new plan.xlsm       make a workbook with a sample, buttons and formulas
  cflp solve plan.xlsm     solve it, or your own workbook or CSV files, without Excel
  cflp inspect data.xlsx   see how your own file is read

Exit codes: 0 solved, 2 bad input, 3 no plan can meet the data, 1 anything else."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand, and return its exit code.

    Set CFLP_DEBUG=1 in the environment to see the traceback of an unexpected error.

    Args:
        argv: The words after `cflp`. By default, those of the command line.
    """
    terminal.accept_any_text()
    if os.environ.get("CFLP_DEBUG"):
        terminal.show_log()
    parser = _parser()
    try:
        arguments = parser.parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    if "run" not in arguments:
        terminal.warn(parser.format_help().rstrip())
        return common.BAD_INPUT
    try:
        return int(arguments.run(arguments))
    except (Exception, KeyboardInterrupt) as error:
        return common.complain(error)


def _parser() -> argparse.ArgumentParser:
    """Build the parser of `cflp`, to which each module adds its commands."""
    parser = terminal.Parser(
        prog="cflp",
        description="Supply network design: which sites to open, and who ships to whom.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"cflp {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in (solving, conversion, greenfield, roads, what_ifs, paper, hosts):
        module.register(subparsers)
    return parser
