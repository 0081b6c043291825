"""Turns a network into layers of lines and markers, each of which becomes one series of the chart.

Throughout, `colours` has each open site's index in the palette of territories.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.cells.page import Marker
from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.wording import join_names
from cflp_xl.reports.layout.styles import GREY, RED
from cflp_xl.reports.map.frame import Frame
from cflp_xl.reports.map.scene import CUSTOMER, NO_SITE, PLANT, SITE, Scene
from cflp_xl.reports.map.territories import PALETTE, paler

MOST_LANES = 3000  # More would only hide the customers, whose colours say as much.
MOST_DOTS = 12_000
INK = "1A1A1A"

_PLANT_COLOUR = "1B5E20"
_MOST_THICK_DELIVERY_LANES, _MOST_THICK_SUPPLY_LANES = 200, 60
_MOST_LARGE_SITE_MARKERS = 60
_DOT_SIZES = {60: 7, 300: 5, 1000: 4, 4000: 3, np.inf: 2}  # The marker size for up to this many customers.
# A customer's group is its territory's index in the palette, or else one of these.
_LEFT_SHORT, _SERVED_BY_PLANTS, _WITHOUT_DEMAND = -1, -2, -3


class Layer(NamedTuple):
    """One series of the chart: a line, a set of markers, or, with neither, just the `names` as text."""

    name: str
    points: Floats  # In a line, a row of NaN is a break.
    colour: str
    names: Sequence[str] = ()  # One for each point.
    line_width: float = 0
    marker: Marker | None = None
    marker_size: int = 7
    bold: bool = False  # Whether its names are shown in bold.
    in_key: bool = False


def lane_layers(scene: Scene, colours: Ints, frame: Frame) -> Iterator[Layer]:
    """Yield the lanes to customers, in a layer for each colour, and then the lanes from plants."""
    deliveries = scene.delivery_lanes
    if len(deliveries) <= MOST_LANES:
        whiteness, width = (0.35, 1.25) if len(deliveries) <= _MOST_THICK_DELIVERY_LANES else (0.7, 0.25)
        lane_colours = colours[deliveries[:, 0]]
        for colour in np.unique(lane_colours):
            name = f"Lanes from {_sites_of_colour(scene, colours, colour)}"
            path = _path(scene, deliveries[lane_colours == colour], frame)
            yield Layer(name, path, paler(PALETTE[colour], whiteness), line_width=width)

    supplies = scene.supply_lanes
    if len(supplies) > MOST_LANES:
        supplies = supplies[scene.places.kinds[supplies[:, 1]] != CUSTOMER][:MOST_LANES]
    only_from_plants = (scene.places.kinds[supplies[:, 0]] == PLANT).all()
    yield Layer(
        "Lanes from plants" if only_from_plants else "Supply lanes",
        _path(scene, supplies, frame),
        paler(_PLANT_COLOUR, 0.3),
        line_width=1.5 if len(supplies) <= _MOST_THICK_SUPPLY_LANES else 0.5,
        in_key=True,
    )


def customer_layers(scene: Scene, colours: Ints, frame: Frame) -> Iterator[Layer]:
    """Yield the customers. Each has its main site's colour, unless it is left short or has no site."""
    groups = np.select(
        [scene.places.unserved > 0, scene.main_sites != NO_SITE, scene.receives],
        [_LEFT_SHORT, colours[scene.main_sites], _SERVED_BY_PLANTS],
        default=_WITHOUT_DEMAND,
    )
    drawn = _thinned(scene.customers[scene.shown[scene.customers]], frame.to_plot(scene.points), groups)
    size = next(size for most, size in _DOT_SIZES.items() if len(scene.customers) <= most)

    def members(group: int) -> Ints:
        return drawn[groups[drawn] == group]

    yield _markers(scene, "Customers without demand", members(_WITHOUT_DEMAND), "BFBFBF", "circle", size)
    yield _markers(
        scene, "Customers of plants alone", members(_SERVED_BY_PLANTS), _PLANT_COLOUR, "circle", size
    )
    for colour in np.unique(groups[groups >= 0]):
        name = f"Customers of {_sites_of_colour(scene, colours, colour)}"
        yield _markers(scene, name, members(colour), PALETTE[colour], "circle", size, in_key=False)
    yield _markers(scene, "Customers left short", members(_LEFT_SHORT), RED, "diamond", size + 2)


