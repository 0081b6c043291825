"""Reads all that the costs of the lanes are worked out from: tables, coordinates, rates and limits."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from cflp_xl.model import Lanes
from cflp_xl.model.arrays import Floats
from cflp_xl.model.lanes import values_at
from cflp_xl.model.wording import counted, number
from cflp_xl.reading.dataset import LaneValues, Pricing, Tariff
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.lines import (
    COST,
    CUSTOMER,
    DIRECT,
    DISTANCE,
    HANDLING,
    INBOUND,
    LANE_RATE,
    LEGS,
    OUTBOUND,
    PLANT,
    SITE,
    WHOLE_COST,
    Line,
)  # fmt: skip
from cflp_xl.reading.values.costs.barred_lanes import bar_lanes, permission_lines
from cflp_xl.reading.values.costs.lanes import lines_of, read_lanes
from cflp_xl.reading.values.costs.pricing import for_each_size, has_max_distance
from cflp_xl.reading.values.costs.road_distances import ON_GLOBE, RoadTable, road_legs, road_line
from cflp_xl.reading.values.geography.distances import (
    ON_DISTANCE,
    distance_unit,
    in_unit,
    per,
    read_coordinates,
)
from cflp_xl.reading.values.joining.fields import FieldValues
from cflp_xl.reading.values.joining.settings import Settings, unit_of
from cflp_xl.reading.values.joining.sides import Side
from cflp_xl.reading.values.sites import Sites

_WORDS_FOR_WHOLE = words.word_set("whole entire all full total")
_WHOLE_DEMAND_SETTING = "costs cover whole demand"
_NO_DELIVERIES = (
    "No costs were found from sites to customers. Give a matrix, a list of lanes, or coordinates for both."
)


def legs_of(lines: Sequence[Line], sides: dict[str, Side], settings: Settings) -> list[str]:
    """The legs of the network. With plants there is an inbound one, and a direct one if it is priced."""
    if not len(sides[PLANT]):
        return [OUTBOUND]
    if lines_of(lines, DIRECT, COST) or lines_of(lines, DIRECT, DISTANCE) or settings.get("direct rate"):
        return [OUTBOUND, INBOUND, DIRECT]
    return [OUTBOUND, INBOUND]


class Tariffs:
    """Reads how each leg is priced. The results are `pricing` and the places' `coordinates`."""

    def __init__(
        self, lines: Sequence[Line], sides: dict[str, Side], sites: Sites, whole_demand: bool
    ) -> None:
        """Read the `lines` in use, for the places of `sides`. Faults go to the log of `sites`.

        `whole_demand` is the caller's word that each cost covers a customer's whole demand.
        """
        self._lines, self._sides, self._sites = lines, sides, sites
        self._settings, self._reader, self._log = sites.settings, sites.reader, sites.log
        settings, log = sites.settings, sites.log
        legs, roads = legs_of(lines, sides, settings), road_line(lines, log)
        has_distance_rule = any(
            line.role in ON_DISTANCE and (line.names or line.first.text[:1].isdigit()) for line in lines
        )
        # The legs whose lengths matter: to make their costs, or for a rule.
        self._measured_legs = {
            leg for leg in legs if not self._given(leg, COST) or (has_distance_rule and leg == OUTBOUND)
        }
        sides_to_locate = {
            side for leg in self._measured_legs if not self._given(leg, DISTANCE) for side in LEGS[leg]
        }
        if roads:
            sides_to_locate |= {SITE, CUSTOMER}
        self.coordinates = places = read_coordinates(sides, lines, sides_to_locate, self._reader)
        self._unit = self._distance_unit()
        self._by_road = self._read_roads(roads, legs) if roads else {}
        self._road_factor_used = self._road_factor(legs)
        tariffs = {leg: self._tariff(leg) for leg in legs}
        if places and len(sites) > len(sites.side):
            self.coordinates = replace(places, sites=places.sites[sites.places])
        self.pricing = Pricing(
            tariffs[OUTBOUND],
            tariffs.get(INBOUND),
            tariffs.get(DIRECT),
            self._unit,
            self._road_factor_used,
            whole_demand or _covers_whole_demand(self._given(OUTBOUND, COST), lines, settings),
            sites.optional(HANDLING, "a cost per unit of 0 or more"),
            in_unit(settings, settings.line("max distance"), self._unit),
            self._limits(sites.field("max distance", "a distance of 0 or more is wanted"), sites),
            self._limits(
                FieldValues(
                    "max distance", sides[CUSTOMER], lines, self._reader, "a distance of 0 or more is wanted"
                )
            ),
        )
        self._check_distances(has_distance_rule)
        self._check_rates()

    def _given(self, leg: str, what: str) -> list[Line]:
        return lines_of(self._lines, leg, what)

    def _distance_unit(self) -> str | None:
        """The unit that all distances are converted to: that of the main table, or else the setting's."""
        if tables := self._given(OUTBOUND, DISTANCE):
            unit = distance_unit(self._settings, False)
            return unit_of(tables[0]) or unit
        return distance_unit(self._settings, bool(self.coordinates and self.coordinates.geographic))

    def _read_roads(self, line: Line, legs: Sequence[str]) -> dict[str, Floats]:
        """The lengths of each leg that goes by road."""
        places, log = self.coordinates, self._log
        if not (places and places.geographic):
            log.refuse(f"{ON_GLOBE} Give them, or delete {line.address}.")
        if places is None or log.report():
            return {}
        points = {SITE: places.sites, CUSTOMER: places.customers}
        if places.plants is not None:
            points[PLANT] = places.plants
        table = RoadTable(line, self._sides, points, log)
        located = [leg for leg in legs if points.keys() >= set(LEGS[leg])]
        return {leg: table.distances(leg, self._unit) for leg in road_legs(self._lines, located, points)}

    def _road_factor(self, legs: Sequence[str]) -> float:
        """The road distance over the straight one. It is 1 where road distances were saved."""
        settings, wanted = self._settings, "a road factor above 0, such as 1.25,"
        line, factor = settings.line("road factor"), settings.number("road factor", wanted, 1.0)
        if line and factor == 0:
            self._log.fault(line.first, f"{wanted} is wanted")
            return 1.0
        if not (line and self._by_road) or factor == 1:
            return factor
        say = self._log.warn if any(self._given(leg, DISTANCE) for leg in legs) else self._log.note
        say(f"The road factor in {line.address} is left out for all lanes, since there are road distances.")
        return 1.0

    def _tariff(self, leg: str) -> Tariff:
        """Read the costs, the distances and the rate of one leg, for each size of each site."""
        cost_lines, distance_lines = self._given(leg, COST), self._given(leg, DISTANCE)
        costs = read_lanes(cost_lines, self._sides, self._reader) if cost_lines else None
        distances = self._distances(leg, distance_lines) if distance_lines else self._by_road.get(leg)
        if rate_lines := self._given(leg, LANE_RATE):
            costs = self._costs_from_lane_rates(rate_lines, cost_lines, distances)
        if costs is not None and leg == OUTBOUND:
            self._note_barred(costs)
        for line in permission_lines(self._lines, leg):
            costs, distances = self._with_barred_lanes(leg, line, costs, distances)
        if leg != DIRECT:
            site_axis = LEGS[leg].index(SITE)
            costs, distances = (
                for_each_size(table, self._sites.places, site_axis) for table in (costs, distances)
            )
        rate = self._rate(leg, distance_lines) if costs is None else None
        return Tariff(costs, distances, rate, has_lane_rates=bool(rate_lines))

    def _distances(self, leg: str, lines: Sequence[Line]) -> LaneValues | None:
        """Read a leg's table of distances. One that nothing depends on is dropped if it has faults."""
        is_needed = leg in self._measured_legs
        reader = self._reader if is_needed else self._reader.aside()
        table = read_lanes(lines, self._sides, reader)
        if not is_needed and reader.log.report():
            return None
        factor = per(unit_of(lines[0]), self._unit)
        return table.holding(table.values * factor) if isinstance(table, Lanes) else table * factor

    def _with_barred_lanes(
        self, leg: str, line: Line, costs: LaneValues | None, distances: LaneValues | None
    ) -> list[LaneValues | None]:
        """Bar what `line` rules out: in the costs, or else in the distances that the costs come from."""
        origins, destinations = (self._sides[side] for side in LEGS[leg])
        if costs is not None:
            return [bar_lanes(costs, line, origins, destinations, self._log), distances]
        if distances is not None:
            return [None, bar_lanes(distances, line, origins, destinations, self._log)]
        self._log.refuse(
            f"{line.described} says which lanes may be used, which needs a table of costs or distances. Add "
            f'one, or set this to "ignore" {line.correction("ignore")} to allow every lane.'
        )
        return [None, None]

    def _costs_from_lane_rates(
        self, rates: Sequence[Line], costs: Sequence[Line], lengths: LaneValues | None
    ) -> LaneValues:
        """The costs of lanes that each have a rate of their own."""
        table = read_lanes(rates, self._sides, self._reader)
        if costs or lengths is None:
            self._log.refuse(
                f"{rates[0].described} is a rate for each lane. It needs a table of distances, and no costs."
            )
            return table
        self._log.note(f"Each lane costs its distance times its rate in {rates[0].address}.")
        ends = (table.sites, table.customers) if isinstance(table, Lanes) else np.indices(table.shape[:2])
        lane_rates = table.values if isinstance(table, Lanes) else table
        lane_lengths = values_at(lengths, *ends)
        exists = (lane_rates < inf) & (lane_lengths < inf)
        values = np.multiply(lane_rates, lane_lengths, out=np.full(lane_rates.shape, inf), where=exists)
        values *= self._road_factor_used / per(unit_of(rates[0]), self._unit)
        return table.holding(values) if isinstance(table, Lanes) else values

    def _note_barred(self, costs: LaneValues) -> None:
        """Note how many lanes are barred for lack of a cost."""
        barred = (
            costs.shape[0] * costs.shape[1] - len(costs)
            if isinstance(costs, Lanes)
            else int((costs == inf).sum())
        )
        if barred:
            self._log.note(
                f"{counted(barred, 'lane')} barred: the cost is blank, missing, or a mark such as x."
            )

    def _rate(self, leg: str, distances: Sequence[Line]) -> float | None:
        """Read the cost per unit and distance of a leg that has no costs, or refuse if there is none.

        A leg with no rate of its own takes that of the deliveries. A rate is never invented.
        """
        places, log = self.coordinates, self._log
        line = self._settings.line(f"{leg}rate") or self._settings.line("rate")
        if not distances and (places is None or (leg != OUTBOUND and places.plants is None)):
            if leg != OUTBOUND or not log.report():
                log.refuse(_no_plant_costs_message(leg, self._lines) if leg != OUTBOUND else _NO_DELIVERIES)
            return None
        straight = f"great-circle {self._unit}" if places and places.geographic else "straight-line distance"
        described = f"the distances in {distances[0].described}" if distances else straight
        described = f"road {self._unit}" if leg in self._by_road else described
        unit_name = (self._unit or "km").removesuffix("s")
        if line is None:
            label = f"{leg}cost per unit per {unit_name}".capitalize()
            cure = (
                f' If they are costs, set them to "{leg}cost" {distances[0].correction(f"{leg}cost")}.'
                if distances
                else ""
            )
            log.refuse(
                f"There are no {leg}costs, only {described}, and no rate to turn them into costs. "
                f"Give a matrix or a list of lanes with their costs. Or type the rate "
                f'to the right of the label "{label}", on a sheet or in a file called '
                f"Settings.{cure}"
            )
            return None
        rate = self._settings.value(line, "a cost per unit and distance, 0 or more,")
        unit_name = (unit_of(line) or self._unit or "unit of distance").removesuffix("s")
        factor = self._settings.get("road factor")
        described += f" x road factor {factor.text}" if factor and not self._by_road else ""
        log.note(
            f"{f'{leg}costs'.capitalize()} are {described} x {number(rate)} per unit per {unit_name} "
            f"({line.address})."
        )
        return rate / per(unit_of(line), self._unit)

    def _limits(self, field: FieldValues, sites: Sites | None = None) -> Floats | None:
        """The max distance of each size of `sites`, or else of each customer. None if none has one."""
        if not field:
            return None
        limits = field.optional(inf, inf, sites.places, sites.sizes) if sites else field.optional(inf, inf)
        return limits * per(unit_of(field.lines[0]), self._unit) if (limits < inf).any() else None

    def _check_distances(self, has_distance_rule: bool) -> None:
        """Refuse a rule on distance if the lengths of the lanes are not known."""
        pricing, places = self.pricing, self.coordinates
        if has_distance_rule and pricing.outbound.distances is None and places is None:
            line = next(line for line in self._lines if line.role in ON_DISTANCE)
            self._log.refuse(
                f"The {line.role} in {line.address} needs coordinates or a table of distances. Add them."
            )
        located = places is not None and places.plants is not None and not np.isnan(places.plants).any()
        if pricing.direct and has_max_distance(pricing) and pricing.direct.distances is None and not located:
            self._log.refuse(
                "The max distance needs the lengths of the direct lanes too. "
                "Add them, or the plants' coordinates."
            )

    def _check_rates(self) -> None:
        """Report a rate that prices nothing, since it may mean that something was misread."""
        log, rates = self._log, [self._settings.line(f"{leg}rate") for leg in LEGS]
        orphaned_rates = [line for line in rates[1:] if line and not self.pricing.inbound]
        for line in orphaned_rates:
            log.refuse(
                f'{line.headed} is for plants, and none were found. Set the column of their names to "plant" '
                f'on the Reading. If there are none, set this to "ignore" {line.correction("ignore")}.'
            )
        if self._measured_legs or not (rate := rates[0]):
            return
        costs = self._given(OUTBOUND, COST)[0]
        has_distances = self.pricing.outbound.distances is not None or self.coordinates
        if costs.overridden or words.content(costs.title) == COST or has_distances:
            log.note(f"The rate in {rate.address} is left out: the costs are given.")
        else:
            rate.has_warning = True
            log.warn(
                f"The rate in {rate.address} is not used, since {costs.described} is read as costs. "
                f'If those are distances, set them to "distance" {costs.correction("distance")}.'
            )


