"""General solvers on models that are written apart from the product's own.

A covering problem gets its covering model, which has no lanes. Any other gets the strong formulation.
"""

import time
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from cflp_xl import Problem

GAP = 1e-7


class Timing(NamedTuple):
    """How long a solver took, whether it proved the optimum, and the cost of its best plan."""

    seconds: float
    proven: bool
    cost: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g}" if self.proven else f"over {self.seconds:.0f}"


def has_scip() -> bool:
    return find_spec("pyscipopt") is not None


class _Model(NamedTuple):
    """A mixed-integer program whose first `integer_count` columns are 0 or 1. The sites come first."""

    objective: np.ndarray
    matrix: sparse.csr_array
    low: np.ndarray
    high: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer_count: int


def _model(problem: Problem) -> _Model:
    unlimited = (problem.capacities == np.inf).all() and set(problem.rules.in_force()) <= {"max_sites"}
    if unlimited and any(np.isin(problem.costs, (0, uncovered_cost)).all() for uncovered_cost in (1, np.inf)):
        return _covering(problem)
    return _strong(problem)


def _covering(problem: Problem) -> _Model:
    """The covering model. Its columns are the sites, and then the customers that may go uncovered."""
    (m, n), optional = problem.shape, np.flatnonzero((problem.costs == 1).any(axis=0))
    covers = sparse.hstack(
        [sparse.csr_array(problem.costs.T == 0), sparse.eye_array(n, format="csc")[:, optional]]
    )
    return _Model(
        np.append(problem.fixed_costs, problem.demands[optional]),
        sparse.vstack([covers, sparse.csr_array(1.0 * (np.arange(m + len(optional)) < m)[None])], "csr"),
        np.ones(n + 1),
        np.append(np.full(n, np.inf), problem.rules.max_sites or m),
        np.zeros(m + len(optional)),
        np.ones(m + len(optional)),
        m,
    )


def _strong(problem: Problem) -> _Model:
    """The strong formulation.

    Its columns are the sites, then the shares of lanes, then the unserved shares.
    """
    (m, n), rules, demands = problem.shape, problem.rules, problem.demands
    shortage = np.array(rules.shortage_costs or np.full(n, np.inf))
    sites, customers = np.nonzero(np.isfinite(problem.costs))
    short = np.flatnonzero(np.isfinite(shortage))
    capacities = np.minimum(problem.capacities, demands.sum())
    from_site, to_customer = sparse.eye_array(m, format="csc")[:, sites], sparse.eye_array(n, format="csc")
    blocks: list[tuple[list[Any], float, float]] = [
        ([None, to_customer[:, customers], to_customer[:, short]], 1, 1),
        ([-from_site.T, sparse.eye_array(len(sites)), None], -np.inf, 0),
    ]
    loads = from_site * demands[customers]
    if (capacities < demands.sum()).any():
        blocks.insert(1, ([-sparse.diags_array(capacities), loads, None], -np.inf, 0))
        blocks.append(([capacities[None], None, demands[None, short]], demands.sum(), np.inf))
    if rules.min_throughput:
        blocks.append(([-sparse.diags_array(np.array(rules.min_throughput)), loads, None], 0, np.inf))
    if rules.min_sites or rules.max_sites:
        blocks.append(([np.ones((1, m)), None, None], rules.min_sites or 0, rules.max_sites or m))
    for members in rules.rivals().values():
        blocks.append(([np.isin(np.arange(m), members)[None] * 1.0, None, None], 0, 1))
    heights = [next(part for part in row if part is not None).shape[0] for row, _, _ in blocks]
    lower, upper = np.zeros(m + len(sites) + len(short)), np.ones(m + len(sites) + len(short))
    lower[list(rules.must_open)], upper[list(rules.must_close)] = 1, 0
    lanes_are_integer = rules.single_source and (capacities < demands.sum()).any()
    lane_costs = problem.costs[sites, customers] * demands[customers]
    return _Model(
        np.concatenate([problem.fixed_costs, lane_costs, shortage[short] * demands[short]]),
        sparse.block_array([row for row, _, _ in blocks], format="csr"),
        np.repeat([low for _, low, _ in blocks], heights),
        np.repeat([high for _, _, high in blocks], heights),
        lower,
        upper,
        m + len(sites) if lanes_are_integer else m,
    )


def highs(problem: Problem, time_limit: float) -> Timing:
    """Time SciPy's HiGHS on the problem."""
    model = _model(problem)
    started = time.perf_counter()
    result = milp(
        model.objective,
        constraints=LinearConstraint(model.matrix, model.low, model.high),
        integrality=np.arange(len(model.objective)) < model.integer_count,
        bounds=(model.lower, model.upper),
        options={"time_limit": time_limit, "mip_rel_gap": GAP},
    )
    seconds = min(time.perf_counter() - started, time_limit)
    return Timing(seconds, result.status == 0, np.inf if result.fun is None else result.fun)


def scip(problem: Problem, time_limit: float) -> Timing:
    """Time SCIP on the problem."""
    import pyscipopt

    model, solver = _model(problem), pyscipopt.Model()
    solver.hideOutput()
    columns = [
        solver.addVar(vtype="B" if k < model.integer_count else "C", lb=lower, ub=upper, obj=cost)
        for k, (cost, lower, upper) in enumerate(zip(model.objective, model.lower, model.upper, strict=True))
    ]
    matrix = model.matrix
    for row, (low, high) in enumerate(zip(model.low, model.high, strict=True)):
        entries = range(matrix.indptr[row], matrix.indptr[row + 1])
        total = pyscipopt.quicksum(matrix.data[k] * columns[matrix.indices[k]] for k in entries)
        solver.addCons(total == low if low == high else total <= high if low == -np.inf else total >= low)
    solver.setParams({"limits/time": time_limit, "limits/gap": GAP})
    started = time.perf_counter()
    solver.optimize()
    seconds = min(time.perf_counter() - started, time_limit)
    return Timing(seconds, solver.getStatus() in ("optimal", "gaplimit"), solver.getPrimalbound())