def facility_layers(scene: Scene) -> list[Layer]:
    """Return the sites and plants, with the open ones on top."""
    places = scene.places
    # An unused site at the same point as an open one is another size of it, or would be hidden anyway.
    taken = set(map(tuple, scene.points[scene.open_sites].tolist()))
    is_hidden = np.zeros(len(places.names), bool)
    for site in np.flatnonzero(places.kinds == SITE):
        is_hidden[site] = tuple(scene.points[site]) in taken
    unused_sites = np.flatnonzero((places.kinds == SITE) & ~places.is_open & ~is_hidden)
    unused_plants = np.flatnonzero((places.kinds == PLANT) & ~places.is_open)
    open_plants = np.flatnonzero((places.kinds == PLANT) & places.is_open)
    if scene.is_small:
        open_size, unused_size = 10, 7
    else:
        open_size, unused_size = 8 if len(scene.open_sites) <= _MOST_LARGE_SITE_MARKERS else 5, 4
    return [
        _markers(scene, "Closed sites", unused_sites, GREY, "square", unused_size),
        _markers(scene, "Closed plants", unused_plants, GREY, "diamond", size=11),
        _markers(scene, "Open plants", open_plants, _PLANT_COLOUR, "diamond", size=16, bold=True),
        _markers(scene, "Open sites", scene.open_sites, INK, "square", open_size, bold=True),
    ]


def _markers(
    scene: Scene,
    name: str,
    members: Ints,
    colour: str,
    marker: Marker,
    size: int,
    *,
    bold: bool = False,
    in_key: bool = True,
) -> Layer:
    """Return a layer with a marker for each of the places `members` that is shown."""
    members = members[scene.shown[members]]
    names = [scene.places.names[place] for place in members]
    return Layer(
        name, scene.points[members], colour, names, marker=marker, marker_size=size, bold=bold, in_key=in_key
    )


def _sites_of_colour(scene: Scene, colours: Ints, colour: int) -> str:
    """Name the sites that have this colour, briefly enough for the name of a series."""
    sites = scene.open_sites[colours[scene.open_sites] == colour]
    return join_names((scene.places.names[site][:40] for site in sites), most=2)


def _path(scene: Scene, lanes: Ints, frame: Frame) -> Floats:
    """Return one line through all `lanes`, clipped to the frame.

    It runs from an origin out to each destination and back, and breaks before the next origin. On the globe,
    each lane goes the short way round.
    """
    lanes = lanes[np.argsort(lanes[:, 0], kind="stable")]
    ends = scene.points[lanes]  # By lane, end and axis.
    wraps_round = False
    if scene.places.geographic:
        turns = np.round((ends[:, 1, 0] - ends[:, 0, 0]) / 360)
        ends[:, 1, 0] -= 360 * turns
        wraps_round = bool(turns.any())
    points = ends.reshape(-1, 2)
    lanes_from_new_origin = 1 + np.flatnonzero(np.diff(lanes[:, 0]))
    path = np.insert(points, 2 * lanes_from_new_origin, np.nan, axis=0)
    if scene.places.geographic and (wraps_round or not frame.holds(points).all()):
        from cflp_xl.places.outlines import clipped

        return clipped(path, frame.low, frame.high)
    return path


def _thinned(customers: Ints, positions: Floats, groups: Ints) -> Ints:
    """Return at most MOST_DOTS of `customers`, by keeping one of each group in each square of a fine grid."""
    square = 1.0  # Its side, in points.
    squares_across = 4096  # More than any plot has.
    while len(customers) > MOST_DOTS:
        column, row = (positions[customers] // square).astype(np.int64).T
        keys = (groups[customers] * squares_across + column) * squares_across + row
        _, first_in_square = np.unique(keys, return_index=True)
        customers = customers[first_in_square]
        square *= 1.3
    return customers
