"""Handling is a part of a lane cost that is reported apart, and that a change of transport leaves alone."""

from math import inf

import numpy as np
import pytest

from cflp_xl import InputError, Lanes, Problem, Scenario, compare_scenarios, solve

# Only the second site reaches the customer: 100 units at 4 of freight and 2 of handling, and 800 to open.
COSTS = np.array([[inf], [6.0]])
OTHERS = {"capacities": [500, 500], "fixed_costs": [10, 800], "included_handling": [9, 2]}
PROBLEM = Problem(COSTS, demands=[100], **OTHERS)
BY_PRODUCT = {"demands": [[60, 40]], "products": ["A", "B"], **OTHERS}


@pytest.mark.parametrize(
    "problem",
    [
        PROBLEM,
        Problem(Lanes.of(COSTS), demands=[100], **OTHERS),
        Problem(np.dstack([COSTS, COSTS]), **BY_PRODUCT),
        Problem(Lanes.of(np.dstack([COSTS, COSTS])), **BY_PRODUCT),
    ],
)
def test_a_change_of_transport_cost_leaves_handling_alone(problem):
    cases = compare_scenarios(
        problem, [Scenario("Dear", transport=50), Scenario("Free", transport=-100)]
    ).cases
    assert [case.cost for case in cases.values()] == pytest.approx([1400, 1600, 1000])
    assert [case.handling_cost for case in cases.values()] == pytest.approx([200] * 3)


def test_the_kinds_of_cost_add_up_to_the_total():
    plan = solve(PROBLEM)
    kinds = plan.cost_breakdown
    assert (kinds.site_fixed, kinds.freight, kinds.handling, sum(kinds)) == (800, 400, 200, plan.cost)
    assert plan.transport_cost == 600


def test_new_costs_do_not_inherit_the_handling_of_the_old_ones():
    assert PROBLEM.replace(costs=[[1], [1]]).included_handling is None
    assert PROBLEM.replace(demands=[5]).included_handling.tolist() == [9, 2]
    with pytest.raises(InputError, match="included_handling has 1 entries"):
        PROBLEM.replace(included_handling=[1])
