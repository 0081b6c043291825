"""Turns a network into layers of lines and markers, each of which becomes one series of the chart.

Throughout, `colours` has each open site's index in the palette of territories.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.cells.page import Marker
from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.model.wording import join_names
from cflp_xl.reports.layout.formats import round_below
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
# A chart has one marker size for each series, and at most 255 series. So dots come in a few sizes.
_SIZE_CLASSES = {"largest": 1.9, "large": 1.35, "medium": 0.95, "small": 0.6}  # Times the usual size.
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
    key_label: str | None = None  # What the key calls it. Several layers may share one entry.
    always_named: bool = False  # Whether its markers are named even on a crowded map.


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
    name = "Lanes from plants" if only_from_plants else "Supply lanes"
    yield Layer(
        name,
        _path(scene, supplies, frame),
        paler(_PLANT_COLOUR, 0.3),
        line_width=1.5 if len(supplies) <= _MOST_THICK_SUPPLY_LANES else 0.5,
        key_label=name,
    )


def demand_thresholds(scene: Scene) -> list[float]:
    """Return the round demands, from the highest down, below which a customer's dot is one size smaller.

    There are none if all customers would get the same size.
    """
    demands = scene.places.demands[scene.customers]
    demands = demands[demands > 0]
    if not len(demands):
        return []
    # The scale is set by a large customer, not the largest, or one giant would leave all other dots tiny.
    thresholds = [round_below(0.7 * np.quantile(demands, 0.98, method="higher"))]
    if thresholds[0] <= demands.min():
        thresholds = [round_below(0.7 * demands.max())]
    while len(thresholds) < len(_SIZE_CLASSES) - 1:
        thresholds.append(round_below(thresholds[-1] / 2))
    return thresholds if demands.min() < thresholds[0] else []


def customer_layers(scene: Scene, colours: Ints, frame: Frame) -> Iterator[Layer]:
    """Yield the customers, sized by demand. Each has its main site's colour, unless short or without one."""
    groups = np.select(
        [scene.places.unserved > 0, scene.main_sites != NO_SITE, scene.receives],
        [_LEFT_SHORT, colours[scene.main_sites], _SERVED_BY_PLANTS],
        default=_WITHOUT_DEMAND,
    )
    drawn = _thinned(scene.customers[scene.shown[scene.customers]], frame.to_plot(scene.points), groups)
    usual_size = next(size for most, size in _DOT_SIZES.items() if len(scene.customers) <= most)
    thresholds = demand_thresholds(scene)
    size_classes = (scene.places.demands[drawn, None] < np.array(thresholds)).sum(axis=1)

    def dots(group: int, name: str, colour: str) -> Iterator[Layer]:
        """Yield a layer for each size of dot in one group, the largest first so that they hide no others."""
        marker: Marker = "diamond" if group == _LEFT_SHORT else "circle"
        enlargement = 2 if group == _LEFT_SHORT else 0
        for index, (size_name, factor) in enumerate(_SIZE_CLASSES.items()):
            members = drawn[(groups[drawn] == group) & (size_classes == index)]
            size = max(round(usual_size * factor), 2) if thresholds else usual_size
            layer = _markers(scene, name, members, colour, marker, size + enlargement)
            if thresholds:
                layer = layer._replace(name=f"{name} ({size_name})")
            yield layer._replace(key_label=None) if group >= 0 else layer  # The key lists territories apart.

    yield from dots(_WITHOUT_DEMAND, "Customers without demand", "BFBFBF")
    yield from dots(_SERVED_BY_PLANTS, "Customers of plants alone", _PLANT_COLOUR)
    for colour in np.unique(groups[groups >= 0]):
        yield from dots(colour, f"Customers of {_sites_of_colour(scene, colours, colour)}", PALETTE[colour])
    yield from dots(_LEFT_SHORT, "Customers left short", RED)


def facility_layers(scene: Scene) -> list[Layer]:
    """Return the sites and plants: those that are not opened, those that close, and on top the open ones."""
    places = scene.places
    is_site, is_plant = places.kinds == SITE, places.kinds == PLANT
    closing = np.zeros_like(places.is_open) if places.closing is None else places.closing
    not_opened = ~places.is_open & ~closing
    # An unused site at the same point as an open one is another size of it, or would be hidden anyway.
    taken = set(map(tuple, scene.points[scene.open_sites].tolist()))
    is_visible_site = is_site.copy()
    is_visible_site[is_site] = [tuple(point) not in taken for point in scene.points[is_site].tolist()]
    if scene.is_small:
        open_size, unused_size = 10, 7
    else:
        open_size, unused_size = 8 if len(scene.open_sites) <= _MOST_LARGE_SITE_MARKERS else 5, 4

    def closing_layer(name: str, chosen: Bools, marker: Marker, size: int) -> Layer:
        layer = _markers(scene, name, np.flatnonzero(chosen), RED, marker, size)
        return layer._replace(
            names=[f"Closes: {facility}" for facility in layer.names], bold=True, always_named=True
        )

    open_plants = _markers(
        scene, "Open plants", np.flatnonzero(is_plant & places.is_open), _PLANT_COLOUR, "diamond", size=16
    )
    open_sites = _markers(scene, "Open sites", scene.open_sites, INK, "square", open_size)
    return [
        _markers(
            scene,
            "Sites not opened",
            np.flatnonzero(is_visible_site & not_opened),
            GREY,
            "square",
            unused_size,
        ),
        _markers(scene, "Plants not opened", np.flatnonzero(is_plant & not_opened), GREY, "diamond", size=11),
        closing_layer("Sites that close", is_visible_site & closing, "square", open_size),
        closing_layer("Plants that close", is_plant & closing, "diamond", size=16),
        open_plants._replace(bold=True, always_named=True),
        open_sites._replace(bold=True, always_named=True),
    ]


def _markers(scene: Scene, name: str, members: Ints, colour: str, marker: Marker, size: int) -> Layer:
    """Return a layer with a marker for each of the places `members` that is shown."""
    members = members[scene.shown[members]]
    names = [scene.places.names[place] for place in members]
    return Layer(name, scene.points[members], colour, names, marker=marker, marker_size=size, key_label=name)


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
