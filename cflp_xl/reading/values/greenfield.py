"""Reads a greenfield question from the input's lines: the customers, the sites to keep and the settings."""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np

from cflp_xl.analysis.greenfield.question import Greenfield, Points
from cflp_xl.model import InputError
from cflp_xl.model.rules import COST, FEWEST
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import Coordinates, GreenfieldDataset
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.headers.understood import warn_of_unknown_words
from cflp_xl.reading.lines import (
    ADDRESS,
    AXES,
    CANDIDATE,
    CAPACITY,
    CUSTOMER,
    DEMAND,
    IGNORE,
    LANE_ROLES,
    NAMES,
    ORDERS,
    PLANT,
    PRODUCT,
    ROADS,
    SCENARIOS,
    SITE,
    STATES,
    Line,
    lists_sites,
)  # fmt: skip
from cflp_xl.reading.log import Log
from cflp_xl.reading.options import ReadOptions
from cflp_xl.reading.tables.names import Names, split_names, suggestion
from cflp_xl.reading.values import assemble, rules
from cflp_xl.reading.values.geography.distances import ON_DISTANCE, distance_unit, in_unit, per, read_points
from cflp_xl.reading.values.joining.products import read_products
from cflp_xl.reading.values.joining.settings import Settings, unit_of
from cflp_xl.reading.values.joining.sides import Side
from cflp_xl.reading.values.sites import Sites

_KEEPING = (*STATES, "open today")
# The roles and the settings that Greenfield obeys, or that cannot change its answer.
_OBEYED = {DEMAND, ORDERS, *NAMES, *AXES, *ADDRESS, *_KEEPING, SCENARIOS} - {PLANT}
_OBEYED_SETTINGS = {
    *ON_DISTANCE, "service level", "greenfield sites", "keep sites", "min sites", "max sites", "exact sites",
    "site count", "rate", "road factor", "distance unit", "time limit", "decimal mark", "objective", "method",
    "single sourcing", "split", "cost basis", "costs cover whole demand",
}  # fmt: skip
_NO_COORDINATES = (
    'Greenfield needs to know where the customers are. Give them columns headed "Latitude" and "Longitude", '
    'or "X" and "Y", or "Town".'
)
_NONE_TO_KEEP = (
    'There are no sites to keep. List them under the header "Site", with their coordinates or towns, or '
    "name the customers at which they stand."
)


def assemble_customers(
    all_lines: Sequence[Line], options: ReadOptions, log: Log, keep: Sequence[str] | None = None
) -> GreenfieldDataset:
    """Return the greenfield question that the input asks, with its notes and warnings.

    Args:
        all_lines: All the lines of the input, with those that are ignored.
        options: What the caller has said about how to read the input.
        log: Gathers the errors and the messages.
        keep: The names of the sites to keep, in place of the setting "Keep sites". An empty list means yes.
    """
    lines = [line for line in all_lines if line.role not in ("", IGNORE)]
    remarks, log.notes = [note for note in log.notes if not note.startswith("No sites are listed")], []
    settings = assemble.read_settings(lines, options, log)
    sides = {kind: Side.listed(kind, lines, log) for kind in (SITE, CUSTOMER)}
    if not len(sides[CUSTOMER]):
        raise InputError("\n".join(filter(None, [log.report(), assemble.no_demands(all_lines)])))
    sides |= {PLANT: Side(PLANT, log), PRODUCT: read_products(lines, log)}
    kept = _KeptSites(Sites(sides[SITE], lines, settings, settings.reader), sides[CUSTOMER], keep)
    places = _read_places(sides, lines, settings, with_sites=bool(kept.sites))
    demands = assemble.read_demands(sides, lines, settings, needless=False)
    arguments = _read_question(settings, places.geographic, len(sides[SITE]) if lists_sites(lines) else -1)
    time_limit = settings.time_limit()
    obeyed = [line for line in lines if _is_obeyed(line)]
    warn_of_unknown_words(obeyed, log)
    log.check()

    assemble.note_sources(obeyed, log)
    _say_what_is_set_aside(lines, options, kept, float(demands.sum()))
    if demands.ndim > 1:
        log.note("Each customer's demands for all products are added up.")
    customers = Points.of(sides[CUSTOMER].names.names, places.customers, places.geographic)
    question = Greenfield(
        customers, demands.reshape(len(customers), -1).sum(axis=1), keep=kept.points(places), **arguments
    )
    notes = tuple(dict.fromkeys([*log.notes, *remarks, *assemble.not_used(all_lines)]))
    unkept_sites = len(sides[SITE]) - len(kept.sites) if lists_sites(lines) else 0
    return GreenfieldDataset.of(
        question, notes=notes, warnings=tuple(log.warnings), time_limit=time_limit, spare=unkept_sites
    )


def _read_places(
    sides: dict[str, Side], lines: Sequence[Line], settings: Settings, with_sites: bool
) -> Coordinates:
    """Return the customers' coordinates, and the listed sites' too if `with_sites`."""
    needed = (SITE, CUSTOMER) if with_sites else (CUSTOMER,)
    lines = [line for line in lines if not line.names.keys().isdisjoint(needed)]
    found = read_points({kind: sides[kind] for kind in needed}, lines, set(needed), settings.reader, needed)
    if found is None:
        raise InputError(settings.log.report() or _NO_COORDINATES)
    points, geographic = found
    return Coordinates(points.get(SITE, np.zeros((0, 2))), points[CUSTOMER], geographic)


