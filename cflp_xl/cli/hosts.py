"""The commands that get a spreadsheet ready: `cflp new`, `setup`, `doctor` and `refresh`.

Each command's function returns the exit code. It imports what it needs itself, to keep `cflp --help` quick.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

from cflp_xl.cells.page import Outcome
from cflp_xl.cli.common import FAILED, Subparsers, progress, say, show, warn

_NEXT_STEPS = """
Next: cflp new plan.xlsm, open that file, and click Solve. Macros must be allowed:
  Excel        click Enable Content (on a Mac, Enable Macros). Restart Excel if it is open now.
  LibreOffice  first set Tools > Options > LibreOffice > Security > Macro Security to Medium."""


def register(subparsers: Subparsers) -> None:
    """Add these four commands to the command line's parser."""
    new = subparsers.add_parser(
        "new",
        help="make a workbook with a sample, buttons and formulas",
        description="Make a workbook with a sample or an empty problem. No file is ever overwritten.",
    )
    place = new.add_mutually_exclusive_group()
    place.add_argument("file", nargs="?", type=Path, default=Path(), metavar="FILE", help="such as plan.xlsm")
    place.add_argument(
        "--in-documents", action="store_true", help="make it in your Documents folder, unless it is there"
    )
    new.add_argument("--open", action="store_true", help="then open it in your spreadsheet program")
    sample = new.add_mutually_exclusive_group()
    sample.add_argument(
        "--network", action="store_true", help="a sample with plants, products and a service target"
    )
    sample.add_argument(
        "--standard", action="store_true", help="the standard tables, with a sample of a five-year network"
    )
    new.add_argument(
        "--size",
        type=int,
        nargs=2,
        metavar=("SITES", "CUSTOMERS"),
        help="an empty problem of this size, in place of the sample",
    )
    new.add_argument("--json", action="store_true", help="print the result as one JSON object")
    new.set_defaults(run=_new)
    setup = subparsers.add_parser(
        "setup",
        help="point Excel and LibreOffice at this Python",
        description="Point the spreadsheets at this Python, install Excel's add-in, compile the solver "
        "and index the towns. Run it again after moving or upgrading Python.",
    )
    setup.add_argument("--remove", action="store_true", help="undo all that setup did")
    setup.set_defaults(run=_setup)
    doctor = subparsers.add_parser(
        "doctor",
        help="check the set-up, and say how to fix each fault",
        description="Check all that the buttons and formulas depend on. The exit code is 1 after a fault.",
    )
    doctor.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="also check this workbook's macros"
    )
    doctor.set_defaults(run=_doctor)
    refresh = subparsers.add_parser(
        "refresh",
        help="give a workbook this version's macros",
        description="Give a CFLP workbook this version's macros. Its sheets, and macros of your own, stay.",
    )
    refresh.add_argument("file", type=Path, metavar="FILE")
    refresh.set_defaults(run=_refresh)


def _new(arguments: argparse.Namespace) -> int:
    """Make a workbook from a template."""
    from cflp_xl.excel.setup import templates
    from cflp_xl.model import InputError

    if arguments.size and arguments.network:
        raise InputError("--size does not go with --network. For an empty network, add --standard instead.")
    name = "CFLP-network.xlsm" if arguments.network else templates.workbook_name(standard=arguments.standard)
    path = templates.documents_folder() / name if arguments.in_documents else arguments.file
    is_new = not (arguments.in_documents and path.exists())
    if not is_new:
        message = f"{path} is already there, and was left as it is. Open it and click Solve."
    else:
        if arguments.network:
            path = templates.copy_workbook(path, name)
        else:
            path = templates.make_workbook(path, size=arguments.size, standard=arguments.standard)
        step = "Open it, fill it in, and click Solve" if arguments.size else "Open it and click Solve"
        message = f'Made {path}. {step}, or run: cflp solve "{path}"'
    sites, customers = arguments.size if arguments.size and is_new else (None, None)
    data = {"file": str(path), "made": is_new, "sites": sites, "customers": customers}
    show(Outcome([], message, message, data), arguments.json)
    if arguments.open:
        try:
            templates.open_in_spreadsheet(path)
        except OSError:
            tell = warn if arguments.json else say
            tell("No spreadsheet program could be started. Open the file by hand.")
    return 0


def _setup(arguments: argparse.Namespace) -> int:
    """Set the computer up, or with --remove undo that."""
    from cflp_xl.excel.setup import doctor, install
    from cflp_xl.excel.setup.computer import Computer

    computer = Computer.this()
    if arguments.remove:
        removed = install.remove(computer)
        say("\n".join(f"Removed {path}" for path in removed) or "Nothing was set up, so nothing was removed.")
        return 0
    with progress() as report:
        setup_files = install.set_up(computer, report)
    say(f"Spreadsheets now use {computer.python}")
    for file in setup_files:
        say(f"  {file.role}: {file.path}")
    say(_NEXT_STEPS)
    _print_findings([finding for finding in doctor.windows_obstacles(computer) if finding.cure])
    return 0


def _doctor(arguments: argparse.Namespace) -> int:
    """Check the installation, and any workbook that is named."""
    from cflp_xl.excel.setup import doctor
    from cflp_xl.excel.setup.computer import Computer

    workbook_findings = [doctor.examine_workbook(arguments.file)] if arguments.file else []
    with progress() as report:
        findings = [*doctor.examine(Computer.this(), report), *workbook_findings]
    _print_findings(findings)
    return FAILED if any(finding.cure for finding in findings) else 0


def _print_findings(findings: Sequence[tuple[str, str, str]]) -> None:
    for subject, detail, cure in findings:
        say(f"{'FAULT' if cure else 'ok':6}{subject}: {detail}")
        if cure:
            say(f"      {cure}")


def _refresh(arguments: argparse.Namespace) -> int:
    """Give a workbook this version's macros."""
    from cflp_xl.excel.setup.refresh import refresh

    if refresh(arguments.file):
        say(f"{arguments.file} now has this version's macros. Its data is as it was.")
    else:
        say(f"The macros of {arguments.file} are already this version's.")
    return 0
