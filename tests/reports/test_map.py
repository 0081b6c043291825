import colorsys
import math
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cflp_xl.cells.printing import covered, print_setup, size
from cflp_xl.reading.dataset import Coordinates
from cflp_xl.reports.map.layers import MOST_DOTS
from cflp_xl.reports.map.page import draw_map
from cflp_xl.reports.map.plans import map_page
from cflp_xl.reports.map.scene import CUSTOMER, SITE, Flows, Places
from tests.reports.plans import SCREEN, nearest_plan, network_plan, plan, short_plan, words

SITES, CUSTOMERS = np.array([[0.0, 0], [5, 5], [10, 0]]), np.array([[0.0, 3], [5, 1], [9, -2]])


def drawn(solution, sites=SITES, customers=CUSTOMERS, geographic=False, plants=None):
    page = map_page(solution, Coordinates(sites, customers, geographic, plants), "")
    return page, page.charts[0], points_of(page, page.charts[0])


def points_of(page, chart):
    """The points of each series, with all sizes of dot together."""
    points = {}
    for series in dict.fromkeys(chart.series):
        own = zip(page.values(series.x), page.values(series.y), strict=True)
        points.setdefault(series.name.partition(" (")[0], []).extend(own)
    return points


def named(points, start):
    return [point for name, own in points.items() if name.startswith(start) for point in own]


def segments(line):
    return {frozenset(ends) for ends in pairwise(line) if (None, None) not in ends}


def scattered(m, n, low=(0, 0), high=(100, 100)):
    places = np.random.default_rng(1).uniform(low, high, (m + n, 2))
    return places[:m], places[m:]


def on_paper(chart, point):
    """In points from the plot's corner."""
    (left, right), (bottom, top) = chart.x_range, chart.y_range
    width, height = chart.plot_area[2] * chart.width, chart.plot_area[3] * chart.height
    return (point[0] - left) / (right - left) * width, (point[1] - bottom) / (top - bottom) * height


def test_it_shows_open_and_closed_sites_customers_and_only_the_lanes_in_use():
    _, chart, points = drawn(plan())
    assert (points["Open sites"], points["Sites not opened"]) == ([(0, 0), (10, 0)], [(5, 5)])
    assert sorted(named(points, "Customers")) == [(0, 3), (5, 1), (9, -2)]
    assert (0, 3) in points["Customers of Leeds"]
    assert (9, -2) in points["Customers of Hull"]
    assert segments(points["Lanes from Leeds"]) == {frozenset([(0, 0), end]) for end in [(0, 3), (5, 1)]}
    assert segments(points["Lanes from Hull"]) == {frozenset([(10, 0), end]) for end in [(5, 1), (9, -2)]}
    assert chart.axes
    assert "Coasts" not in points


def test_open_sites_are_on_top_whichever_end_a_program_draws_last():
    _, chart, _ = drawn(plan(), geographic=True)
    assert chart.series[0].name == chart.series[-1].name == "Open sites"


def test_customers_left_short_stand_out():
    _, _, points = drawn(short_plan())
    assert (points["Customers of Leeds"], points["Customers left short"]) == ([(0, 3)], [(5, 1), (9, -2)])


def test_plants_are_shown_with_their_lanes():
    page, _, points = drawn(network_plan(), plants=np.array([[2.0, 8], [7, 8]]))
    assert points["Open plants"] == [(2, 8), (7, 8)]
    ends = [((2, 8), (0, 0)), ((7, 8), (0, 0)), ((7, 8), (10, 0)), ((7, 8), (9, -2))]
    assert segments(points["Lanes from plants"]) == set(map(frozenset, ends))
    assert "because they have no coordinates: Mill and Works" in words(drawn(network_plan())[0])
    assert "no coordinates" not in words(page)


@settings(max_examples=50)
@given(st.integers(0, 999), st.sampled_from([0, 1e-3, 1, 1e6]), st.sampled_from([0, 1e-3, 1, 1e6]))
def test_a_unit_is_as_long_across_as_up_and_every_place_is_inside(seed, wide, high):
    places = np.random.default_rng(seed).normal(size=(6, 2)) * (wide, high) + seed
    _, chart, _ = drawn(plan(), places[:3], places[3:])
    (x0, y0), (x1, y1) = on_paper(chart, (seed, seed)), on_paper(chart, (seed + 1, seed + 1))
    assert x1 - x0 == pytest.approx(y1 - y0)
    assert (
        (places > (chart.x_range[0], chart.y_range[0])) & (places < (chart.x_range[1], chart.y_range[1]))
    ).all()
    assert chart.plot_area[0] + chart.plot_area[2] < 1 > chart.plot_area[1] + chart.plot_area[3]