def _read_question(settings: Settings, geographic: bool, listed: int) -> dict[str, Any]:
    """Return the arguments of `Greenfield` that the settings give.

    They are valid only if no error was logged. `listed` is the number of listed sites, or -1 if there is no
    list.
    """
    unit = distance_unit(settings, geographic)
    rate = settings.number("rate", "a cost per unit and distance, 0 or more,")
    factor = settings.number("road factor", wanted := "a road factor above 0, such as 1.25,", 1.0)
    if factor == 0:
        settings.log.fault(settings.lines["road factor"][0].first, f"{wanted} is wanted")
    longest = in_unit(settings, settings.line("max distance"), unit)
    min_sites, max_sites = rules.read_site_counts(settings, listed)
    if (objective := rules.read_objective(settings)) not in (COST, FEWEST):
        settings.log.warn(f'Greenfield does not pursue the objective "{objective}". Solve does.')
    site_count = settings.count("greenfield sites")
    service = [*rules.read_service(settings, unit)]
    if longest < inf:
        service.append((longest, 1.0))  # All of the demand must be within that distance.
    return {
        "sites": site_count,
        "service": service,
        "max_mean_distance": in_unit(settings, settings.line("max average distance"), unit),
        "min_sites": min_sites,
        "max_sites": max_sites,
        "rate": None if rate == inf else rate / per(unit_of(settings.line("rate")), unit),
        "road_factor": factor,
        "unit": unit,
    }


class _KeptSites:
    """The sites to keep, by number: listed `sites`, and `customers` at which a site stands."""

    def __init__(self, sites: Sites, customers: Side, flag: Sequence[str] | None) -> None:
        self.listed, self._customers, self._log = sites, customers, sites.log
        self.sites: set[int] = self._marked("must open")
        self.customers: set[int] = set()
        setting = sites.settings.get("keep sites")
        if flag is not None:
            self._keep(flag, "--keep")
        elif setting is not None and (answer := words.yes_or_no(setting.text)) is not False:
            known = Names([*sites.side.names.names, *customers.names.names])
            self._keep([] if answer else split_names(setting.text, known), setting.address)

    def _marked(self, rule: str) -> set[int]:
        """Return the listed sites that are marked with this rule, such as "must open"."""
        return {int(self.listed.places[index]) for index in self.listed.marked(rule, self.listed.reader)}

    def _keep(self, names: Sequence[str], where: str) -> None:
        """Keep the sites or customers with these names. With no names, keep those open today, or else all."""
        listed, customers = self.listed.side.names, self._customers.names
        has_sites = lists_sites(self.listed.lines)
        if not names:
            self.sites |= self._marked("open today") or self._all(where)
        for name in names:
            if has_sites and (site := listed.find(name)) is not None:
                self.sites.add(site)
            elif (customer := customers.find(name)) is not None:
                self.customers.add(customer)
            elif name.casefold() == "all":
                self.sites |= self._all(where)
            else:
                cure = suggestion(name, [*listed.names, *customers.names], "List it with the sites")
                self._log.refuse(f'{where}: no site or customer is called "{name}". {cure}.')

    def _all(self, where: str) -> set[int]:
        """Return all the listed sites that may open. If there are none, log an error at `where`."""
        if lists_sites(self.listed.lines):
            return set(range(len(self.listed.side))) - self._marked("must close")
        if not self.sites:
            self._log.refuse(f"{where}: {_NONE_TO_KEEP}")
        return set()

    def points(self, places: Coordinates) -> Points | None:
        """Return the names and coordinates of all that is kept, or None if nothing is."""
        found = {self.listed.side.names.names[number]: places.sites[number] for number in sorted(self.sites)}
        found |= {
            self._customers.names.names[number]: places.customers[number] for number in sorted(self.customers)
        }
        return Points.of(found, np.array(list(found.values())), places.geographic) if found else None

    def limited(self, demand: float) -> list[str]:
        """Return the names of the kept sites whose capacity is less than `demand`."""
        capacities = self.listed.field(CAPACITY, "a capacity", self.listed.reader.aside()).values
        return [
            self.listed.side.names.names[number]
            for number in sorted(self.sites)
            if (capacities[number] < demand).any()
        ]


def _is_obeyed(line: Line) -> bool:
    return line.role in _OBEYED or (not line.names and line.role in _OBEYED_SETTINGS)


def _say_what_is_set_aside(
    lines: Sequence[Line], options: ReadOptions, kept: _KeptSites, demand: float
) -> None:
    """Tell the planner what Greenfield does not use.

    Data that belongs to the listed sites alone gets a note. A rule that would bear on any site gets a
    warning.
    """
    log, unused = kept.listed.log, [line for line in lines if not _is_obeyed(line)]
    of_sites = [
        line
        for line in unused
        if PLANT not in line.names and (SITE in line.names or line.role in (*LANE_ROLES, ROADS))
    ]
    if of_sites:
        log.note(f"Greenfield goes by straight lines, and sets aside {_described(of_sites)}.")
    others = [line for line in unused if line not in of_sites]
    for line in (*others, *(line for line in of_sites if line.role == CANDIDATE)):
        line.has_warning = True
    not_honoured = []
    if warned_of := [line for line in unused if line.has_warning]:
        not_honoured.append(_described(warned_of))
    if options.capacity is not None:
        not_honoured.append("--capacity")
    if limited := kept.limited(demand):
        not_honoured.append(f"the capacity of {join_names(limited, 4)}")
    if not_honoured:
        log.warn(
            f"Greenfield does not honour {'; nor '.join(not_honoured)}. Its sites stand anywhere, cost "
            "nothing and have no limit. Solve honours all rules, on the list of sites that Greenfield gives."
        )


def _described(lines: Sequence[Line]) -> str:
    """Return the roles and addresses of some lines, in words."""
    return join_names(dict.fromkeys(f"the {line.role} in {line.address}" for line in lines), 6)
