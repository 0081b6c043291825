"""Sites stand on land, and the search heeds its clock."""

from itertools import count

import numpy as np
import pytest

from cflp_xl import Greenfield, Points, place_sites
from cflp_xl.analysis.greenfield import clock, location_allocation
from cflp_xl.places.water import is_in_water

# Barcelona, Marseille, Genoa, Naples, Tunis and Algiers. Their middle is in the Mediterranean.
PORTS = Points(
    latitude=[41.39, 43.3, 44.41, 40.85, 36.8, 36.75], longitude=[2.17, 5.37, 8.93, 14.27, 10.18, 3.06]
)
# They are 174 km apart, with only the sea between them.
NICE_AND_CALVI = Points(latitude=[43.7, 42.57], longitude=[7.27, 8.76])


def test_seas_and_lakes_are_water_and_deserts_and_small_islands_are_not():
    water = [(55, 3), (25, -90), (43.5, -87), (42, 50.5), (0, -179.9), (43, 34)]
    land = [(23, 10), (-25, 128), (66, 179), (67, -178), (39, -100), (4.175, 73.51)]
    assert [is_in_water(*point) for point in water + land] == [True] * 6 + [False] * 6


def test_a_site_that_falls_at_sea_moves_to_a_town():
    centres = place_sites(Greenfield(PORTS, np.ones(6), 1), 600)
    assert centres.landmarks[0].distance < 25
    assert not is_in_water(*centres.sites.coordinates[0, ::-1])
    assert "1 site fell in the sea" in centres.notes[0]


def test_a_site_that_only_the_sea_can_hold_is_pointed_out():
    centres = place_sites(Greenfield(NICE_AND_CALVI, np.ones(2), service=[(90, 1)]), 600)
    assert (len(centres.sites), centres.distances.max() <= 90 + 1e-6) == (1, True)
    assert "is in the sea" in centres.notes[0]


def test_once_the_time_is_up_a_plan_is_finished_in_a_few_steps(monkeypatch):
    ticks, steps, step = count(), [], location_allocation._weiszfeld_step
    monkeypatch.setattr(clock, "monotonic", lambda: 100.0 * next(ticks))
    monkeypatch.setattr(
        location_allocation, "_weiszfeld_step", lambda *given: steps.append(1) or step(*given)
    )
    x, y = np.random.default_rng(0).uniform(0, 100, (2, 2000))
    centres = place_sites(Greenfield(Points(x=x, y=y), np.ones(2000), service=[(15, 1)]), 1)
    assert centres.distances.max() == pytest.approx(0, abs=15)
    assert len(steps) <= 4
