"""The command `cflp`. Its modules import nothing heavy until a subcommand runs."""

import argparse
import os
from collections.abc import Sequence

from cflp_xl import __version__
from cflp_xl.cli import common, greenfield, hosts, paper, roads, solving, terminal, what_ifs

_EPILOG = """\
To begin:
  cflp new plan.xlsm       a workbook with a sample, buttons and formulas
  cflp solve plan.xlsm     solve it, or any workbook or CSV of yours, with no Excel
  cflp inspect data.xlsx   see how your own file is read

Exit codes: 0 solved, 2 bad input, 3 no plan can meet the data, 1 anything else."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand and give its exit code. CFLP_DEBUG=1 shows where an unexpected error arose."""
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
    parser = terminal.Parser(
        prog="cflp",
        description="Which sites to open, and who ships to whom.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"cflp {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in (solving, greenfield, roads, what_ifs, paper, hosts):
        module.register(subparsers)
    return parser
