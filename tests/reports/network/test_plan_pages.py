import math

import pytest

from cflp_xl import Network, solve
from cflp_xl.model.network import schema
from cflp_xl.registry import PAGES
from cflp_xl.reports.map.scene import CUSTOMER, PLANT, SITE
from cflp_xl.reports.network import flat_list
from cflp_xl.reports.network.map import places_and_flows
from cflp_xl.reports.network.pages import plan_pages
from tests.reports.network.networks import bakery, bakery_with, records, words


@pytest.fixture(scope="module")
def plan():
    return solve(bakery_with())


def pages_of(plan):
    return {page.name.removeprefix("CFLP "): page for page in plan_pages(plan) if not page.if_present}


def row_of(page, label):
    return next(row[1:] for row in page.rows if row[:1] == [label])


def test_no_result_sheet_is_named_as_a_standard_table(plan):
    names = {name.removeprefix("CFLP ") for name in PAGES["solve"]} - {"Customers"}  # A network has none.
    assert pages_of(plan).keys() <= names
    assert not list(filter(schema.find_table, names))


def test_results_give_each_kind_and_period_discounted_and_not(plan):
    page = pages_of(plan)["Results"]
    first, second = 100 + 120 + 7 + 150 + 100 + 20, 100 + 150 + 200
    assert page.rows[3][:2] == ["Total cost", pytest.approx(first + second / 1.25)]
    assert page.rows[2] == ["The plan uses 3 of 4 facilities in Y2, after 3 openings and 1 closure."]
    assert "In EUR, over 2 periods, discounted at 25% a period." in words(page)
    assert "In Y1, compared with today: open Mill, Bakery and Depot; close Old." in words(page)
    assert row_of(page, "Transport cost") == pytest.approx([260, 260 / plan.cost, 300])
    assert row_of(page, "Y2") == pytest.approx([second, second / 1.25, 40, 3])


def test_the_lists_add_up_to_the_costs_by_period(plan):
    pages = pages_of(plan)
    by_period = pages["Costs by period"]
    total = dict(zip(row_of(by_period, "Period"), row_of(by_period, "Total"), strict=True))
    lists = [records(pages[name]) for name in ("Facility use", "Flows", "Production plan", "Stock levels")]
    for kind in total.keys() - {"Total"}:
        assert sum(row.get(kind, 0) for rows in lists for row in rows) == pytest.approx(total[kind])
    depot = [row["Utilisation"] for row in lists[0] if row["Facility"] == "Depot"]
    assert depot == pytest.approx([0.4, 0.8])


def test_the_timeline_shows_sizes_and_closures():
    sizes = [{"Size": "Small", "Capacity": 25, "Fixed cost": 10}, {"Size": "Large", "Fixed cost": 40}]
    mill, baker, _, old = bakery()["facilities"]
    depot = [{"Facility": "Depot", **size} for size in sizes]
    page = pages_of(solve(bakery_with(facilities=[mill, baker, *depot, old])))["Timeline"]
    assert row_of(page, "Facility") == ["Today", "Y1", "Y2"]
    assert row_of(page, "Depot") == [None, "Small", "Large"]
    assert row_of(page, "Old") == ["open", "closes", None]


def test_the_map_shows_one_period(plan):
    places, flows = places_and_flows(plan, 0)
    assert places.kinds.tolist() == [PLANT, PLANT, SITE, SITE, CUSTOMER, CUSTOMER]
    assert places.closing.tolist() == [False, False, False, True, False, False]
    assert places.demands[-2:].tolist() == [20, 0]
    assert flows.quantities == pytest.approx([60, 30, 20])
    assert pages_of(plan)["Map"].rows[0] == ["Map of Y2"]


def test_unmet_demand_is_listed_and_flagged():
    demand = [row | {"Shortage cost": 50, "Demand": 2 * row["Demand"]} for row in bakery()["demand"]]
    pages = pages_of(solve(bakery_with(demand=demand)))
    assert row_of(pages["Results"], "Demand served")[0] == 0.5
    assert sum(row["Unserved"] for row in records(pages["Shortfalls"])) == pytest.approx(60)


@pytest.mark.parametrize(("demand", "unit_cost"), [(5, 0), (0, 1), (1e-4, 1e-4), (1e9, 1e6)])
def test_the_barest_network_has_few_sheets_and_no_empty_column(demand, unit_cost):
    network = Network(
        facilities=[{"Facility": "=1+1"}],
        production=[{"Facility": "=1+1"}],
        lanes=[{"From": "=1+1", "To": "Hull", "Unit cost": unit_cost}],
        demand=[{"Customer": "Hull", "Demand": demand}],
    )
    pages = pages_of(solve(network))
    assert pages.keys() <= {"Results", "Facility use", "Cost to serve", "Flows", "Production plan"}
    cells = [cell for page in pages.values() for row in page.rows for cell in row]
    assert all(cell is None or type(cell) is str or math.isfinite(cell) for cell in cells)
    assert not {"Product", "Period", "Mode", "Size"}.intersection(cells)


def test_a_list_too_long_for_a_sheet_is_cut_with_a_note(plan, monkeypatch):
    monkeypatch.setattr(flat_list, "MOST_ROWS", 4)
    page = pages_of(plan)["Flows"]
    assert len(records(page)) == 4
    assert "only the first 4 of these 7 rows" in words(page)
