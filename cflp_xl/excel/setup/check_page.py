"""The sheet that the Check set-up button draws: the findings, a live formula, and a report to paste."""

import platform
import re
from collections.abc import Sequence
from dataclasses import replace

from cflp_xl import __version__
from cflp_xl.cells.page import PREFIX, Box, Page, Style
from cflp_xl.excel.protocol import wire
from cflp_xl.excel.setup.computer import Computer
from cflp_xl.excel.setup.doctor import Finding, examine
from cflp_xl.model import Reporter
from cflp_xl.reports.layout.styles import HEADER, HEADING, NOTE, TITLE

CHECK = f"{PREFIX}Check"
# One site that costs 7 to open ships 5 units at 2 each. A failing formula shows its reason in C5.
FORMULAS = {"C5": "=CFLP_COST(2,10,5,7)", "B5": '=IF(IFERROR(C5=17,FALSE),"OK","Fault")'}
_TEXT = Style(wrap=True, align="left")
_FOLDERS = re.compile(r"(?:[A-Za-z]:|(?<![\w#]))[\\/].*[\\/]")  # Their names may be a person's or a firm's.


def check_page(host: str, request: wire.Request, tests: Sequence[Finding], progress: Reporter) -> Page:
    findings = [Finding("Button", f"{host} reached Python"), *examine(Computer.this(), progress), *tests]
    page = Page(CHECK, widths={1: 26, 2: 9, 3: 70, 4: 50}, heights={1: 30})
    page.rows = [
        ["Check set-up"],
        ["Every line should say OK. In a terminal, cflp doctor makes the checks that need no spreadsheet."],
        [],
        ["What", "Result", "Found", "Cure"],
        ["Formula (should give 17)"],
    ]
    for found in findings:
        page.rows.append([found.subject, "Fault" if found.cure else "OK", found.detail, found.cure or None])
    last, fault = len(page.rows), replace(_TEXT, bold=True, colour="C00000")
    page.rows += [[], ["Report to paste into a bug: copy the grey cells. They hold none of your data."]]
    page.rows += [[line] for line in _report(host, request, findings)]
    page.styles = [
        (Box(1, 1, 1, 1), TITLE),
        (Box(2, 1, 2, 1), NOTE),
        (Box(4, 1, 4, 4), HEADER),
        (Box(5, 1, last, 4), _TEXT),
        *((Box(row, 2, row, 4), fault) for row, found in enumerate(findings, 6) if found.cure),
        (Box(last + 2, 1, last + 2, 1), HEADING),
        (Box(last + 3, 1, len(page.rows), 4), Style(fill="F2F2F2")),
    ]
    return page


def _report(host: str, request: wire.Request, findings: Sequence[Finding]) -> list[str]:
    about = [field for fields in request.records("host") for field in fields]
    python = (
        f"Python {platform.python_version()}, {platform.system()} {platform.release()} {platform.machine()}"
    )
    return [
        f"cflp_xl {__version__}, macros {request.version}, {python}",
        ", ".join([host, *about]),
        *(found.detail for found in findings if found.subject == "Packages" and not found.cure),
        *(
            f"{found.subject}: FAULT: {_FOLDERS.sub('.../', found.detail)}"
            if found.cure
            else f"{found.subject}: OK"
            for found in findings
        ),
    ]
