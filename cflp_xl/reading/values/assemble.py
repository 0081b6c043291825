"""Assembles the problem from the lines of the Reading.

`assemble` reads each part with its own module, gathers all the faults, and only then builds the `Problem`.
The other functions here are steps that the readers for greenfield and for road distances share.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from cflp_xl.cells.page import READING
from cflp_xl.model import InputError, Problem, Rules
from cflp_xl.model.arrays import Floats
from cflp_xl.model.hints import command_line_hint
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
    NOT_USED,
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
from cflp_xl.reading.values.scenarios import read_scenario_cells, read_scenarios
from cflp_xl.reading.values.sites import Sites

_PLURALS = {CAPACITY: "Capacities", FIXED: "Fixed costs", DEMAND: "Demands"}


def assemble(all_lines: Sequence[Line], options: ReadOptions, log: Log) -> Dataset:
    """The Dataset that the lines describe. Raises one InputError for all the faults that are found.

    `all_lines` are the lines of the Reading, used or not. `log` has the notes, warnings and faults of
    detection, and gets those of this step.
    """
    lines = [line for line in all_lines if line.role not in ("", IGNORE)]
    detection_notes, log.notes = log.notes, []
    settings = read_settings(lines, options, log)
    reader = settings.reader
    sides = {kind: Side.listed(kind, lines, log) for kind in (SITE, CUSTOMER, PLANT)}
    _check_found(all_lines, sides, log)
    lines_as_given, sites_make_goods = lines, are_makers(lines)
    lines = as_sizes(as_makers(lines) if sites_make_goods else lines, log)
    sides[PRODUCT] = read_products(lines, log)
    sites, customers = Sites(sides[SITE], lines, settings, reader), sides[CUSTOMER]
    tariffs = Tariffs(lines, sides, sites, options.whole_demand)
    prices, coordinates = tariffs.pricing, tariffs.coordinates
    note_sources(lines_as_given, log)
    if sites_make_goods:
        log.note("Each site makes its own goods, so it also stands among the plants.")
        sides[PLANT] = Side.listed(PLANT, lines, log)
        is_own_site = np.arange(len(sides[PLANT]))[:, None] == sites.places
        prices = replace(prices, inbound=Tariff(np.where(is_own_site, 0.0, inf)))
    capacities, fixed_costs = sites.capacities(options.capacity), sites.fixed_costs()
    is_uncapacitated = bool((capacities == inf).all())
    demands = read_demands(sides, lines, settings, needless=prices.whole_demand and is_uncapacitated)
    plants = read_plants(sides, lines, reader) if len(sides[PLANT]) else None
    plant_candidates = Sites(sides[PLANT], lines, settings, reader) if plants else None
    rules = read_rules(sites, plant_candidates, customers, lines, prices.unit)
    if plants and not sites_make_goods:
        check_settings(settings)
    method, time_limit, gap = settings.method(), settings.time_limit(), settings.gap()
    # A fault in today's network or in the scenarios stops only the analyses that need them.
    today_reader, scenario_reader = reader.aside(), reader.aside()
    today = _open_today(sites, today_reader)
    plants_today = _open_today(plant_candidates, today_reader) if plant_candidates else ()
    scenario_tables = [line for line in lines if line.role == SCENARIOS]
    scenarios = read_scenarios(scenario_tables, sites, plant_candidates, scenario_reader)
    scenario_cells = read_scenario_cells(scenario_tables, lines, customers.names.names, scenario_reader)
    warn_of_unknown_words(lines_as_given, log, whole_demand=prices.whole_demand)
    log.check()

    if prices.whole_demand:
        note_whole_demand(demands, log)
    leg = pricing.price_outbound(prices, coordinates, demands, log)
    problem = Problem(
        leg.table(leg.costs),
        capacities,
        demands,
        fixed_costs,
        sites=sites.names.names,
        customers=customers.names.names,
        rules=Rules(**rules),
        plants=make_plants(plants, prices, coordinates) if plants else None,
        products=sides[PRODUCT].names.names or None,
        distances=None if leg.lengths is None else leg.table(leg.lengths),
        included_handling=prices.handling,
    )
    _warn_if_degenerate(problem, lines, log)
    today_fault, scenario_fault = today_reader.log.report(), scenario_reader.log.report()
    for subject, fault in (("sites open today", today_fault), ("scenarios", scenario_fault)):
        if fault:
            log.note(f"The {subject} cannot be used. {fault.splitlines()[0]}")
    notes = (
        *log.notes,
        *([] if scenario_fault else scenario_reader.log.notes),
        *detection_notes,
        *not_used(all_lines),
    )
    return Dataset(
        problem,
        notes=tuple(dict.fromkeys(notes)),
        method=method,
        time_limit=time_limit,
        gap=gap,
        coordinates=coordinates,
        open_today=None if today_fault else today or None,
        scenarios=() if scenario_fault else scenarios,
        scenario_cells=None if scenario_fault else scenario_cells,
        today_fault=today_fault,
        scenario_fault=scenario_fault,
        warnings=tuple(log.warnings),
        pricing=prices,
        sizes=sites.places_and_sizes,
        plants_today=None if today_fault else plants_today or None,
    )


def read_settings(lines: Sequence[Line], options: ReadOptions, log: Log) -> Settings:
    """The settings, and with them the reader of all cells, since a setting may give the decimal mark."""
    sheets = (line.sheet for line in lines if line.role != ROADS)
    reader = CellReader(log, options.decimal, {mark for sheet in sheets for mark in sheet.decimal_marks})
    settings, marks = Settings(lines, reader), {"point": ". point dot", "comma": ", comma"}
    reader.decimal = reader.decimal or settings.choice("decimal mark", marks, "point or comma")
    return settings


def _check_found(lines: Sequence[Line], sides: dict[str, Side], log: Log) -> None:
    """Raise an InputError if there are no customers, no sites or no way to price a lane.

    Without those, nothing more can be checked.
    """
    roles = {line.role for line in lines}
    unused = _unused_blocks(lines)
    if not len(sides[CUSTOMER]):
        log.refuse(no_demands(lines))
    unused_lanes = [line for line in unused if len(line.names) > 1] or [
        line for line in unused if len(line.columns) > 1
    ]
    can_price = not roles.isdisjoint((*LANE_ROLES, *AXES)) or (
        ("rate" in roles or not unused_lanes) and has_addresses(sides, lines)
    )
    if not len(sides[SITE]) or not can_price:
        ways = (
            "Give a matrix with the names of sites and customers along its edges, a list of lanes, "
            "coordinates or towns."
        )
        lacks = "sites" if can_price else "costs"
        log.refuse(f"No {lacks} were found. {_where_to_say(unused_lanes, 'cost') if unused_lanes else ways}")
    if not len(sides[CUSTOMER]) or not len(sides[SITE]) or not can_price:
        raise InputError(log.report())


def no_demands(lines: Sequence[Line]) -> str:
    """The message for an input in which no demands were found."""
    return f"No demands were found. {_where_to_say(_unused_blocks(lines), 'demand')}"


def _unused_blocks(lines: Sequence[Line]) -> list[Line]:
    """The blocks of several cells that have no role."""
    return [line for line in lines if not line.role and line.size > 1 and line.title != WHOLE_SHEET]


def _where_to_say(unused: Sequence[Line], role: str) -> str:
    """Advice on how to get a missing `role` read, which one of the `unused` lines may hold."""
    if not unused:
        return f'Head them "{role.capitalize()}", with the names beside them.'
    described = join_names((line.described for line in unused), 3)
    return f'If they are in {described}, set that to "{role}" {unused[0].correction(role)}.'


def read_demands(sides: dict[str, Side], lines: Sequence[Line], settings: Settings, needless: bool) -> Floats:
    """Each customer's demand, with a column for each product if there are products.

    Demands are `needless` where each cost covers a whole demand and no site has a capacity. If none are
    given then, each customer's is 1.
    """
    customers, products, log = sides[CUSTOMER], sides[PRODUCT], settings.log
    demands = FieldValues(
        DEMAND,
        customers,
        lines,
        settings.reader,
        wanted="a demand is wanted: a number of 0 or more",
        variants=products or None,
        marks_are_blank=bool(products),
    )
    if not demands:
        if not needless and not settings.get(DEMAND):
            log.refuse(_no_demands_for_customers(lines))
        return np.full(len(customers), settings.number(DEMAND, "a demand of 0 or more", default=1.0))
    if not products:
        return demands.required()
    by_product, is_given = demands.values[:, 1:], demands.cells[:, 1:] >= 0
    demands.refuse_lacking(~any_in_rows(is_given))
    if blanks := int((np.isnan(by_product) & is_given).sum()):
        log.note(f"{counted(blanks, 'blank demand')} for one product in {demands.sources}: read as 0.")
    return np.nan_to_num(by_product)


def _no_demands_for_customers(lines: Sequence[Line]) -> str:
    """The message for customers that are named, by their lanes, and have no demands."""
    message = (
        'No demands were found. Head them "Demand", with the names of the customers beside them, or set them '
        f'to "demand" under "Use as" on {READING}{command_line_hint("--use; cflp inspect lists the ranges")}.'
    )
    if not any(line.role == CAPACITY for line in lines):
        message += (
            f' If each cost covers all that a customer needs, use the costs as "{WHOLE_COST}"'
            f"{command_line_hint('--whole-demand')}."
        )
    return message


def _open_today(sites: Sites, reader: CellReader) -> tuple[int, ...]:
    """The indices of the candidates that are open today. A site with several sizes must say which."""
    marked = sites.marked("open today", reader)
    for sizes in sites.in_any_size(marked):
        reader.log.fault(
            marked[sizes[0]],
            f'this site has several sizes. Say which one, as in "{sites.names.names[sizes[0]]}"',
        )
    return tuple(marked)


def note_whole_demand(demands: Floats, log: Log) -> None:
    """Note that each cost covers a whole demand, and what that means for customers with none."""
    log.note("Each cost covers a customer's whole demand, and is shared out over its units.")
    if idle := int((demands.reshape(len(demands), -1).sum(axis=1) == 0).sum()):
        log.note(f"Nothing is charged for {counted(idle, 'customer')} with no demand.")


def note_sources(lines: Sequence[Line], log: Log) -> None:
    """Note which cells gave the capacities, fixed costs, demands, other columns and settings."""
    of_lists = [line for line in lines if line.names and line.role not in (*LANE_ROLES, *NAMES)]
    for role, plural in _PLURALS.items():
        if sources := [
            line.address if line.title.casefold() == role else line.described
            for line in of_lists
            if line.role == role
        ]:
            log.note(f"{plural}: {join_names(sources)}.")
    if others := dict.fromkeys(
        f"{line.role} {line.address}"
        for line in of_lists
        if line.role not in _PLURALS and line.remark != NOT_USED
    ):
        log.note(f"Also read: {'; '.join(others)}.")
    if settings := [
        f"{line.title or line.role} {line.first.text} ({line.address})"
        for line in lines
        if not line.names and line.role not in (SCENARIOS, ROADS)
    ]:
        log.note(f"Settings: {'; '.join(settings)}.")
    if scaled := [f"{line.address} by {line.times:,.12g}" for line in lines if line.times not in (None, 1)]:
        log.note(f"Multiplied: {'; '.join(scaled)}.")


def not_used(lines: Sequence[Line]) -> list[str]:
    """A note that names the lines which are not read, as a list of one note or none."""
    unused = [line.described for line in lines if line.role in ("", IGNORE)]
    return [f"Not used: {join_names(unused, 8)}."] if unused else []


def _warn_if_degenerate(problem: Problem, lines: Sequence[Line], log: Log) -> None:
    """Warn if nothing speaks against opening every site, which is seldom what the planner means."""
    rules = problem.rules
    binds = (problem.capacities < problem.demands.sum()).any() or problem.plants or rules.min_throughput
    limited = rules.max_sites is not None or rules.objective != "cost" or rules.rivals()
    if len(problem.sites) > 1 and not (problem.fixed_costs.any() or binds or limited):
        message = (
            "No site has a fixed cost or a capacity that binds, and nothing limits their number, so every "
            'useful site opens for nothing. Give fixed costs, or a setting "Max sites".'
        )
        log.warn(f"{message} {TRY_GREENFIELD}" if has_only_customers(lines) else message)
