"""What a map shows, as layers of lines and of markers."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.cells.page import Marker
from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.wording import join_names
from cflp_xl.reading.values.geography.distances import KM
from cflp_xl.reports.layout.formats import round_below
from cflp_xl.reports.layout.styles import GREY, RED
from cflp_xl.reports.map.frame import Frame
from cflp_xl.reports.map.labels import Labels
from cflp_xl.reports.map.places import Places
from cflp_xl.reports.map.territories import NO_SITE, PALETTE, main_sites, paler

MOST_LANES = 3000  # More would only hide the customers, whose colours say as much.
MOST_DOTS = 12_000
INK, PLANT = "1A1A1A", "1B5E20"

_MOST_NAMES = 80
_DOT_SIZES = ((60, 7), (300, 5), (1000, 4), (4000, 3), (np.inf, 2))  # For up to so many customers.
_SHORT, _DIRECT, _IDLE = -1, -2, -3  # Groups of customers beside those of the palette.
_OUTLINES = {
    "states": ("State borders", "DADADA", 0.5),
    "borders": ("Borders", "B5B5B5", 0.5),
    "coasts": ("Coasts", "7F9DB5", 0.75),
}
_KM_IN_A_DEGREE = 111.195


class Layer(NamedTuple):
    """A series of the chart. It has a line, markers or labels. In a line, a row of NaN is a break."""

    name: str
    points: Floats
    colour: str
    names: Sequence[str] = ()
    line_width: float = 0
    marker: Marker | None = None
    size: int = 7
    bold: bool = False  # Its names are.
    in_key: bool = False


def outline_layers(frame: Frame) -> list[Layer]:
    from cflp_xl.places.outlines import outlines

    paths = outlines(frame.low, frame.high, frame.size[1])
    return [
        Layer(name, paths[kind].round(4), colour, line_width=width)
        for kind, (name, colour, width) in _OUTLINES.items()
        if kind in paths
    ]


def lane_layers(places: Places, shades: Ints, frame: Frame) -> Iterator[Layer]:
    """`shades` has each site's place in the palette."""
    lanes, few = places.lanes, len(places.lanes) <= 200
    if len(lanes) <= MOST_LANES:
        for shade in np.unique(shades[lanes[:, 0]]):
            path = _path(places, lanes[shades[lanes[:, 0]] == shade], frame)
            colour, width = (paler(PALETTE[shade], 0.35), 1.25) if few else (paler(PALETTE[shade], 0.7), 0.25)
            yield Layer(f"Lanes from {_sites(places, shades, shade)}", path, colour, line_width=width)
    if len(lanes := places.plant_lanes) > MOST_LANES:
        lanes = lanes[lanes[:, 1] < places.customers[0]][:MOST_LANES]
    width = 1.5 if len(lanes) <= 60 else 0.5
    yield Layer(
        "Lanes from plants", _path(places, lanes, frame), paler(PLANT, 0.3), line_width=width, in_key=True
    )


def customer_layers(places: Places, shades: Ints, frame: Frame) -> Iterator[Layer]:
    """Each customer is in one layer: that of its main site's colour, unless it has none or is left short."""
    solution, customers = places.solution, places.customers
    sites, is_short = main_sites(solution), solution.unserved > 0
    is_direct = solution.direct.sum(axis=0) > 0
    groups = np.select([is_short, sites != NO_SITE, is_direct], [_SHORT, shades[sites], _DIRECT], _IDLE)
    drawn = _apart(np.flatnonzero(places.shown[customers]), frame.on_plot(places.points[customers]), groups)
    size = next(size for most, size in _DOT_SIZES if len(customers) <= most)

    def members(group: int) -> Ints:
        return customers[drawn[groups[drawn] == group]]

    yield _markers(places, "Customers without demand", members(_IDLE), "BFBFBF", "circle", size)
    yield _markers(places, "Customers of plants alone", members(_DIRECT), PLANT, "circle", size)
    for shade in np.unique(groups[groups >= 0]):
        name = f"Customers of {_sites(places, shades, shade)}"
        yield _markers(places, name, members(shade), PALETTE[shade], "circle", size)._replace(in_key=False)
    yield _markers(places, "Customers left short", members(_SHORT), RED, "diamond", size + 2)


