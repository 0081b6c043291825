"""Against geometry, enumeration and published values."""

import csv
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from cflp_xl import Greenfield, InfeasibleError, InputError, Interrupted, Points, place_sites, read_greenfield
from cflp_xl.analysis.greenfield import p_median
from cflp_xl.model.geometry import straight

AMPLE = 600  # Seconds. Each search here ends by itself.


def scattered(seed, count):
    random = np.random.default_rng(seed)
    x, y = random.uniform(0, 100, (2, count))
    return Greenfield(Points(x=x, y=y), random.integers(1, 9, count))


def lengths(centres):
    """From each customer to its nearest site."""
    customers = centres.question.customers
    pairs = centres.sites.coordinates[:, None], customers.coordinates[None]
    return straight(*pairs, customers.geographic).min(axis=0)


def weber(points, weights):
    def cost(spot):
        return weights @ np.hypot(*(points - spot).T)

    found = minimize(cost, points.mean(axis=0), method="Nelder-Mead").fun
    return min(found, *map(cost, points))


@pytest.mark.parametrize("seed", range(3))
def test_two_sites_cost_what_the_best_split_of_the_customers_does(seed):
    question = scattered(seed, 6).replace(sites=2)
    points, weights = question.customers.coordinates, question.demands
    splits = (np.array([True, *rest]) for rest in product([True, False], repeat=5) if not all(rest))
    best = min(weber(points[own], weights[own]) + weber(points[~own], weights[~own]) for own in splits)
    centres = place_sites(question, AMPLE)
    assert centres.cost == pytest.approx(best, rel=1e-6)
    assert centres.cost == pytest.approx(weights @ lengths(centres))


@pytest.mark.parametrize("keep", [None, Points(["Old"], x=[10], y=[10])])
def test_the_proof_is_of_the_best_choice_among_the_customers_places(keep):
    question = scattered(5, 12).replace(sites=3, keep=keep, rate=2, road_factor=1.5)
    points, kept = question.customers.coordinates, question.kept.coordinates
    choices = (np.vstack([kept, *chosen]) for chosen in combinations(points, 3 - len(kept)))
    best = 3 * min(cdist(sites, points).min(axis=0) @ question.demands for sites in choices)
    centres = place_sites(question, AMPLE)
    assert centres.cost_proof == (12, pytest.approx(best, rel=1e-5))
    assert centres.cost == pytest.approx(3 * question.demands @ lengths(centres))
    assert centres.cost <= best
    assert centres.sites.coordinates[: len(kept)].tolist() == kept.tolist()


def test_no_cost_is_proven_once_customers_are_gathered(monkeypatch):
    monkeypatch.setattr(p_median, "MAX_CANDIDATES", 10)
    assert place_sites(scattered(1, 30).replace(sites=2), AMPLE).cost_proof is None


def test_one_site_between_two_customers_reaches_both():
    line = Greenfield(Points(x=[0, 10, 30, 40, 90], y=[0] * 5), [5, 1, 1, 5, 1])
    counts = {
        share: len(place_sites(line.replace(service=[(5, share)]), AMPLE).sites) for share in (1, 0.9, 0.4)
    }
    assert counts == {1: 3, 0.9: 2, 0.4: 1}
    with pytest.raises(InfeasibleError, match=r"candidate places.*can be given with 3"):
        place_sites(line.replace(sites=2, service=[(5, 1)]), AMPLE)


@pytest.mark.parametrize("share", [1, 0.8])
def test_the_service_holds_with_no_more_sites_than_a_grid_needs(share):
    question = scattered(2, 10).replace(service=[(30, share)])
    centres, wanted = place_sites(question, AMPLE), share * question.demands.sum()
    assert question.demands @ (lengths(centres) <= 30 + 1e-9) >= wanted
    assert centres.is_fewest
    grid = list(product(range(101), repeat=2))
    reaches = np.unique(cdist(grid, question.customers.coordinates) <= 30, axis=0)
    fewer = combinations(reaches, len(centres.sites) - 1)
    assert max(question.demands @ np.any(chosen, axis=0) for chosen in fewer) < wanted


def test_an_average_distance_takes_the_fewest_sites_that_give_it():
    question = scattered(3, 15)
    three = place_sites(question.replace(sites=3), AMPLE).cost / question.demands.sum()
    for factor, count in (1.01, 3), (0.99, 4):
        assert len(place_sites(question.replace(max_mean_distance=three * factor), AMPLE).sites) == count


def test_the_180th_meridian_is_no_edge():
    around = Points(latitude=[-17, -17, -16, -18], longitude=[179, -179, 180, 180])
    centres = place_sites(Greenfield(around, [1] * 4, 1, unit="miles"), AMPLE)
    ((east, north),) = centres.sites.coordinates
    assert (abs(east), north) == pytest.approx((180, -17), abs=0.01)
    assert centres.cost == pytest.approx(lengths(centres).sum() / 1.609344)
    assert centres.landmarks[0].name.endswith("FJ")


def test_a_site_in_a_city_is_named_after_it_and_not_after_a_quarter():
    spots = Points(latitude=[50.9327, 51.1369], longitude=[6.9673, 7.5794])
    landmarks = place_sites(Greenfield(spots, [2, 1], 2), AMPLE).landmarks
    assert [one.name.split(",")[0] for one in landmarks] in (["Köln", "Kierspe"], ["Cologne", "Kierspe"])
    assert all(one.distance < 2 for one in landmarks)


def test_ctrl_c_keeps_a_plan():
    def stop(_):
        raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stopped:
        place_sites(scattered(4, 40).replace(sites=4), AMPLE, progress=stop)
    assert len(stopped.value.centres.sites) == 4


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "Say how many sites"),
        ({"sites": 0}, "at least one"),
        ({"sites": 6}, "Ask for fewer"),
        ({"sites": 1, "keep": Points(x=[0, 1], y=[0, 1])}, "kept count among them"),
        ({"sites": 1, "demands": [0] * 5}, "No customer has a demand"),
    ],
)
def test_a_question_with_no_sense_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        place_sites(scattered(0, 5).replace(**changes))


def test_a_published_value_is_reached(shared):
    with (shared / "benchmarks/weber/best-known.csv").open() as file:
        best = {int(row["centres"]): float(row["best_known"]) for row in csv.DictReader(file)}
    question = read_greenfield(shared / "benchmarks/weber/p654.csv").replace(sites=15)
    assert place_sites(question, AMPLE).cost == pytest.approx(best[15], rel=5e-4)