def test_at_60_north_a_degree_of_longitude_is_half_a_degree_of_latitude():
    _, chart, _ = drawn(plan(), SITES + np.array([0, 58.5]), CUSTOMERS + np.array([0, 58.5]), geographic=True)
    origin = on_paper(chart, (0, 60))
    east, north = (math.dist(origin, on_paper(chart, point)) for point in [(1, 60), (0, 61)])
    assert east / north == pytest.approx(0.5)


def test_a_network_across_the_180th_meridian_is_in_one_piece_with_its_coasts():
    fiji_and_samoa = np.array([[178.4, -18.1], [174.8, -36.8], [-171.8, -13.8]])
    page, chart, points = drawn(plan(), fiji_and_samoa, fiji_and_samoa + 0.1, geographic=True)
    assert points["Open sites"] == [(178.4, -18.1), (188.2, -13.8)]
    coast = np.array(points["Coasts"], float)
    for site in points["Open sites"]:
        assert np.nanmin(np.linalg.norm(coast - site, axis=1)) < 0.5
    assert chart.x_range[1] - chart.x_range[0] < 60
    assert "Natural Earth" in words(page)


@pytest.mark.parametrize("seed", range(6))
def test_no_lane_goes_the_long_way_round_the_world(seed):
    places = np.random.default_rng(seed).uniform((-180, -50), (180, 60), (6, 2))
    _, chart, points = drawn(plan(), places[:3], places[3:], geographic=True)
    for name in ("Lanes from Leeds", "Lanes from Hull"):
        assert all(abs(a[0] - b[0]) <= 180 for a, b in segments(points[name]))
    assert all(chart.x_range[0] <= x <= chart.x_range[1] for x, _ in named(points, "Lanes") if x is not None)


def test_a_ring_of_lanes_leaves_by_one_edge_and_comes_back_by_the_other():
    sites, customers = np.array([[-90.0, 0], [0, 0], [90, 0]]), np.array([[170.0, 9], [0, 9], [-170, 9]])
    _, chart, points = drawn(plan(), sites, customers, geographic=True)
    assert set(chart.x_range) <= {x for x, _ in named(points, "Lanes")}


def test_the_scale_bar_is_as_long_as_it_says():
    north = np.array([0, 58.5])
    page, chart, points = drawn(plan(), SITES + north, CUSTOMERS + north, geographic=True)
    (label,) = page.values(next(one for one in chart.series if one.name == "Length").labels)
    degrees = points["Scale"][2][0] - points["Scale"][1][0]
    assert degrees * 111.2 / 2 == pytest.approx(float(label.removesuffix(" km")), rel=1e-3)


def test_a_town_is_too_small_for_outlines_and_gets_axes():
    monaco = np.array([7.42, 43.73])
    _, chart, points = drawn(plan(), monaco + SITES / 500, monaco + CUSTOMERS / 500, geographic=True)
    assert (chart.axes, chart.x_title, "Coasts" in points) == (True, "Longitude", False)


def test_at_50_by_2000_each_territory_has_its_colour_and_the_map_is_one_screen_and_one_page():
    sites, customers = scattered(50, 2000, (-120, 30), (-75, 48))
    solution = nearest_plan(sites, customers)
    page, chart, points = drawn(solution, sites, customers, geographic=True)
    for site in np.flatnonzero(solution.open):
        own = customers[solution.flows[site] > 0]
        assert points[f"Customers of Site {site + 1}"] == list(map(tuple, own))
    assert len({one.colour for one in chart.series if one.name.startswith("Customers")}) == 17
    assert (np.array(size(page, covered(page))) <= SCREEN).all()
    assert (print_setup(page).length, print_setup(page).area.bottom < 35) == (1, True)


def test_only_open_sites_are_named_among_many_and_no_two_names_overlap():
    sites, customers = scattered(50, 500)
    sites[3] = sites[0] + 0.1
    page, chart, points = drawn(nearest_plan(sites, customers), sites, customers)
    (names,) = (one for one in chart.series if one.labels)
    assert set(page.values(names.labels)) == {f"Site {site}" for site in range(1, 51, 3)}
    spots = np.array([on_paper(chart, point) for point in points[names.name]])
    assert all((abs(one - other) >= (30, 11)).any() for one, other in combinations(spots, 2))


