import pytest

from cflp_xl import InputError, Rules, compare, efficiency, generate, solve
from cflp_xl.analysis.compare import solve_rated

PROBLEM = generate(15, 100, 4, 3, 1)


def test_the_methods_are_rated_against_the_optimum():
    plans, optimum = compare(PROBLEM), solve(PROBLEM, "exhaustive").cost
    assert list(plans) == ["method1", "method2", "auto"]
    assert plans["auto"].cost == pytest.approx(optimum)
    for method in "method1", "method2":
        assert plans[method].efficiency == pytest.approx(efficiency(solve(PROBLEM, method).cost, optimum))
        assert "at least" not in plans[method].efficiency_text


def test_an_unproven_rating_says_at_least():
    plan = solve_rated(generate(400, 400, 12, 3, 0), "Method 1", 1.0)
    assert plan.method == "method1"
    assert plan.efficiency_text.startswith("at least")


def test_rules_beyond_the_papers_methods_are_refused():
    with pytest.raises(InputError, match="single sourcing"):
        compare(PROBLEM.replace(rules=Rules(single_source=True)))
