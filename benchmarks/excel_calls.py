"""How many COM calls or Apple events a click on the sample makes, counted in the tests' imitation of Excel.

python -m benchmarks.excel_calls
"""

import shutil
import tempfile
from pathlib import Path

from pytest import MonkeyPatch

from cflp_xl.excel.setup.install import set_up
from cflp_xl.excel.setup.templates import template
from tests.excel.simulated.excel import Excel
from tests.excel.simulated.systems import Mac, Windows
from tests.released.interface import WORKBOOK

BUTTONS = (
    "Solve",
    "Solve (Method 1)",
    "Compare",
    "Why this plan",
    "Number of sites",
    "Today's network",
    "Scenarios",
    "Greenfield",
)
TARGET = 100


def counts(kind: type[Windows | Mac], workbook: Path, buttons: tuple[str, ...]) -> list[int]:
    """The number of calls that each button makes.

    They are clicked in turn, so later ones meet more result sheets.
    """
    with tempfile.TemporaryDirectory() as folder, MonkeyPatch.context() as patches:
        system = kind(Path(folder))
        set_up(system.computer)
        excel, found = Excel(system, patches, shutil.copyfile(workbook, Path(folder, "plan.xlsm"))), []
        for button in buttons:
            excel.click(button)
            if excel.messages:
                raise RuntimeError(excel.messages)
            found.append(system.calls)
        return found


def main() -> None:
    print("| Workbook | Button | COM calls | Apple events | Target | Met |\n|---|---|---|---|---|---|")
    for name, workbook, buttons in (
        ("the sample", template("CFLP.xlsm"), BUTTONS),
        ("the network sample", template("CFLP-network.xlsm"), ("Solve", "Cost against service")),
        ("that of 1.0", WORKBOOK, BUTTONS[:1]),
    ):
        both = (counts(kind, workbook, buttons) for kind in (Windows, Mac))
        for button, com, events in zip(buttons, *both, strict=True):
            verdict = (
                " | "
                if workbook == WORKBOOK
                else f"{TARGET} | {'yes' if max(com, events) <= TARGET else 'no'}"
            )
            print(f"| {name} | {button} | {com} | {events} | {verdict} |")


if __name__ == "__main__":
    main()
