"""Follows the tutorial "From a shipment file to the board's page" in LibreOffice.

This takes the picture of its summary page. It needs pdftoppm and ImageMagick.

    python -m tests.excel.calc.tutorial docs/images/summary.png
"""

import csv
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from cflp_xl.cells.address import cell_name
from cflp_xl.excel.setup.templates import template
from tests.excel.calc.office import Office
from tests.excel.correcting import lend_index

PAGE = Path(__file__).parents[3] / "docs" / "tutorials" / "network-study.md"
SETTINGS = {
    "Discount rate": 0.08,
    "Currency": "$",
    "Road factor": 1.2,
    "Distance unit": "miles",
    "Time limit": 60,
}
GROWTH = [[2027, "", 1], [2028, "", 1.04], [2029, "", 1.08], [2030, "", 1.12], [2031, "", 1.17]]


def as_opened(text):
    with suppress(ValueError):
        return float(text)
    return text


def paste(calc, sheet):
    """Clear the row of headers, and paste the tutorial's file in its place."""
    with (PAGE.with_suffix("") / f"{sheet.lower()}.csv").open(encoding="utf-8") as file:
        rows = [list(map(as_opened, row)) for row in csv.reader(file)]
    calc.clear(sheet, "A4:AZ4")
    calc.put(sheet, f"A4:{cell_name(3 + len(rows), len(rows[0]))}", rows)


def row_with(calc, sheet, words):
    return next(number for number, row in enumerate(calc.values(sheet), 1) if words in map(str, row))


def load_the_files(calc):
    calc.press("New problem")
    calc.reply("0 x 0")
    calc.wait(answer="Yes")
    paste(calc, "Shipments")
    paste(calc, "Facilities")
    for name, value in SETTINGS.items():
        calc.put("Settings", f"B{row_with(calc, 'Settings', name)}", [[value]])


def ignore_the_order_numbers(calc):
    rows = enumerate(calc.values("CFLP Reading"), 1)
    calc.put(
        "CFLP Reading", f"D{next(number for number, row in rows if 'Order No' in str(row[1]))}", [["ignore"]]
    )


def use_the_fitted_lanes(calc):
    calc.delete_sheet("Lanes")
    calc.rename_sheet("CFLP Fitted lanes", "Lanes")


def add_the_years(calc):
    calc.put("Demand", "C5:E9", GROWTH)


def take_picture(picture):
    with tempfile.TemporaryDirectory() as folder, Office(Path(folder)) as calc:
        lend_index(calc.home)
        calc.point_at(sys.executable)
        calc.open(shutil.copyfile(template("CFLP-standard.xlsm"), Path(folder, "study.xlsm")))
        load_the_files(calc)
        for next_step in (ignore_the_order_numbers, use_the_fitted_lanes):
            calc.click("Baseline")
            next_step(calc)
        add_the_years(calc)
        calc.click("Summary")
        for sheet in set(calc.sheets()) - {"CFLP Summary"}:
            calc.delete_sheet(sheet)
        calc.save(Path(folder, "page.pdf"), kind="calc_pdf_Export")
        subprocess.run(
            ["pdftoppm", "-r", "130", "-png", "-singlefile", "page.pdf", "page"], cwd=folder, check=True
        )
        without_footer = ["-trim", "+repage", "-gravity", "south", "-chop", "0x3%", "-trim", "+repage"]
        framed = ["-bordercolor", "white", "-border", "20", "-colors", "255", "-strip"]
        subprocess.run(["convert", Path(folder, "page.png"), *without_footer, *framed, picture], check=True)


if __name__ == "__main__":
    take_picture(sys.argv[1])
