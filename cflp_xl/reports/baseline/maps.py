"""Draws the maps before and after, side by side, with the same frame and the same colour for each site."""

from dataclasses import replace

import numpy as np

from cflp_xl.analysis.baseline.business_case import BusinessCase
from cflp_xl.model.arrays import Floats
from cflp_xl.reports.map.scene import CUSTOMER, Scene
from cflp_xl.reports.map.territories import territory_colours
from cflp_xl.reports.map.views import View, views
from cflp_xl.reports.network.map import places_and_flows

KEY = "■ Site   ◆ Plant   ● Customer, in the colour of its main site.   Grey is not yet open, and red closes."


def before_and_after(case: BusinessCase, period: int, size: Floats) -> tuple[list[View], str]:
    """Return the map of today's network, if it has a plan, and that of the best one, and then their key.

    There is no map if no place has coordinates. `size` is the largest width and height of each, in points.
    """
    names = case.network.data.names
    when = f" in {names.periods[period]}" if len(names.periods) > 1 else ""
    titled = {}
    if case.today:
        which_flows = "as shipped" if case.as_shipped else "with the best flows"
        titled[f"Before: today's sites {which_flows}"] = places_and_flows(case.today, period)
    titled[f"{'After: the plan' if case.today else 'The plan'}{when}"] = places_and_flows(case.best, period)

    best_places, best_flows = list(titled.values())[-1]
    ever_open = np.logical_or.reduce([places.is_open for places, _ in titled.values()])
    matters = ever_open | (best_places.kinds == CUSTOMER)  # Candidates that no plan opens would be clutter.
    if best_places.closing is not None:
        matters |= best_places.closing
    points = np.where(matters[:, None], best_places.points, np.nan)
    if np.isnan(points).all():
        return [], ""
    colours = territory_colours(Scene(replace(best_places, is_open=ever_open), best_flows))
    was_open = next(iter(titled.values()))[0].is_open

    maps, key = [], KEY
    for title, (places, flows) in titled.items():
        labels = tuple(
            f"New: {name}" if is_new else name
            for name, is_new in zip(places.names, (places.is_open & ~was_open).tolist(), strict=True)
        )
        scene = Scene(replace(places, names=labels, points=points), flows)
        scene.is_small = False  # On so small a map, there is room to name only the facilities.
        main, beyond_edge = views(scene, colours, case.network.settings.distance_unit, size)
        maps.append(main._replace(title=title))
    if beyond_edge or np.isnan(points[matters]).any():
        key += "   A few places are off the map."
    return maps, key