def test_a_few_far_places_go_to_a_second_small_map():
    sites, customers = scattered(9, 300, (-120, 30), (-75, 48))
    customers[0] = honolulu = (-157.9, 21.3)
    page, chart, points = drawn(nearest_plan(sites, customers), sites, customers, geographic=True)
    assert (len(named(points, "Customers")), chart.x_range[0] > -130) == (299, True)
    assert named(points_of(page, page.charts[1]), "Customers") == [honolulu]
    assert (np.array(size(page, covered(page))) <= SCREEN).all()


@pytest.mark.slow
def test_a_vast_plan_stays_within_excels_limits():
    sites, customers = scattered(300, 3 * MOST_DOTS, (-120, 30), (-75, 48))
    solution = nearest_plan(sites, customers, every=1)
    varied = solution.problem.replace(demands=np.resize([1, 3, 10, 30, 100], len(customers)))
    page, chart, points = drawn(solution.replace(problem=varied), sites, customers, geographic=True)
    assert len(chart.series) <= 255
    assert max(map(len, points.values())) <= 32_000
    assert MOST_DOTS / 3 < len(named(points, "Customers")) <= MOST_DOTS
    assert len(points["Open sites"]) == 300
    assert "share a dot" in words(page)


def test_a_place_without_coordinates_is_named_and_left_out():
    page, _, points = drawn(plan(), customers=np.array([[0.0, 3], [np.nan, np.nan], [9, -2]]))
    assert sorted(named(points, "Customers")) == [(0, 3), (9, -2)]
    assert "because they have no coordinates: Mid" in words(page)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.floats(-180, 180), st.floats(-90, 90)), min_size=1, max_size=6))
def test_any_places_on_the_globe_are_all_in_view_on_one_screen(spots):
    places = np.resize(spots, (6, 2))
    page, chart, points = drawn(plan(), places[:3], places[3:], geographic=True)
    shown = np.array([*points["Open sites"], *named(points, "Customers")])
    low, high = np.transpose([chart.x_range, chart.y_range])
    assert (len(shown), ((low <= shown) & (shown <= high)).all()) == (5, True)
    assert (np.array(size(page, covered(page))) <= SCREEN).all()


@pytest.mark.parametrize("count", [2, 4, 6])
def test_a_few_territories_all_have_different_hues(count):
    sites, customers = scattered(count, 100)
    _, chart, _ = drawn(nearest_plan(sites, customers, every=1), sites, customers)
    colours = {series.colour for series in chart.series if series.name.startswith("Customers")}
    hues = [360 * colorsys.rgb_to_hsv(*bytes.fromhex(colour))[0] for colour in colours]
    assert len(hues) == count
    assert all(30 < abs(first - second) < 330 for first, second in combinations(hues, 2))


def test_a_site_that_closes_is_named_even_on_a_crowded_map():
    sites, customers = scattered(9, 300)
    coordinates = Coordinates(sites, customers, geographic=False)
    page = map_page(nearest_plan(sites, customers), coordinates, "", sites_today=[0, 1])
    labels = {
        name for series in page.charts[0].series if series.labels for name in page.values(series.labels)
    }
    assert labels == {"Site 1", "Site 4", "Site 7", "Closes: Site 2"}


def test_plain_places_and_flows_are_drawn_with_larger_dots_for_more_demand():
    places = Places(
        names=("Village", "North", "City", "South", "Town"),
        kinds=np.array([CUSTOMER, SITE, CUSTOMER, SITE, CUSTOMER]),
        points=np.array([[0.0, 0], [1, 5], [2, 2], [3, -5], [4, 0]]),
        geographic=False,
        is_open=np.array([False, True, False, True, False]),
        demands=np.array([10.0, 0, 1000, 0, 300]),
        unserved=np.zeros(5),
    )
    # North sends the City two products, together more than South does. It supplies South too.
    flows = Flows(
        np.array([1, 1, 1, 3, 3, 1]), np.array([0, 2, 2, 2, 4, 3]), np.array([10.0, 300, 300, 400, 300, 700])
    )
    page = draw_map("Map", "", places, flows)
    points = points_of(page, page.charts[0])
    assert (sorted(points["Customers of North"]), points["Supply lanes"]) == (
        [(0, 0), (2, 2)],
        [(1, 5), (3, -5)],
    )
    dots = [series for series in page.charts[0].series if series.name.startswith("Customers")]
    sizes = {page.values(series.x)[0]: series.marker_size for series in dots}
    assert sizes[0] < sizes[4] < sizes[2]
    assert "Dots grow with demand, at 100, 200 and 500." in words(page)
