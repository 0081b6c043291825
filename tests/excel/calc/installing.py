"""The install script with the real uv, from a folder and from a git URL, and tests of what it installed.

That is the stack that users get: Python 3.13, with the newest packages that pyproject.toml allows.
It downloads the packages and compiles the solver twice, so it runs only when it is named:

    pytest tests/excel/calc/installing.py
"""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from uv import find_uv_bin

from cflp_xl import __version__
from tests.conftest import SHARED
from tests.excel import cases

PROJECT = Path(__file__).parents[3]
NEWER = "99.0.0"
# Quick tests that lean on NumPy, SciPy, HiGHS and numba, and what they need beside the product.
TESTS = ("tests/solvers/test_exact_methods.py", "tests/solvers/test_transport.py", "tests/model")
TEST_PACKAGES = ("pytest", "pytest-xdist", "hypothesis")


def git(*arguments):
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    subprocess.run(["git", *author, *arguments], check=True)


def release_newer(clone):
    for path in clone / "pyproject.toml", clone / "cflp_xl/__init__.py":
        path.write_text(path.read_text("utf-8").replace(f'= "{__version__}"', f'= "{NEWER}"'), "utf-8")
    git("-C", clone, "commit", "-qam", "Release")


def test_it_installs_upgrades_and_is_removed(office, tmp_path):
    clone, tools, book = tmp_path / "download", tmp_path / "bin", office.home / "CFLP.xlsm"
    git("clone", "-q", PROJECT, clone)
    tools.mkdir()
    (tools / "uv").symlink_to(find_uv_bin())
    python = subprocess.check_output([PROJECT / ".ci/python-3.13"], text=True).strip()
    (tools / "python3").symlink_to(python)
    own = {
        "HOME": str(office.home),
        "PATH": f"{tools}:{os.environ['PATH']}",
        "UV_PYTHON_DOWNLOADS": "never",
        "CFLP_SHARED": str(SHARED.resolve()),  # The copy of the tests has no public data beside it.
    }
    inherited = {
        name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "ZDOTDIR"))
    }

    def run(*command):
        subprocess.run(command, check=True, env=inherited | own, cwd=tmp_path, stdin=subprocess.DEVNULL)

    extracted = shutil.copytree(clone, tmp_path / "C# tools; a", ignore=shutil.ignore_patterns(".git"))
    run("sh", extracted / "install.sh")
    shutil.rmtree(extracted / "cflp_xl")  # So that the tests in that folder import what was installed.
    installed = office.home / ".cflp/app/tools/cflp-xl/bin/python"
    run(tools / "uv", "--system-certs", "pip", "install", "-q", "--python", installed, *TEST_PACKAGES)
    run(installed, "-m", "pytest", "-q", *(extracted / name for name in TESTS))
    assert office.open(book) == office.click("Solve") == []
    cost = cases.beside(office.values("CFLP Results"), "Total cost")
    assert cost == pytest.approx(cases.sample_optimum())
    office.save(tmp_path / "solved.xlsm")
    office.close()
    mine = shutil.copyfile(tmp_path / "solved.xlsm", book).read_bytes()

    release_newer(clone)
    run("sh", clone / "install.sh", f"git+{clone.as_uri()}")
    shutil.rmtree(clone)
    assert book.read_bytes() == mine
    assert office.open(book) == office.click("Check set-up") == []
    check = office.values("CFLP Check")
    assert {row[1] for row in check[4:] if row[1]} == {"OK"}
    assert f"cflp_xl {NEWER}" in cases.words(check)
    assert "Python 3.13" in cases.words(check)

    run(office.home / ".cflp/app/bin/cflp", "setup", "--remove")
    assert [path.name for path in (office.home / ".cflp").iterdir()] == ["app"]
