import json
from dataclasses import replace
from math import inf

import numpy as np
import pytest

from cflp_xl.model import Lanes, Problem, Solution
from cflp_xl.reports.plan.customers import customers_page
from cflp_xl.reports.plan.distances import bands
from cflp_xl.reports.plan.json_data import solution_data
from cflp_xl.reports.plan.results import result_pages
from tests.reports.plans import network_plan, plan, problem, row_of, short_plan, words

DISTANCES = [[10, 100, 900], [1, 1, 1], [800, 250, 0]]


def test_each_customer_has_its_sites_distance_and_cost():
    page = customers_page(plan(problem(distances=DISTANCES)), "", "miles")
    assert page.rows[3][4] == "Distance (miles)"
    assert page.rows[4:8] == [
        ["North", "Leeds", 30, 1, 10, 30, 60, 90, 3],
        ["Mid", "Leeds (50%) and Hull (50%)", 40, 1, 175, 100, 75, 175, 4.375],
        ["South", "Hull", 20, 1, 0, 20, 35, 55, 2.75],
        ["Total", None, 90, 1, pytest.approx(7300 / 90), 150, 170, 320, pytest.approx(320 / 90)],
    ]


def test_a_customer_left_short_shows_its_share_and_the_shortage_cost():
    page = customers_page(short_plan(), "")
    assert row_of(page, "Mid") == ["Mid", "Leeds", 40, 0.5, 40, 40, 80, 4, 60]
    assert row_of(page, "South") == ["South", None, 20, 0, 0, 0, 0, None, 40]


def test_plants_costs_reach_the_customers_product_by_product():
    solution = network_plan()
    north, mid, south = found = solution_data(solution, ())["customers"]
    # At Leeds a dry unit has cost (2 + 5) / 2 and a cold one 8. At Hull a cold one has cost 7.
    assert north["transport_cost"] == pytest.approx(30 * (3.5 + 1))
    assert mid["transport_cost"] == pytest.approx(10 * (3.5 + 2) + 10 * (8 + 2) + 20 * (7 + 3))
    assert south["transport_cost"] == pytest.approx(10 * (7 + 1) + 10 * (5 + 4))
    assert south["fixed_cost"] == pytest.approx(10 * 70 / 30 + 20 * 140 / 70)
    assert south["served_by"] == ["Hull", "Works (direct)"]
    assert sum(customer["cost_to_serve"] for customer in found) == pytest.approx(solution.cost)


def test_the_fixed_cost_of_an_idle_site_is_said_to_be_nobodys():
    assert "500.00 are no customer's" in words(customers_page(replace(plan(), open=np.ones(3, bool)), ""))
    assert "no customer's" not in words(customers_page(plan(), ""))


def test_a_sparse_plan_is_reported_without_a_matrix():
    m, n = 200, 3000
    lanes = Lanes.listed((m, n), np.arange(n) % m, np.arange(n), np.ones(n))
    data = Problem(lanes, [inf] * m, np.ones(n), np.ones(m), distances=lanes)
    solution = Solution.of(data, np.ones(m, bool), lanes, "auto")
    result_pages(solution, (), None), solution_data(solution, ())
    assert "flows" not in vars(solution)
    assert "costs" not in vars(data)


def test_results_and_json_have_demand_by_distance():
    solution = plan(problem(distances=DISTANCES))
    results, data = result_pages(solution, (), None, "km")[0], solution_data(solution, (), "km")
    assert [row[9:] for row in results.rows[5:10]] == [
        ["Distance (km)", "Demand", "Share", "Cumulative"],
        ["0 to 100", 70, 70 / 90, 70 / 90],
        ["100 to 200", 0, 0, 70 / 90],
        ["200 to 300", 20, 20 / 90, 1],
        ["Total", 90, 1, None],
    ]
    assert row_of(results, "Average distance")[1] == pytest.approx(7300 / 90)
    assert data["distance_bands"][-1] == {"over": 200, "up_to": 300, "quantity": 20, "share": 20 / 90}
    assert (data["distance_unit"], data["longest_lane"]) == ("km", 250)


def test_no_distance_stands_in_the_fixed_cells_of_shortages():
    results = result_pages(plan(problem(distances=DISTANCES)), (), None)[0]
    assert [[*row, None, None][1] for row in results.rows[12:14]] == [None, None]


def test_unknown_distances_are_in_no_band_and_are_null_in_json():
    solution = plan(problem(distances=[[inf, 100, 0], [0, 0, 0], [0, 250, 0]]))
    assert ["Not known", 30, 30 / 90, None] in [row[9:] for row in result_pages(solution, (), None)[0].rows]
    data = json.loads(json.dumps(solution_data(solution, ()), allow_nan=False))
    assert [customer["distance"] for customer in data["customers"]] == [None, 175, 0]


@pytest.mark.parametrize("scale", [0, 1e-4, 0.3, 1, 1e7])
@pytest.mark.parametrize("seed", range(4))
def test_each_delivery_is_in_the_band_that_names_its_length(seed, scale):
    lengths = np.random.default_rng(seed).lognormal(2, 2, (3, 3)).round() * scale
    solution = plan(problem(distances=lengths))
    found = bands(solution)
    assert 1 <= len(found) <= 6
    for band in found:
        beyond = lengths > band.over * (1 + 1e-12) if band.over else True
        assert band.quantity == solution.flows[beyond & (lengths <= band.up_to * (1 + 1e-12))].sum()
    assert sum(band.quantity for band in found) == 90
