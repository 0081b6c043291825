"""`cflp new`, also from a package that is installed away from the checkout."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from cflp_xl.cli import main
from cflp_xl.excel.setup.templates import template

PROJECT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


@pytest.mark.parametrize(
    ("typed", "made"), [("plan.xlsm", "plan.xlsm"), ("plan v1.2", "plan v1.2.xlsm"), (".", "CFLP.xlsm")]
)
def test_new_gives_a_fresh_copy_and_never_overwrites(tmp_path, capsys, typed, made):
    assert main(["new", str(tmp_path / typed)]) == 0
    assert (tmp_path / made).read_bytes() == template("CFLP.xlsm").read_bytes()
    (tmp_path / made).write_text("mine")
    assert main(["new", str(tmp_path / typed)]) == 2
    assert "already exists" in capsys.readouterr().err
    assert (tmp_path / made).read_text() == "mine"


@pytest.mark.parametrize(
    ("typed", "told"), [("plan.xlsx", "must end in .xlsm"), ("no/plan.xlsm", "another folder")]
)
def test_a_name_that_cannot_work_gets_its_cure(tmp_path, capsys, typed, told):
    assert main(["new", str(tmp_path / typed)]) == 2
    assert told in capsys.readouterr().err


def wheel(folder):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, PROJECT], check=True)
    return next(folder.glob("*.whl"))


def git_url(_):
    if not (PROJECT / ".git").exists():
        pytest.skip("not a git checkout")
    return f"git+{PROJECT.as_uri()}"


@pytest.mark.slow
@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_package_brings_the_workbook_and_the_add_in(tmp_path, source):
    site = tmp_path / "site"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", site, source(tmp_path)], check=True)
    there = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}, "check": True}
    subprocess.run([sys.executable, site / "bin/cflp", "new", "plan.xlsm"], **there)
    subprocess.run([sys.executable, site / "bin/cflp", "new", "--standard", "network.xlsm"], **there)
    code = "import cflp_xl as c, cflp_xl.excel.setup.templates as t\n"
    code += "print(t.template('CFLP.xlam'), c.read('plan.xlsm').shape)"
    told = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **there).stdout
    assert told == f"{site / 'cflp_xl/excel/workbooks/CFLP.xlam'} (10, 25)\n"
