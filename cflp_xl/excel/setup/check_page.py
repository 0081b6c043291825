"""The sheet that the Check set-up button draws: the findings, a live formula, and a report to paste."""

import platform
import re
from collections.abc import Sequence
from dataclasses import replace

from cflp_xl import __version__
from cflp_xl.cells.page import CHECK, Box, Page, Style
from cflp_xl.excel.protocol import wire
from cflp_xl.excel.setup.computer import Computer
from cflp_xl.excel.setup.doctor import Finding, examine
from cflp_xl.model import Reporter
from cflp_xl.reports.layout.styles import HEADER, HEADING, NOTE, TITLE
from cflp_xl.reports.layout.tabs import tab_colour

# One site that costs 7 to open ships 5 units at 2 each. A failing formula shows its reason in C5.
FORMULA, FORMULA_ANSWER = "=CFLP_COST(2,10,5,7)", 17
FORMULAS = {"C5": FORMULA, "B5": f'=IF(IFERROR(C5={FORMULA_ANSWER},FALSE),"OK","Fault")'}
_TEXT = Style(wrap=True, align="left")
_FOLDERS = re.compile(r"(?:[A-Za-z]:|(?<![\w#]))[\\/].*[\\/]")  # Their names may be a person's or a firm's.


def check_page(
    host: str, request: wire.Request, self_test_findings: Sequence[Finding], progress: Reporter
) -> Page:
    """Run the doctor's checks, and return the sheet that shows all findings.

    Args:
        host: The name of the spreadsheet program.
        request: The macros' request, which gives their version and the program's.
        self_test_findings: What the test of the program itself has found.
        progress: Is told of slow checks.
    """
    findings = [
        Finding("Button", f"{host} reached Python"),
        *examine(Computer.this(), progress),
        *self_test_findings,
    ]
    page = Page(CHECK, widths={1: 26, 2: 9, 3: 70, 4: 50}, heights={1: 30}, tab_colour=tab_colour(CHECK))
    page.rows = [
        ["Check set-up"],
        ["Every line should say OK. In a terminal, cflp doctor makes the checks that need no spreadsheet."],
        [],
        ["What", "Result", "Found", "Cure"],
        [f"Formula (should give {FORMULA_ANSWER})"],
    ]
    first_row = len(page.rows) + 1
    for finding in findings:
        result = "Fault" if finding.cure else "OK"
        page.rows.append([finding.subject, result, finding.detail, finding.cure or None])
    last_row, fault_style = len(page.rows), replace(_TEXT, bold=True, colour="C00000")
    page.rows += [[], ["To report a bug, copy the grey cells. They hold none of your data."]]
    page.rows += [[line] for line in _report(host, request, findings)]
    page.styles = [
        (Box(1, 1, 1, 1), TITLE),
        (Box(2, 1, 2, 1), NOTE),
        (Box(4, 1, 4, 4), HEADER),
        (Box(5, 1, last_row, 4), _TEXT),
        *(
            (Box(row, 2, row, 4), fault_style)
            for row, finding in enumerate(findings, first_row)
            if finding.cure
        ),
        (Box(last_row + 2, 1, last_row + 2, 1), HEADING),
        (Box(last_row + 3, 1, len(page.rows), 4), Style(fill="F2F2F2")),
    ]
    return page


def _report(host: str, request: wire.Request, findings: Sequence[Finding]) -> list[str]:
    """Return the lines of a bug report: versions and results, with the names of folders left out."""
    about = [field for fields in request.records("host") for field in fields]
    python = (
        f"Python {platform.python_version()}, {platform.system()} {platform.release()} {platform.machine()}"
    )
    lines = [f"cflp_xl {__version__}, macros {request.version}, {python}", ", ".join([host, *about])]
    lines += [finding.detail for finding in findings if finding.subject == "Packages" and not finding.cure]
    for finding in findings:
        if finding.cure:
            lines.append(f"{finding.subject}: FAULT: {_FOLDERS.sub('.../', finding.detail)}")
        else:
            lines.append(f"{finding.subject}: OK")
    return lines