def _no_plant_costs_message(leg: str, lines: Sequence[Line]) -> str:
    plants = next(line for line in lines if line.role == PLANT)
    return (
        f"{plants.described} lists plants, but no {leg}costs were found for them. "
        f"Give a matrix or a list of lanes from plants to {LEGS[leg][1]}s, or coordinates for all and a "
        f"rate. If they are {SITE}s, give them costs to the customers."
    )


def _covers_whole_demand(costs: Sequence[Line], lines: Sequence[Line], settings: Settings) -> bool:
    """Whether a setting or a role says that each cost covers a customer's whole demand.

    Where nothing says so either way, a title that suggests it stops the reading or gets a warning.
    """
    choices = {"whole": "whole entire all total customer", "unit": "unit"}
    basis = settings.choice("cost basis", choices, '"per unit" or "whole demand"')
    answer = settings.get(_WHOLE_DEMAND_SETTING)
    if settings.reader.yes(answer) or basis == "whole" or any(line.role == WHOLE_COST for line in lines):
        return True
    if basis is not None or answer is not None:
        return False
    for line in costs:
        title_words = set(words.words(line.title))
        cure = f'Set it to "{COST}" or "{WHOLE_COST}" {line.correction(WHOLE_COST)}'
        if line.overridden or "unit" in title_words:
            continue
        if title_words & _WORDS_FOR_WHOLE and "demand" in title_words:
            settings.log.refuse(f"{line.described} could be costs per unit, or for a whole demand. {cure}.")
        elif "total" in title_words:
            settings.log.warn(f"{line.described} is read as costs per unit, though it says total. {cure}.")
    return False
