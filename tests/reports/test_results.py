from dataclasses import replace

import numpy as np
import pytest

from cflp_xl.cells.printing import covered, size
from cflp_xl.model import Move, Rules, Solution
from cflp_xl.reports.layout.styles import PLAN_TAB
from cflp_xl.reports.plan.json_data import solution_data
from cflp_xl.reports.plan.results import PAGES, result_pages
from cflp_xl.reports.plan.text import solution_text
from tests.reports.plans import SCREEN, network_plan, plan, problem, row_of, short_plan, words


def pages(solution, notes=()):
    return {page.name.removeprefix("CFLP "): page for page in result_pages(solution, notes, None)}


def test_totals_and_open_sites():
    page = pages(plan(), ["2 lanes are barred."])["Results"]
    assert [row[:2] for row in page.rows[3:10]] == [
        ["Total cost", 320],
        ["Fixed cost", 170],
        ["Transport cost", 150],
        ["Status", "optimal"],
        ["Efficiency", 100],
        ["Lower bound", 320],
        ["Sites open", 2],
    ]
    assert row_of(page, "Leeds") == ["Leeds", 2, 50, 50, 1, 100, 70, 170]
    assert row_of(page, "Hull") == ["Hull", 2, 40, "unlimited", None, 70, 80, 150]
    assert row_of(page, "Total") == ["Total", 3, 90, "unlimited", None, 170, 150, 320]
    assert words(page).endswith("Not opened: York. Notes 2 lanes are barred.")


def test_the_chart_shows_the_open_sites_costs():
    page = pages(plan())["Results"]
    fixed, transport = page.charts[0].series
    assert [page.values(box) for box in (fixed.x, fixed.y, transport.y)] == [
        ["Leeds", "Hull"],
        [100, 70],
        [70, 80],
    ]


@pytest.mark.parametrize(
    ("proof", "efficiency", "remark"),
    [
        ({"lower_bound": 300.0}, "at least 93.33%", "up to 20.00 less"),
        ({"lower_bound": 300.0, "bound_is_optimum": True}, 93.33, "costs 20.00 less"),
        ({"lower_bound": 319.999, "bound_is_optimum": True}, 99.99, "less"),
        ({"lower_bound": None}, "not known", "may exist"),
    ],
)
def test_a_plan_never_reads_as_better_than_is_proven(proof, efficiency, remark):
    page = pages(plan(**proof))["Results"]
    assert (row_of(page, "Status")[1], row_of(page, "Efficiency")[1]) == ("feasible", efficiency)
    assert remark in row_of(page, "Status")[2]


def test_flows_list_each_lane_in_use():
    assert pages(plan())["Flows"].rows[4:] == [
        ["Leeds", "North", 30, 1, 1, 30],
        ["Leeds", "Mid", 20, 0.5, 2, 40],
        ["Hull", "Mid", 20, 0.5, 3, 60],
        ["Hull", "South", 20, 1, 1, 20],
        ["Total", None, 90, None, None, 150],
    ]


def test_moves_lead_from_phase_1_to_the_plans_cost():
    page = pages(plan(moves=(Move(1, None, 500.0), Move(0, 2, 400.0))))["Moves"]
    assert page.rows[4:8] == [
        [0, "phase 1", None, None, 900, None],
        [1, "drop", "York", None, 500, 400],
        [2, "interchange", "Leeds", "Hull", 400, 100],
        [3, "search", None, None, 320, 80],
    ]
    assert "no moves" in words(pages(plan(start_cost=None, moves=()))["Moves"])


def test_shortfalls_are_listed_and_counted_in_the_total():
    made = pages(short_plan())
    assert made["Shortfalls"].rows[4:] == [
        ["Mid", 40, 20, 20, 3, 60],
        ["South", 20, 0, 20, 2, 40],
        ["Total", 60, 20, 40, None, 100],
    ]
    assert not made["Shortfalls"].if_present
    assert made["Results"].rows[3][:2] == ["Total cost", 270]
    assert [row_of(made["Results"], label)[1] for label in ("Shortage cost", "Unserved")] == [100, 40]


def test_sheets_that_do_not_apply_only_wipe_earlier_ones():
    made = result_pages(plan(), (), None)
    assert tuple(page.name for page in made) == PAGES
    written = [page.name for page in made if not page.if_present]
    assert written == ["CFLP Results", "CFLP Customers", "CFLP Flows", "CFLP Moves"]


def test_a_plan_with_no_open_site_has_no_empty_chart():
    data = problem(rules=Rules(shortage_costs=[1, 1, 1]))
    made = pages(Solution(data, np.zeros(3, bool), np.zeros((3, 3)), "auto", 90.0))
    assert "No site opens." in words(made["Results"])
    assert not any(page.charts for page in made.values())


def test_an_open_site_without_capacity_has_no_utilisation():
    forced = replace(plan(problem(capacities=[50, 0, 40])), open=np.ones(3, bool))
    assert row_of(pages(forced)["Results"], "York")[2:5] == [0, 0, None]


def test_handling_is_shown_apart_from_transport_and_stays_in_the_fixed_cell():
    solution = plan(problem(included_handling=[0.5, 0, 1]))  # Leeds handles 50 units for 25, Hull 40 for 40.
    made = pages(solution)
    remark = "  Of which transport 85.00 and handling 65.00."
    assert made["Results"].rows[5][:3] == ["Transport and handling", 150, remark]
    assert row_of(made["Results"], "Leeds")[5:9] == [100, 25, 45, 170]
    assert [row[-1] for row in made["Flows"].rows[4:]] == [15, 10, 20, 20, 65]
    data = solution_data(solution, ())
    assert (data["transport_cost"], data["handling_cost"]) == (150, 65)
    assert "Handling 65.00" in " ".join(solution_text(solution, ()).split())


def test_production_is_not_called_transport():
    label, _, remark = pages(network_plan())["Results"].rows[5][:3]
    assert label == "Transport and production"
    assert remark.endswith("and production 310.00.")  # 20 x 1 at the Mill; 20 x 2 and 50 x 5 at the Works.


def test_only_a_site_that_is_open_today_is_said_to_close():
    page = result_pages(short_plan(), (), None, sites_today=[0, 2])[0]
    assert "Open today, but closed in this plan: Hull. Not opened: York." in words(page)
    assert page.rows[2] == ["The plan uses 1 of 3 sites (Leeds)."]


@pytest.mark.parametrize("letters", [5, 25, 60])
def test_results_with_plants_fit_the_screen_however_long_the_names(letters):
    solution = network_plan()
    names = [name * letters for name in "abc"]
    renamed = solution.problem.replace(sites=names, fixed_costs=[1e8, 1e8, 1e8])
    page = pages(solution.replace(problem=renamed))["Results"]
    assert size(page, covered(page))[0] <= SCREEN[0]
    assert "Cost by kind" in words(page)


def test_moves_get_a_sheet_only_if_there_are_any_and_the_plans_tabs_share_a_colour():
    made = pages(plan(start_cost=None, moves=()))
    assert made["Moves"].if_present
    assert {page.tab_colour for page in made.values()} == {PLAN_TAB}
