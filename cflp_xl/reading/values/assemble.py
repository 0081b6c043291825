"""From the lines of the Reading to a Dataset."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from cflp_xl.model import InputError, Problem, Rules
from cflp_xl.model.arrays import Floats
from cflp_xl.model.wording import counted, join_names
from cflp_xl.reading.dataset import Dataset, Tariff
from cflp_xl.reading.detection.headers.understood import warn_of_unknown_words
from cflp_xl.reading.lines import (
    AXES,
    CAPACITY,
    CUSTOMER,
    DEMAND,
    FIXED,
    IGNORE,
    LANE_ROLES,
    NAMES,
    PLANT,
    PRODUCT,
    ROADS,
    SCENARIOS,
    SITE,
    TRY_GREENFIELD,
    WHOLE_COST,
    WHOLE_SHEET,
    Line,
    has_only_customers,
)  # fmt: skip
from cflp_xl.reading.log import Log
from cflp_xl.reading.options import ReadOptions
from cflp_xl.reading.tables.sheet import any_in_rows
from cflp_xl.reading.values.costs import pricing
from cflp_xl.reading.values.costs.tariffs import Tariffs
from cflp_xl.reading.values.expansions import as_sizes
from cflp_xl.reading.values.geography.places import has_addresses
from cflp_xl.reading.values.joining.cells import CellReader
from cflp_xl.reading.values.joining.fields import FieldValues
from cflp_xl.reading.values.joining.products import are_makers, as_makers, read_products
from cflp_xl.reading.values.joining.settings import Settings
from cflp_xl.reading.values.joining.sides import Side
from cflp_xl.reading.values.plants import check_settings, make_plants, read_plants
from cflp_xl.reading.values.rules import read_rules
from cflp_xl.reading.values.scenarios import read_scenarios
from cflp_xl.reading.values.sites import Sites

_PLURALS = {CAPACITY: "Capacities", FIXED: "Fixed costs", DEMAND: "Demands"}


def assemble(every: Sequence[Line], options: ReadOptions, log: Log) -> Dataset:
    """Raises one InputError for all the faults."""
    lines = [line for line in every if line.role not in ("", IGNORE)]
    remarks, log.notes = log.notes, []
    settings = read_settings(lines, options, log)
    reader = settings.reader
    sides = {kind: Side.listed(kind, lines, log) for kind in (SITE, CUSTOMER, PLANT)}
    _check_found(every, sides, log)
    listed, make_their_own = lines, are_makers(lines)
    lines = as_sizes(as_makers(lines) if make_their_own else lines, log)
    sides[PRODUCT] = read_products(lines, log)
    sites, customers = Sites(sides[SITE], lines, settings, reader), sides[CUSTOMER]
    tariffs = Tariffs(lines, sides, sites, options.whole_demand)
    given, places = tariffs.pricing, tariffs.coordinates
    note_sources(listed, log)
    if make_their_own:
        log.note("Each site makes its own goods, so it also stands among the plants.")
        sides[PLANT] = Side.listed(PLANT, lines, log)
        own = np.arange(len(sides[PLANT]))[:, None] == sites.places
        given = replace(given, inbound=Tariff(np.where(own, 0.0, inf)))
    capacities, fixed_costs = sites.capacities(options.capacity), sites.fixed_costs()
    demands = read_demands(sides, lines, settings, given.whole_demand and bool((capacities == inf).all()))
    plants = read_plants(sides, lines, reader) if len(sides[PLANT]) else None
    forced = Sites(sides[PLANT], lines, settings, reader) if plants else None
    rules = read_rules(sites, forced, customers, lines, given.unit)
    if plants and not make_their_own:
        check_settings(settings)
    method, time_limit = settings.method(), settings.time_limit()
    today_reader, scenario_reader = reader.aside(), reader.aside()
    today = _open_today(sites, today_reader)
    plants_today = _open_today(forced, today_reader) if forced else ()
    scenarios = read_scenarios(
        [line for line in lines if line.role == SCENARIOS], sites, forced, scenario_reader
    )
    warn_of_unknown_words(listed, log, whole_demand=given.whole_demand)
    log.check()

    if given.whole_demand:
        note_whole_demand(demands, log)
    leg = pricing.price_outbound(given, places, demands, log)
    problem = Problem(
        leg.table(leg.costs),
        capacities,
        demands,
        fixed_costs,
        sites=sites.names.names,
        customers=customers.names.names,
        rules=Rules(**rules),
        plants=make_plants(plants, given, places) if plants else None,
        products=sides[PRODUCT].names.names or None,
        distances=None if leg.lengths is None else leg.table(leg.lengths),
        included_handling=given.handling,
    )
    _warn_if_degenerate(problem, lines, log)
    today_fault, scenario_fault = today_reader.log.report(), scenario_reader.log.report()
    for what, fault in (("sites open today", today_fault), ("scenarios", scenario_fault)):
        if fault:
            log.note(f"The {what} cannot be used. {fault.splitlines()[0]}")
    notes = (*log.notes, *([] if scenario_fault else scenario_reader.log.notes), *remarks, *not_used(every))
    return Dataset(
        problem,
        tuple(dict.fromkeys(notes)),
        method,
        time_limit,
        places,
        None if today_fault else today or None,
        () if scenario_fault else scenarios,
        today_fault,
        scenario_fault,
        tuple(log.warnings),
        given,
        sizes=sites.places_and_sizes,
        plants_today=None if today_fault else plants_today or None,
    )


def read_settings(lines: Sequence[Line], options: ReadOptions, log: Log) -> Settings:
    """With the reader of all cells, whose decimal mark a setting may give."""
    typed = (line.sheet for line in lines if line.role != ROADS)
    reader = CellReader(log, options.decimal, {mark for sheet in typed for mark in sheet.decimal_marks})
    settings, marks = Settings(lines, reader), {"point": ". point dot", "comma": ", comma"}
    reader.decimal = reader.decimal or settings.choice("decimal mark", marks, "point or comma")
    return settings


def _check_found(lines: Sequence[Line], sides: dict[str, Side], log: Log) -> None:
    """Without customers, or without any way to price a lane, nothing more can be checked."""
    roles = {line.role for line in lines}
    unused = _unused(lines)
    if not len(sides[CUSTOMER]):
        log.refuse(no_demands(lines))
    lanes = [line for line in unused if len(line.names) > 1] or [
        line for line in unused if len(line.columns) > 1
    ]
    priced = not roles.isdisjoint((*LANE_ROLES, *AXES)) or (
        ("rate" in roles or not lanes) and has_addresses(sides, lines)
    )
    if not len(sides[SITE]) or not priced:
        ways = (
            "Give a matrix with the names of sites and customers along its edges, a list of lanes, "
            "coordinates or towns."
        )
        lacks = "sites" if priced else "costs"
        log.refuse(f"No {lacks} were found. {_unread(lanes, 'cost') if lanes else ways}")
    if not len(sides[CUSTOMER]) or not len(sides[SITE]) or not priced:
        raise InputError(log.report())


def no_demands(lines: Sequence[Line]) -> str:
    return f"No demands were found. {_unread(_unused(lines), 'demand')}"


def _unused(lines: Sequence[Line]) -> list[Line]:
    return [line for line in lines if not line.role and line.size > 1 and line.title != WHOLE_SHEET]


def _unread(lines: Sequence[Line], role: str) -> str:
    how = 'under "Use as" on CFLP Reading, or with --use: cflp inspect lists them'
    if not lines:
        return f'Head them "{role.capitalize()}", with the names beside them.'
    return f'If they are in {join_names((line.described for line in lines), 3)}, set that to "{role}" {how}.'


def read_demands(sides: dict[str, Side], lines: Sequence[Line], settings: Settings, needless: bool) -> Floats:
    """Where costs cover a whole demand and nothing limits a site, demands are `needless`."""
    customers, products, log = sides[CUSTOMER], sides[PRODUCT], settings.log
    field = FieldValues(
        DEMAND,
        customers,
        lines,
        settings.reader,
        "a demand is wanted: a number of 0 or more",
        products or None,
        marks_are_blank=bool(products),
    )
    if not field:
        if not needless and not settings.get(DEMAND):
            unused = (
                " If each cost covers all that a customer needs, give --whole-demand, or use the costs as "
                f'"{WHOLE_COST}".'
            )
            log.refuse(
                'No demands were found. Head them "Demand", with the names of the customers beside them, or '
                'set them to "demand" under "Use as" on CFLP Reading, or with --use: cflp inspect lists them.'
                + unused
                * (not any(line.role == CAPACITY for line in lines))
            )
        return np.full(len(customers), settings.number(DEMAND, "a demand of 0 or more", 1.0))
    if not len(products):
        return field.required()
    field.refuse_lacking(~any_in_rows(field.cells[:, 1:] >= 0))
    if blanks := int((~np.isfinite(field.values[:, 1:]) & (field.cells[:, 1:] >= 0)).sum()):
        log.note(f"{counted(blanks, 'blank demand')} for one product in {field.sources}: read as 0.")
    return np.nan_to_num(field.values[:, 1:])


def _open_today(sites: Sites, reader: CellReader) -> tuple[int, ...]:
    marked = sites.marked("open today", reader)
    for sizes in sites.in_any_size(marked):
        reader.log.fault(
            marked[sizes[0]],
            f'this site has several sizes. Say which one, as in "{sites.names.names[sizes[0]]}"',
        )
    return tuple(marked)


def note_whole_demand(demands: Floats, log: Log) -> None:
    log.note("Each cost covers a customer's whole demand, and is shared out over its units.")
    if idle := int((demands.reshape(len(demands), -1).sum(axis=1) == 0).sum()):
        log.note(f"Nothing is charged for {counted(idle, 'customer')} with no demand.")


def note_sources(lines: Sequence[Line], log: Log) -> None:
    listed = [line for line in lines if line.names and line.role not in (*LANE_ROLES, *NAMES)]
    for role, plural in _PLURALS.items():
        if own := [
            line.address if line.title.casefold() == role else line.described
            for line in listed
            if line.role == role
        ]:
            log.note(f"{plural}: {join_names(own)}.")
    if others := dict.fromkeys(f"{line.role} {line.address}" for line in listed if line.role not in _PLURALS):
        log.note(f"Also read: {'; '.join(others)}.")
    if given := [
        f"{line.title or line.role} {line.first.text} ({line.address})"
        for line in lines
        if not line.names and line.role not in (SCENARIOS, ROADS)
    ]:
        log.note(f"Settings: {'; '.join(given)}.")
    if scaled := [f"{line.address} by {line.times:,.12g}" for line in lines if line.times not in (None, 1)]:
        log.note(f"Multiplied: {'; '.join(scaled)}.")


def not_used(lines: Sequence[Line]) -> list[str]:
    unused = [line.described for line in lines if line.role in ("", IGNORE)]
    return [f"Not used: {join_names(unused, 8)}."] if unused else []


def _warn_if_degenerate(problem: Problem, lines: Sequence[Line], log: Log) -> None:
    rules = problem.rules
    binds = (problem.capacities < problem.demands.sum()).any() or problem.plants or rules.min_throughput
    limited = rules.max_sites is not None or rules.objective != "cost" or rules.rivals()
    if len(problem.sites) > 1 and not (problem.fixed_costs.any() or binds or limited):
        log.warn(
            "No site has a fixed cost or a capacity that binds, and nothing limits their number, so every "
            'useful site opens for nothing. Give fixed costs, or a setting "Max sites".'
            + f" {TRY_GREENFIELD}"
            * has_only_customers(lines)
        )
