import numpy as np
import pytest

from cflp_xl.analysis.greenfield.centres import Centres, Landmark
from cflp_xl.analysis.greenfield.question import Greenfield, Points
from cflp_xl.analysis.what_ifs import cost_by_service
from cflp_xl.cells.page import axis_formats
from cflp_xl.model import Problem, Rules
from cflp_xl.reports.studies import greenfield, service
from tests.reports.plans import row_of, words


def test_the_service_chart_spans_only_the_plans_and_levels_are_fractions():
    distances = [[10, 500], [500, 10]]  # Either site alone has half of the demand within 100.
    problem = Problem(np.ones((2, 2)), [20, 20], [10, 10], [9000, 300], distances=distances)
    rules = Rules(service=[(100, 0)], must_open=[0])
    (page,) = service.outcome(cost_by_service(problem.replace(rules=rules)), 10, ()).pages
    (chart,) = page.charts
    levels, costs = page.values(chart.series[0].x), page.values(chart.series[0].y)
    assert (levels[0], levels[-1], costs[0], costs[-1]) == (0.5, 1, 9020, 9320)
    assert (chart.x_range, chart.y_range) == ((0.4, 1), (9000, 9400))
    assert axis_formats(chart, page) == ("0.0%", "#,##0")


@pytest.mark.parametrize(
    ("rate", "label", "figure"), [(None, "Demand times distance", 50), (2, "Total cost", 100)]
)
def test_greenfield_shows_a_cost_only_with_a_rate_and_a_town_with_its_region(rate, label, figure):
    customers = Points(["Shop"], latitude=[39.8], longitude=[-89.6])
    sites = Points(["Springfield"], latitude=[39.8], longitude=[-89.65])
    question = Greenfield(customers, [10], sites=1, rate=rate)
    landmarks = (Landmark("Springfield, Illinois, US", 0.0),)
    outcome = greenfield.outcome(Centres(question, sites, landmarks, np.array([0]), np.array([5.0])), ())
    summary, the_map, served, _ = outcome.pages
    assert summary.rows[3][:2] == [label, figure]
    assert row_of(served, "Shop")[1] == "Springfield, Illinois"
    assert "Springfield, Illinois" in words(the_map)
    assert outcome.data["centres"][0]["name"] == "Springfield"
