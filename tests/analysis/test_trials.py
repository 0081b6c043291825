import pytest
from scipy.stats import ttest_rel

from cflp_xl.analysis.trials import Trial, summarise


def trial(first, second, **optimum):
    return Trial(1, 4.0, 0, (first, second), (1.0, 3.0), (0, 0), **optimum)


def test_table_2_counts_wins_and_takes_the_difference_against_the_better():
    summary = summarise([trial(110, 100), trial(100, 105), trial(50, 50 + 1e-11), trial(102, 100)])
    assert (summary.instances, summary.agree, summary.wins) == (4, 1, (1, 2))
    assert summary.mean_ratio == pytest.approx((110 + 10000 / 105 + 100 + 102) / 4)
    assert summary.largest_difference == pytest.approx(10)


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        ([10, 22, 29], [11, 20, 30], "No significant difference at 5%"),
        ([12, 22.1, 31.9], [10, 20, 30], "Method 2 is better at 5%"),
        ([10, 20, 30], [12, 22.1, 31.9], "Method 1 is better at 5%"),
    ],
)
def test_the_t_test_is_the_paired_one(first, second, verdict):
    test, expected = summarise(list(map(trial, first, second))).test, ttest_rel(first, second)
    assert test == (pytest.approx(expected.statistic), pytest.approx(expected.pvalue), verdict)


def test_differences_that_cannot_be_tested_are_told_plainly():
    zero = summarise([trial(10, 10), trial(0.1 + 0.2, 0.3)]).test
    assert zero == (None, None, "All differences are zero: nothing to test")
    assert summarise([trial(10, 11)]).test == (None, None, "Too few distinct differences to test")


def test_efficiency_is_against_the_bound_until_the_optimum_is_proven():
    proven = trial(100, 110, best_cost=100, lower_bound=100, proven=True)
    unproven = trial(100, 100, best_cost=100, lower_bound=80)
    summary = summarise([proven, unproven])
    assert summary.proven == 1
    assert summary.ratings[0] == (1, 87.5, 75, 100)
    assert summary.ratings[1] == (0, 82.5, 75, 95)
    assert summarise([trial(1, 2)]).ratings[0] == (0, None, None, None)
