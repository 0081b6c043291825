"""A problem laid out as the workbook's `Inputs` and `Settings` sheets, which the reader reads back.

All that describes a site stands left of the costs, and all that describes a customer above them, so
that a new site is typed below the last and a new customer after the last.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cflp_xl.cells.page import Box, Page, Style, Value
from cflp_xl.model import Problem, Rules
from cflp_xl.model.rules import COST, OBJECTIVES
from cflp_xl.reading.dataset import Coordinates, Pricing, Tariff
from cflp_xl.reports.inputs.fields import (
    Field,
    customer_fields,
    finite,
    shared_shortage_cost,
    site_fields,
    width,
)
from cflp_xl.reports.layout.styles import ENTRY, HEADER, LABEL, NOTE, TITLE

INPUTS = "Inputs"
SETTINGS = "Settings"
HEADER_ROW = 4


def input_page(
    problem: Problem,
    coordinates: Coordinates | None = None,
    open_today: Sequence[int] | None = None,
    *,
    every_rule: bool = False,
    pricing: Pricing | None = None,
) -> Page:
    """The data, and the rules that concern one site or one customer. `settings_page` holds the others.

    `every_rule` adds a blank column for each site rule that the problem does not use. With `pricing`,
    whose costs must be a matrix, they are shown as they were given.
    """
    columns = site_fields(problem, coordinates, open_today or (), pricing, every_rule)
    lines = customer_fields(problem, coordinates, pricing)
    given = pricing.outbound.costs if pricing else problem.costs
    assert isinstance(given, np.ndarray)
    each = "of all its demand" if pricing and pricing.whole_demand else "per unit shipped"
    m, n = problem.shape
    top, left = HEADER_ROW + len(lines) + 1, len(columns) + 2
    costs = Box(top, left, top + m - 1, left + n - 1)
    page = Page(INPUTS, freeze=(HEADER_ROW, 1))
    page.rows = [
        ["Inputs"],
        [f"Under each customer is the cost {each} from each site. A blank cost bars that lane."],
        [],
        ["Site", *(column.label for column in columns), *problem.customers],
        *([line.label, *[None] * len(columns), *line.values] for line in lines),
        *(
            [site, *(column.values[i] for column in columns), *finite(given[i].tolist())]
            for i, site in enumerate(problem.sites)
        ),
    ]
    page.names = {
        "Costs": costs,
        "FixedCosts": costs._replace(left=2, right=2),
        "Capacities": costs._replace(left=3, right=3),
        "Demands": costs._replace(top=HEADER_ROW + 1, bottom=HEADER_ROW + 1),
    }
    page.styles = _input_styles(costs, columns, lines)
    headers = [*(column.label for column in columns), *problem.customers]
    page.widths = {number: width([header], 11) for number, header in enumerate(headers, 2)}
    page.widths[1] = width(problem.sites, 16)
    page.heights = {1: 30}
    return page


def settings_page(
    rules: Rules | None = None,
    method: str = "auto",
    time_limit: float = 10.0,
    pricing: Pricing | None = None,
    more: Sequence[list[Value]] = (),
) -> Page:
    """The method, the time limit, and all that concerns the whole plan. A blank value is no rule."""
    rules, pricing = rules or Rules(), pricing or Pricing(Tariff())
    per = f"per unit per {(pricing.unit or 'km').removesuffix('s')}"
    (seconds,), (longest,) = finite([time_limit], "unlimited"), finite([pricing.max_distance])
    factor = None if pricing.road_factor == 1 else pricing.road_factor
    settings: list[list[Value]] = [
        ["Method", method, "auto finds the best plan it can in the time, and proves it where it can."],
        ["Time limit", seconds, "In seconds, for each click. A what-if shares it between its solves."],
        ["Min sites", rules.min_sites, "Optional. Open at least this many sites."],
        [
            "Max sites",
            rules.max_sites,
            "Optional. Open at most this many. Equal to Min sites: exactly so many.",
        ],
        ["Single sourcing", "yes" if rules.single_source else "no", "yes: one site serves each customer."],
        ["Max distance", longest, "Optional. Bars every longer lane. Needs coordinates."],
        ["Distance unit", pricing.unit, "Optional. km or miles; km if blank."],
        [
            "Shortage cost",
            shared_shortage_cost(rules),
            "Optional. Cost per unit not delivered. If blank, all demand must be met.",
        ],
        [
            f"Cost {per}",
            pricing.outbound.rate,
            "Optional. With coordinates and no costs typed, it prices every lane.",
        ],
        [
            "Road factor",
            factor,
            "Optional. Road distance over straight-line distance, such as 1.3; 1 if blank.",
        ],
        *_service_settings(rules),
        *_further_settings(rules, pricing, per),
        *more,
    ]
    last = HEADER_ROW + len(settings)
    return Page(
        SETTINGS,
        rows=[
            ["Settings"],
            ["Every button obeys these."],
            [],
            ["Setting", "Value", "What it does"],
            *settings,
        ],
        styles=[
            (Box(1, 1, 1, 1), TITLE),
            (Box(2, 1, 2, 1), NOTE),
            (Box(HEADER_ROW, 1, HEADER_ROW, 3), HEADER),
            (Box(HEADER_ROW + 1, 1, last, 1), LABEL),
            (Box(HEADER_ROW + 1, 2, last, 2), replace(ENTRY, align="left")),
            (Box(HEADER_ROW + 1, 3, last, 3), NOTE),
        ],
        widths={1: max(20, *(len(str(label)) for label, *_ in settings)), 2: 14, 3: 76},
        heights={1: 30},
    )


def _service_settings(rules: Rules) -> Iterator[list[Value]]:
    for turn, (distance, share) in enumerate(rules.service or [(None, None)], 1):
        number = f" {turn}" if turn > 1 else ""
        yield [
            f"Service distance{number}",
            distance,
            "Optional. A delivery over at most this distance is near.",
        ]
        yield [
            f"Service level{number}",
            share,
            "Optional. The least share of demand that is near, such as 90%.",
        ]
    yield [
        "Max average distance",
        rules.max_mean_distance,
        "Optional. Over all the units that are delivered.",
    ]


def _further_settings(rules: Rules, pricing: Pricing, per: str) -> Iterator[list[Value]]:
    """Those that have a row only where they are used."""
    if pricing.whole_demand:
        yield ["Costs cover whole demand", "yes", "yes: a cost is for all that a customer needs, not a unit."]
    if pricing.inbound and (rate := pricing.inbound.rate) is not None:
        own = None if rate == pricing.outbound.rate else rate
        yield [f"Inbound cost {per}", own, "From plants to sites. If blank, the same as to customers."]
    if pricing.direct and pricing.direct.rate is not None:
        yield [f"Direct cost {per}", pricing.direct.rate, "From plants straight to customers."]
    if rules.objective != COST or pricing.inbound:
        yield ["Objective", rules.objective, f"One of: {', '.join(OBJECTIVES)}."]


def _input_styles(costs: Box, columns: list[Field], lines: list[Field]) -> list[tuple[Box, Style]]:
    return [
        (Box(1, 1, 1, 1), TITLE),
        (Box(2, 1, 2, 1), NOTE),
        (Box(HEADER_ROW, 1, HEADER_ROW, 1), HEADER),
        (Box(HEADER_ROW, 2, HEADER_ROW, costs.right), replace(HEADER, align="right")),
        (Box(HEADER_ROW + 1, 1, costs.top - 1, costs.left - 1), LABEL),
        (costs._replace(left=1, right=1), replace(ENTRY, bold=True)),
        (costs, replace(ENTRY, number_format="#,##0.00")),
        *((costs._replace(left=at, right=at), field.style) for at, field in enumerate(columns, 2)),
        *((costs._replace(top=at, bottom=at), field.style) for at, field in enumerate(lines, HEADER_ROW + 1)),
    ]
