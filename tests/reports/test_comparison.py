import numpy as np

from cflp_xl.model import Solution
from cflp_xl.reports.plan.comparison import compare_page
from cflp_xl.reports.plan.text import comparison_text
from tests.reports.plans import plan, problem, row_of, words


def plans(best):
    """Hull alone costs 70 + 380."""
    flows = np.array([[0, 0, 0], [0, 0, 0], [30.0, 40, 20]])
    worse = Solution(problem(), np.array([False, False, True]), flows, "method1").rated(best)
    return {"method1": worse, "method2": best, "auto": best}


def test_methods_stand_side_by_side():
    page = compare_page(plans(plan()), ["A note."])
    assert row_of(page, "Method 1")[:6] == ["Method 1", 450, 130, 59.37, "feasible", 1]
    assert row_of(page, "auto")[:6] == ["auto", 320, 0, 100, "optimal", 2]
    assert row_of(page, "Leeds") == ["Leeds", "not open", 50, 50]
    assert [page.values(one.y) for one in page.charts[0].series] == [[70, 170, 170], [380, 150, 150]]
    assert "found by Method 2 and auto. It is proven optimal." in words(page)


def test_without_proof_every_efficiency_says_at_least():
    unproven = plans(plan(lower_bound=300.0))
    for text in (words(compare_page(unproven, ())), comparison_text(unproven, ())):
        assert text.count("at least") == 3
        assert "not proven optimal" in text
