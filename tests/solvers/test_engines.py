"""No field of the model can be added without each engine saying whether it supports it."""

from dataclasses import dataclass, fields

import pytest

from cflp_xl import InputError, Plants, Problem, Rules, generate, solve
from cflp_xl.solvers import engines
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.reduction import obstacles

FIELDS = {f"{part.__name__}.{field.name}" for part in (Problem, Plants, Rules) for field in fields(part)}
DECLARED = {name: value for name, value in vars(engines).items() if isinstance(value, engines.Support)}
DATA = [[1, 2], [2, 1]], [2, 2], [1, 1], [1, 1]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class TaxedProblem(Problem):
    carbon_tax: float | None = 5.0


@pytest.mark.parametrize("name", DECLARED)
def test_each_field_of_the_model_is_either_supported_or_declined(name):
    support = DECLARED[name]
    assert FIELDS - support.supported - support.declined == set()
    assert not support.supported & support.declined


@pytest.mark.parametrize("plants", [None, Plants([[1, 1]])])
@pytest.mark.parametrize("method", ["auto", "both", "exhaustive", "milp"])
def test_a_field_that_no_engine_knows_is_refused_and_not_dropped(method, plants):
    with pytest.raises(InputError, match="carbon tax"):
        solve(TaxedProblem(*DATA, plants=plants), method)


def test_a_field_that_the_reduction_does_not_know_prevents_it():
    assert obstacles(TwoEchelonNetwork(Problem(*DATA, plants=Plants([[1, 1]])))) == []
    assert obstacles(TwoEchelonNetwork(TaxedProblem(*DATA, plants=Plants([[1, 1]])))) == ["carbon tax"]


@pytest.mark.parametrize(
    ("more", "engine"),
    [
        ({"rules": Rules(single_source=True, service=[(5, 0)]), "distances": DATA[0]}, "SINGLE_ECHELON"),
        ({"rules": Rules(service=[(5, 0.5)]), "distances": DATA[0]}, "TWO_ECHELON"),
        ({"rules": Rules(objective="fewest sites")}, "TWO_ECHELON"),
        ({"plants": Plants([[1, 1]])}, "TWO_ECHELON"),
    ],
)
def test_a_problem_goes_to_the_first_engine_that_supports_it(more, engine):
    assert engines.engine_for(Problem(*DATA, **more)) is DECLARED[engine]


@pytest.mark.parametrize(
    "more",
    [{}, {"rules": Rules(single_source=True)}, {"plants": Plants([[1] * 60, [2] * 60], None, [90, 10])}],
)
def test_each_search_ends_within_the_gap_that_was_asked_for(more):
    plan = solve(generate(60, 120, 4, 3, 0).replace(**more), time_limit=600, gap=0.3)
    assert plan.status == "feasible" and plan.cost - plan.lower_bound <= 0.3 * plan.cost
    assert ["optimality gap" in note for note in plan.notes] == [True]
