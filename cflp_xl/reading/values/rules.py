"""Reads the constraints on a plan, which the model calls Rules, from the optional columns and settings."""

from collections.abc import Sequence
from math import inf
from typing import Any

from cflp_xl.model.rules import OBJECTIVES
from cflp_xl.model.wording import join_names
from cflp_xl.reading.lines import Line
from cflp_xl.reading.tables.sheet import CellRef
from cflp_xl.reading.values.geography.distances import in_unit
from cflp_xl.reading.values.joining.fields import FieldValues
from cflp_xl.reading.values.joining.settings import Settings
from cflp_xl.reading.values.joining.sides import Side
from cflp_xl.reading.values.sites import Sites

_SHORTAGE = "a cost for each unit not delivered, 0 or more,"
_OBJECTIVES = dict(
    zip(OBJECTIVES[::-1], ("longest", "covered coverage", "fewest site", "cost cheapest"), strict=True)
)


def read_rules(
    sites: Sites, plants: Sites | None, customers: Side, lines: Sequence[Line], unit: str | None
) -> dict[str, Any]:
    """The arguments of `Rules`. They are sound only if no fault was logged.

    `unit` is the unit of the problem's distances, to which service distances are converted.
    """
    settings, log = sites.settings, sites.log
    min_sites, max_sites = read_site_counts(settings, len(sites.side))
    shared_shortage_cost = settings.number("shortage cost", _SHORTAGE)
    shortage = FieldValues(
        "shortage cost", customers, lines, sites.reader, f"{_SHORTAGE} is wanted"
    ).optional(shared_shortage_cost, inf)
    rules = _forced_open_or_closed(sites, plants)
    for rule, label in (("must_open", "Must open"), ("must_close", "Must stay closed")):
        if rules[rule]:
            log.note(f"{label}: {join_names(sites.names.names[index] for index in rules[rule])}.")
    return rules | {
        "min_sites": min_sites,
        "max_sites": max_sites,
        "single_source": _single_sourcing(settings),
        "min_throughput": sites.optional("min throughput", "a least throughput of 0 or more"),
        "shortage_costs": shortage if shortage.min(initial=inf) < inf else None,
        "service": read_service(settings, unit),
        "max_mean_distance": in_unit(settings, settings.line("max average distance"), unit),
        "objective": read_objective(settings),
    }


def read_objective(settings: Settings) -> str:
    """What is to be optimised, as one of OBJECTIVES."""
    return settings.choice("objective", _OBJECTIVES, f"one of {', '.join(OBJECTIVES)}") or OBJECTIVES[0]


def _forced_open_or_closed(sites: Sites, plants: Sites | None) -> dict[str, Any]:
    """The arguments of `Rules` for the sites and plants that must open or must stay closed.

    If a site with several sizes must open and no size is named, one of its sizes must.
    """
    (must_open, open_plants), (must_close, closed_plants) = (
        _marked_sites_and_plants(rule, sites, plants) for rule in ("must open", "must close")
    )
    groups, open_groups = sites.groups(), []
    for sizes in sites.in_any_size(must_open):
        ref, label = must_open[sizes[0]], groups[sizes[0]] if groups else None
        if groups and groups.count(label) > len(sizes):
            sites.log.fault(
                ref, f'this site has several sizes. Say which one, as in "{sites.names.names[sizes[0]]}"'
            )
        open_groups.append(label)
        for index in sizes:
            del must_open[index]
    if open_groups:
        sites.log.note(f"Must open, in whichever size: {join_names(map(str, open_groups))}.")
    return {
        "must_open": list(must_open),
        "must_close": list(must_close),
        "groups": groups,
        "must_open_groups": open_groups,
        "must_open_plants": open_plants,
        "must_close_plants": closed_plants,
    }


def _marked_sites_and_plants(
    rule: str, sites: Sites, plants: Sites | None
) -> tuple[dict[int, CellRef], list[int]]:
    """The sites that have a `rule`, each with the cell that says so, and the plants that have it.

    A setting that lists sites may also name a plant, if no site has that name.
    """
    found = sites.marked(rule, sites.reader, plants.names.names if plants else ())
    site_count = len(sites)
    marked_plants = {
        *(plants.marked(rule, sites.reader) if plants else ()),
        *(index - site_count for index in found if index >= site_count),
    }
    return {index: ref for index, ref in found.items() if index < site_count}, sorted(marked_plants)


def read_site_counts(settings: Settings, listed_count: int) -> tuple[int | None, int | None]:
    """The minimum and maximum number of open sites, each None if it is not set."""
    min_sites, max_sites, exact = map(settings.count, ("min sites", "max sites", "exact sites"))
    name, log = "exact sites", settings.log
    if exact is None:
        name = "site count"
        exact = settings.count(name)
    if name == "site count" and exact == listed_count:
        line = settings.lines[name][0]
        log.fault(
            line.header or line.first,
            f"that could count the {listed_count} sites listed, or ask that all of them open. Set it to "
            f'"ignore" or to "Exact sites" {line.correction("ignore")}',
        )
    if exact is not None:
        if (min_sites or 0) > exact or (max_sites is not None and max_sites < exact):
            log.fault(
                settings.lines[name][0].first,
                "that is outside the least and most number of sites. Change one",
            )
        return exact, exact
    if min_sites is not None and max_sites is not None and min_sites > max_sites:
        log.fault(
            settings.lines["min sites"][0].first,
            f"that is above the most number of sites, {max_sites}. Change one",
        )
    return min_sites, max_sites


def _single_sourcing(settings: Settings) -> bool:
    """Whether each customer must have one site, by "Single sourcing" or by its opposite, "Allow split"."""
    single, split = settings.get("single sourcing"), settings.get("split")
    answers = {settings.reader.yes(ref) == means for ref, means in ((single, True), (split, False)) if ref}
    if len(answers) > 1 and single and split:
        settings.log.fault(split, f"that contradicts {single.address}. Make them agree")
    return True in answers


def read_service(settings: Settings, unit: str | None) -> list[tuple[float, float]]:
    """The service targets, each a distance and the share of demand to be served within it.

    Distances and levels pair up in their order. A level above 1 is in percent, and a missing one is 0.
    """
    distances, levels = (settings.lines.get(name, []) for name in ("service distance", "service level"))
    for line in levels[len(distances) :]:
        settings.log.fault(line.first, 'a service level needs a setting "Service distance" to go with it')
    wanted = "a share such as 90%"
    shares = [settings.value(line, wanted) for line in levels]
    for line, share in zip(levels, shares, strict=True):
        if share > 100:
            settings.log.fault(line.first, f"{wanted} is wanted")
    shares = [share / 100 if share > 1 else share for share in shares] + [0.0] * len(distances)
    pairs = [(in_unit(settings, line, unit), share) for line, share in zip(distances, shares, strict=False)]
    return [(distance, share) for distance, share in pairs if distance < inf]