def site_layers(places: Places) -> list[Layer]:
    """Sites and plants. Where one is open, those closed at the same spot are its other sizes, or hidden."""
    solution, plants = places.solution, places.plants
    taken = set(map(tuple, places.points[places.open_sites].tolist()))
    closed = [site for site in np.flatnonzero(~solution.open) if tuple(places.points[site]) not in taken]
    size = 10 if places.few else 8 if len(places.open_sites) <= 60 else 5
    return [
        _markers(places, "Closed sites", np.array(closed, int), GREY, "square", 7 if places.few else 4),
        _markers(places, "Closed plants", plants[~solution.supplied.open], GREY, "diamond", 11),
        _markers(places, "Open plants", plants[solution.supplied.open], PLANT, "diamond", 16)._replace(
            bold=True
        ),
        _markers(places, "Open sites", places.open_sites, INK, "square", size)._replace(bold=True),
    ]


def scale_bar(frame: Frame, unit: str, points: Floats) -> list[Layer]:
    """In the bottom corner further from the `points`. A map so wide that its scale varies much has none."""
    degrees = frame.high[1] - frame.low[1]
    if degrees > 60:
        return []
    per_point = degrees * _KM_IN_A_DEGREE / KM[unit] / frame.size[1]
    length = round_below(100 * per_point)
    across, spots = length / per_point, frame.on_plot(points)
    left = max(
        (10, frame.size[0] - 10 - across), key=lambda x: abs(spots - (x + across / 2, 0)).max(axis=1).min()
    )
    right = left + across
    bar = frame.off_plot(np.array([(left, 9), (left, 5), (right, 5), (right, 9)]))
    middle = frame.off_plot(np.array([((left + right) / 2, 6)]))
    return [
        Layer("Scale", bar, INK, line_width=0.75),
        Layer("Length", middle, INK, [f"{length:,.0f} {unit}"]),
    ]


def name_layers(sites: list[Layer], customers: list[Layer], frame: Frame, few: bool) -> list[Layer]:
    """Open sites and plants are named first, in bold, and the busiest sites before the others."""
    open_ones = [layer for layer in sites if layer.bold]
    others = [*customers, *(layer for layer in sites if not layer.bold)] if few else []
    markers = [*open_ones, *others]
    spots = frame.on_plot(np.vstack([np.empty((0, 2)), *(layer.points for layer in markers)]))
    places = [(name, layer) for layer in markers for name in layer.names]
    labels = Labels(frame.size, spots, np.array([layer.size / 2 for _, layer in places]))
    named: dict[str, Floats] = {}
    for (name, layer), spot in zip(places[:_MOST_NAMES], spots, strict=False):
        if name not in named or abs(named[name] - spot).max() > layer.size:  # A town may be a site too.
            labels.add(name, spot, layer.bold)
            named[name] = spot
    layers = []
    for title, bold in (("Names", False), ("Names of sites", True)):
        if own := [label for label in labels.placed if label.bold == bold]:
            points = frame.off_plot(np.array([label.spot for label in own]))
            layers.append(Layer(title, points, INK, [label.text for label in own], bold=bold))
    return layers


def _markers(places: Places, name: str, members: Ints, colour: str, marker: Marker, size: int) -> Layer:
    members = members[places.shown[members]]
    names = [places.names[at] for at in members]
    return Layer(name, places.points[members], colour, names, marker=marker, size=size, in_key=True)


def _sites(places: Places, shades: Ints, shade: int) -> str:
    sites = places.open_sites[shades[places.open_sites] == shade]
    return join_names((places.names[site][:40] for site in sites), 2)


def _path(places: Places, lanes: Ints, frame: Frame) -> Floats:
    """A line from each origin out to each of its ends and back. On the globe a lane goes the short way."""
    lanes = lanes[np.argsort(lanes[:, 0], kind="stable")]
    ends = places.points[lanes]
    turns = np.round((ends[:, 1, 0] - ends[:, 0, 0]) / 360) * places.geographic
    ends[:, 1, 0] -= 360 * turns
    path = np.insert(ends.reshape(-1, 2), 2 * (1 + np.flatnonzero(np.diff(lanes[:, 0]))), np.nan, axis=0)
    if not places.geographic or (not turns.any() and frame.holds(ends.reshape(-1, 2)).all()):
        return path
    from cflp_xl.places.outlines import clipped

    return clipped(path, frame.low, frame.high)


def _apart(drawn: Ints, spots: Floats, groups: Ints) -> Ints:
    """Which customers to draw. Of very many, those of one group that nearly coincide share a dot."""
    cell = 1.0
    while len(drawn) > MOST_DOTS:
        across, up = (spots[drawn] // cell).astype(np.int64).T
        drawn = drawn[np.unique((groups[drawn] * 4096 + across) * 4096 + up, return_index=True)[1]]
        cell *= 1.3
    return drawn
