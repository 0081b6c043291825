import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cflp_xl.analysis.generate import generate
from cflp_xl.model import InputError

ARRAYS = ("costs", "capacities", "demands", "fixed_costs")


@pytest.mark.parametrize("kind", [1, 2, 3])
@pytest.mark.parametrize("ratio", [2, 4, 6])
def test_seed_0_gives_the_instances_of_an_independent_transcription(shared, kind, ratio):
    expected = np.load(shared / "benchmarks" / "paper" / f"type{kind}-cr{ratio}.npz")
    problem = generate(100, 250, ratio, kind, 0)
    for name in ARRAYS:
        np.testing.assert_allclose(getattr(problem, name), expected[name], rtol=1e-14)


@given(st.integers(2, 20), st.integers(4, 60), st.floats(1, 10), st.sampled_from([1, 2, 3]), st.integers(0))
def test_every_instance_follows_the_recipe_and_can_be_served(m, n, ratio, kind, seed):
    problem = generate(m, n, ratio, kind, seed)
    capacities, demands, fixed = problem.capacities, problem.demands, problem.fixed_costs
    assert problem.shape == (m, n)
    assert 0 <= problem.costs.min() <= problem.costs.max() < 1
    assert (capacities % 1 == 0).all() and (demands % 1 == 0).all() and demands.min() >= 5
    assert demands.sum() <= capacities.sum()
    assert abs(demands.sum() - capacities.sum() / ratio) <= n / 2 + 1
    least, most = {1: (0, capacities / 2), 2: (5, 5 + np.sqrt(capacities)), 3: (25, 25)}[kind]
    assert ((least <= fixed) & (fixed <= most)).all()


def test_the_seed_alone_decides_the_instance():
    first, again, other = (generate(5, 9, 3, 2, seed) for seed in (2**60, 2**60, 2**60 + 1))
    assert all(np.array_equal(getattr(first, name), getattr(again, name)) for name in ARRAYS)
    assert not np.array_equal(first.costs, other.costs)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((0, 5, 2, 1, 0), "at least one site"),
        ((5, 2.5, 2, 1, 0), "number of customers must be a whole number"),
        ((5, 5, 0.9, 1, 0), "below 1 no plan exists"),
        ((5, 5, float("nan"), 1, 0), "capacity ratio"),
        ((5, 5, "2", 1, 0), "capacity ratio"),
        ((5, 5, 2, 4, 0), "1, 2 or 3"),
        ((5, 5, 2, 1, -1), "seed must be a whole number"),
        ((10**5, 10**5, 2, 1, 0), "lanes"),
        ((3000, 2, 2, 1, 0), "a site with no capacity"),
    ],
)
def test_what_the_recipe_cannot_make_is_refused_with_the_reason(arguments, words):
    with pytest.raises(InputError, match=words):
        generate(*arguments)
