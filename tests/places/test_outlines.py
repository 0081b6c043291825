import json

import numpy as np
import pytest

from cflp_xl.places.outlines import DATA, clipped, outlines
from cflp_xl.places.outlines.extract import extract

GAP = (np.nan, np.nan)


@pytest.mark.parametrize(
    ("kind", "point"),
    [
        ("coasts", (-5.6, 36.0)),  # Tarifa.
        ("coasts", (-87.6, 41.9)),  # Chicago, on a lake.
        ("coasts", (188.2, -13.8)),  # Apia.
        ("borders", (7.6, 47.6)),  # Basel.
        ("states", (-109.05, 37.0)),  # Four Corners.
    ],
)
def test_a_known_place_is_on_its_line(kind, point):
    low, high = np.subtract(point, 4), np.add(point, 4)
    path = outlines(low, high, 400)[kind]
    assert np.nanmin(np.linalg.norm(path - point, axis=1)) < 0.12
    assert not ((path < low) | (path > high)).any()


def test_the_whole_world_is_thinned_and_no_line_runs_across_it():
    paths = outlines(np.array([-30, -85]), np.array([330, 85]), 400)
    assert 1000 < sum(map(len, paths.values())) <= 5000
    assert all(np.nanmax(abs(np.diff(path[:, 0]))) < 40 for path in paths.values())


def test_a_line_is_cut_at_the_edge_and_broken_where_it_is_outside():
    path = np.array([(-2, 1), (2, 1), (2, 8), (3, 8), (3, 2), GAP, (-1, 3), (5, 3), GAP, (-1, 3.5), (1, 6)])
    expected = [(0, 1), (2, 1), (2, 4), GAP, (3, 4), (3, 2), GAP, (0, 3), (4, 3)]
    np.testing.assert_allclose(clipped(path, np.zeros(2), np.full(2, 4)), expected, atol=1e-12)


@pytest.mark.slow
def test_the_data_is_what_the_script_extracts(shared):
    with np.load(DATA) as stored:
        for kind, rows in extract(
            json.loads((shared / "outlines/world_50m.json").read_text("utf-8"))
        ).items():
            np.testing.assert_allclose(stored[kind], rows, atol=1)
