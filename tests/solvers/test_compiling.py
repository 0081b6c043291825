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
from cflp_xl.solvers import is_compiled, warm_up, warm_up_every_engine
from tests.solvers.small_problems import CASES, plans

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

SOLVE_UNCOMPILED = """
import json
from cflp_xl.solvers.compiling.kernel_set import _UncompiledAttempt
from tests.solvers.small_problems import CASES, plans

_UncompiledAttempt.seconds_left = float("inf")  # However busy this computer is.
said = []
print(json.dumps([plans(CASES, said.append), sum("Compiling" in str(line) for line in said)]))
"""

# Plain njit takes minutes over all the kernels, so only those that the case calls are compiled.
SOLVE_WITH_PLAIN_NJIT = """
import json, sys
sys.modules["cflp_xl.solvers.kernels.numba_internals"] = None  # Its import now fails.
from cflp_xl.solvers.compiling.kernel_set import KernelSet, _UncompiledAttempt
from cflp_xl.solvers.kernels.jit import USES_NUMBA_INTERNALS
from tests.solvers.small_problems import plans

KernelSet._call_every_kernel = property(lambda _: lambda _: None, lambda *_: None)
_UncompiledAttempt.seconds_left = 1e-6  # The interpreter gives up, and the solve starts again.
said = []
found = plans(sys.argv[1:], said.append)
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


def compiled_plans(names):
    warm_up_every_engine()
    return plans(names)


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
    found, compilations = json.loads(run(SOLVE_UNCOMPILED, NUMBA_CACHE_DIR=str(tmp_path)))
    assert found == compiled_plans(CASES)
    assert compilations == 0
    assert not list(tmp_path.rglob("*.nb[ic]"))


@pytest.mark.slow
@pytest.mark.parametrize("case", ["exhaustive", "plants"])
def test_each_engine_solves_with_plain_njit_after_the_interpreter_gives_up(tmp_path, case):
    output = run(SOLVE_WITH_PLAIN_NJIT, case, NUMBA_CACHE_DIR=str(tmp_path))
    found, compilations, uses_internals = json.loads(output)
    assert (compilations, uses_internals) == (1, False)
    assert found == compiled_plans([case])
    assert list(tmp_path.rglob("*.nbc"))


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
