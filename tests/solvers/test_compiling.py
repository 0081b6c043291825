import subprocess
import sys

from cflp_xl.solvers import is_compiled, warm_up

PROGRAM = """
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


def test_after_warming_up_a_new_process_compiles_nothing():
    warm_up()
    assert is_compiled()
    assert subprocess.check_output([sys.executable, "-c", PROGRAM], text=True).split() == ["0", "0"]
