"""Takes the pictures in docs/images from LibreOffice, after a real click. It needs Xvfb and ImageMagick.

python -m tests.excel.calc.pictures [FOLDER [SHEET ...]]
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from cflp_xl.excel.templates import template
from tests.excel.calc.office import Office

SHEETS = ("Start", "Inputs", "CFLP Results", "CFLP Map")
WIDTH, HEIGHT = 1480, 860


def main(folder="docs/images", *sheets):
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", f"{WIDTH}x{HEIGHT}x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as screen:
        try:
            take(f":{screen.stdout.readline().strip()}", Path(folder), sheets or SHEETS)
        finally:
            screen.terminate()


def take(display, folder, sheets):
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as own, Office(Path(own), display=display) as calc:
        calc.point_at(sys.executable)
        calc.open(shutil.copyfile(template("CFLP.xlsm"), Path(own, "plan.xlsm")))
        calc.fill_screen(WIDTH, HEIGHT)
        calc.click("Solve")
        for sheet in sheets:
            calc.show(sheet)
            time.sleep(2)
            name = f"{sheet.removeprefix('CFLP ').lower()}.png"
            subprocess.run(
                ["import", "-display", display, "-window", "root", "-strip", folder / name], check=True
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
