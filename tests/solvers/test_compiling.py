"""Compiling, caching and interpreting the kernels. Each case needs a Python process of its own."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import cflp_xl
from cflp_xl.solvers import is_compiled, warm_up
from tests.solvers.small_problems import plans

ROOT = Path(__file__).parents[2]

COUNT_COMPILATIONS = """
from numba.core import event
from cflp_xl import Rules, generate, solve, transport
from cflp_xl.solvers import METHODS

said, problem = [], generate(12, 30, 3, 3, 0)
rules = Rules(single_source=True, max_sites=6, shortage_costs=[9] * 30, min_throughput=[5] * 12)
with event.install_recorder("numba:compile") as compiled:
    for method in METHODS:
        solve(problem, method, progress=said.append)
    solve(problem.replace(rules=rules), time_limit=0.5, start=[0, 1])
    transport(problem, range(12))
print(len(compiled.buffer), sum("Compiling" in str(line) for line in said))
"""

SOLVE_SMALL_PROBLEMS = """
import json, sys
from cflp_xl.solvers.compiling.kernel_set import _UncompiledAttempt
from cflp_xl.solvers.kernels.jit import USES_NUMBA_INTERNALS
from tests.solvers.small_problems import plans

_UncompiledAttempt.seconds_left = float(sys.argv[1])
said = []
found = plans(said.append)
print(json.dumps([found, sum("Compiling" in str(line) for line in said), USES_NUMBA_INTERNALS]))
"""

SOLVE_ONE = """
from cflp_xl import Problem, solve
from cflp_xl.solvers import is_compiled

said, before = [], is_compiled()
cost = solve(Problem([[1, 5], [4, 2]], [9, 9], [3, 4], [1, 1]), progress=said.append).cost
print(before, cost, sum("Compiling" in str(line) for line in said))
"""


def run(program, *arguments, folder=ROOT, **environment):
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.check_output(command, text=True, cwd=folder, env=os.environ | environment)


def compiled_plans():
    warm_up()
    from cflp_xl.solvers.two_echelon import compiling

    compiling.warm_up(None)
    return plans(None)


def test_after_warming_up_a_new_process_compiles_nothing():
    warm_up()
    assert is_compiled()
    assert run(COUNT_COMPILATIONS).split() == ["0", "0"]


def test_pip_is_held_to_the_last_numba_whose_internals_were_tested():
    from cflp_xl.solvers.kernels.numba_internals import LAST_TESTED_NUMBA

    major, minor = LAST_TESTED_NUMBA
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    assert any(need.startswith("numba>=") and need.endswith(f",<{major}.{minor + 1}") for need in needs)


@pytest.mark.slow
def test_small_problems_get_the_same_plans_without_compiling(tmp_path):
    found, compilations, _ = json.loads(run(SOLVE_SMALL_PROBLEMS, "inf", NUMBA_CACHE_DIR=str(tmp_path)))
    assert found == compiled_plans()
    assert compilations == 0
    assert not list(tmp_path.rglob("*.nb[ic]"))


@pytest.mark.slow
def test_both_engines_solve_with_plain_njit_after_the_interpreter_gives_up(tmp_path):
    blocked = "import sys; sys.modules['cflp_xl.solvers.kernels.numba_internals'] = None"
    (tmp_path / "sitecustomize.py").write_text(blocked)
    environment = {
        "NUMBA_CACHE_DIR": str(tmp_path / "kernels"),
        "NUMBA_OPT": "0",  # It compiles sooner, and these problems are tiny.
        "PYTHONPATH": os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")])),
    }
    found, compilations, uses_internals = json.loads(run(SOLVE_SMALL_PROBLEMS, 1e-6, **environment))
    assert (compilations, uses_internals) == (2, False)
    assert found == compiled_plans()


def flip_a_byte(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 0xFF]) + content[middle + 1 :]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("suffix", "damage"),
    [("nbi", lambda content: content[:40]), ("nbc", lambda _: b"garbage"), ("nbc", flip_a_byte)],
    ids=["truncated index", "garbage code", "one wrong byte"],
)
def test_a_damaged_cache_is_compiled_again(tmp_path, suffix, damage):
    warm_up()
    shutil.copytree(Path(cflp_xl.__file__).parent, tmp_path / "cflp_xl")
    files = list(tmp_path.rglob(f"instance.ship_greedily-*.{suffix}"))
    assert files
    for file in files:
        file.write_bytes(damage(file.read_bytes()))
    assert run(SOLVE_ONE, folder=tmp_path).split() == ["False", "13.0", "1"]
    assert run(SOLVE_ONE, folder=tmp_path).split() == ["True", "13.0", "0"]
