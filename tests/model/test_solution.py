import numpy as np
import pytest

from cflp_xl import Problem, Solution, efficiency


def plan(bound):
    problem = Problem([[2, np.inf], [5, 5]], [50, 50], [10, 0], [80, 1])
    return Solution(problem, np.array([True, False]), np.array([[10.0, 0], [0, 0]]), "auto", bound)


def test_costs_come_from_the_flows():
    assert (plan(None).cost, plan(None).fixed_cost, plan(None).transport_cost) == (100, 80, 20)


@pytest.mark.parametrize(
    ("bound", "status", "text"),
    [
        (100 - 9e-6, "optimal", "100.00%"),
        (100 - 2e-5, "feasible", "at least 99.99%"),
        (80, "feasible", "at least 75.00%"),
        (10, "feasible", "not known"),
        (0, "feasible", "not known"),
        (None, "feasible", "not known"),
    ],
)
def test_only_a_proven_plan_reads_as_optimal(bound, status, text):
    assert (plan(bound).status, plan(bound).efficiency_text) == (status, text)


def test_efficiency_is_the_papers_formula():
    assert efficiency(110, 100) == pytest.approx(90)
    assert efficiency(-90, -100) == pytest.approx(90)
