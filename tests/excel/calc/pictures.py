"""Takes the pictures in docs/images from LibreOffice, after a real click. It needs Xvfb and ImageMagick.

python -m tests.excel.calc.pictures [FOLDER [WORKBOOK [SHEET ...]]]
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from cflp_xl.excel.setup.templates import template
from tests.excel.calc.office import Office

SCREEN = 1536, 960
SHEETS = {"Start": (1500, 900), "Inputs": (1500, 480), "CFLP Results": (1400, 640), "CFLP Map": (1060, 690)}


def main(folder="docs/images", workbook="CFLP.xlsm", *sheets):
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "{}x{}x24".format(*SCREEN)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as screen:
        try:
            take(f":{screen.stdout.readline().strip()}", Path(folder), workbook, sheets or SHEETS)
        finally:
            screen.terminate()


def take(display, folder, workbook, sheets):
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as own, Office(Path(own), display=display) as calc:
        calc.point_at(sys.executable)
        calc.open(shutil.copyfile(template(workbook), Path(own, "plan.xlsm")))
        calc.click("Solve")
        for sheet in sheets:
            width, height = SHEETS.get(sheet, SCREEN)
            calc.show(sheet)
            calc.resize(width, height)
            time.sleep(2)
            picture = folder / f"{sheet.removeprefix('CFLP ').lower()}.png"
            part = ["-window", "root", "-crop", f"{width}x{height}+0+0", "+repage", "-strip"]
            subprocess.run(["import", "-display", display, *part, picture], check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
