from dataclasses import replace

import pytest

from cflp_xl import Design, InputError, generate, run_experiment, solve
from tests.analysis.what_ifs.enumeration import every_plan

SMALL = Design(3, 4, 5, 12, 2.5, 2, 2, 12, 20, (2, 3.5), (1, 3))


def figures(result):
    return [replace(trial, seconds=(0, 0)) for trial in (*result.small, *result.large)]


def test_each_row_can_be_made_again_from_its_seed():
    result = run_experiment(SMALL)
    assert {key: len(trials) for key, trials in result.groups().items()} == {
        (1, 2): 2,
        (1, 3.5): 2,
        (3, 2): 2,
        (3, 3.5): 2,
    }
    for trial in result.large:
        problem = generate(12, 20, trial.capacity_ratio, trial.kind, trial.seed)
        assert trial.costs == (solve(problem, "method1").cost, solve(problem, "method2").cost)
        assert trial.efficiency(1) is None
    assert len(result.small) == 4
    for trial in result.small:
        assert trial.proven
        assert trial.best_cost == pytest.approx(min(every_plan(generate(5, 12, 2.5, 2, trial.seed)).values()))


def test_the_seed_decides_the_tables_and_no_instance_is_used_twice():
    first, again, other = (figures(run_experiment(replace(SMALL, seed=seed))) for seed in (3, 3, 4))
    assert first == again
    assert len({trial.seed for trial in first + other}) == 24


def test_on_request_the_large_instances_are_rated_against_their_optima():
    for trial in run_experiment(
        replace(SMALL, small_instances=0, large_instances=1, optimum_seconds=30)
    ).large:
        optimum = solve(generate(12, 20, trial.capacity_ratio, trial.kind, trial.seed), "milp").cost
        assert trial.proven
        assert trial.efficiency(2) == pytest.approx(100 * (1 - (trial.costs[1] - optimum) / optimum))


def test_progress_counts_the_instances():
    steps = []
    run_experiment(SMALL, progress=steps.append)
    assert [(step.done, step.total) for step in steps if step.total] == [(done, 12) for done in range(12)]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"small_instances": 0, "large_instances": 0}, "from 1 to"),
        ({"large_ratios": (2, 2.0)}, "each once"),
        ({"large_ratios": 2}, "must list"),
        ({"large_ratios": (0.5,)}, "capacity ratio"),
        ({"large_types": (4,)}, "1, 2 or 3"),
        ({"small_sites": 21}, "at most 20 sites"),
        ({"seed": 10**9}, "at most"),
        ({"optimum_seconds": -1}, "0 or more"),
    ],
)
def test_a_faulty_design_is_refused_before_anything_runs(changes, words):
    with pytest.raises(InputError, match=words):
        Design(**changes)
