"""Writes a problem as the workbook's `Inputs` and `Settings` sheets, in a form that the reader reads back.

All that describes a site stands left of the costs, and all that describes a customer above them, so
that a new site is typed below the last and a new customer after the last.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cflp_xl.cells.page import Box, Page, Style, Value
from cflp_xl.model import Problem, Rules
from cflp_xl.model.rules import COST, OBJECTIVES
from cflp_xl.reading.dataset import Coordinates, Pricing, Tariff
from cflp_xl.reports.inputs.columns import (
    InputColumn,
    customer_columns,
    entry_width,
    finite_cells,
    shared_shortage_cost,
    site_columns,
)
from cflp_xl.reports.layout.formats import finite_or_none
from cflp_xl.reports.layout.styles import ENTRY, HEADER, INPUT_TAB, LABEL, NOTE, TITLE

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
    """Return the Inputs sheet: the cost matrix, and the data and constraints of each site and customer.

    Args:
        problem: A problem without plants or products.
        coordinates: Where the sites and customers are, if that is known.
        open_today: The indices of the sites that are open today.
        every_rule: Whether to add a blank column for each site constraint that the problem does not use.
        pricing: The costs as the planner gave them, to show in place of the problem's. They must be a matrix.
    """
    columns = site_columns(problem, coordinates, open_today or (), pricing, every_rule)
    customer_rows = customer_columns(problem, coordinates, pricing)
    matrix = pricing.outbound.costs if pricing else problem.costs
    assert isinstance(matrix, np.ndarray)
    cost_basis = "of all its demand" if pricing and pricing.whole_demand else "per unit shipped"
    site_count, customer_count = problem.shape
    top, left = HEADER_ROW + len(customer_rows) + 1, len(columns) + 2
    costs = Box(top, left, top + site_count - 1, left + customer_count - 1)
    page = Page(INPUTS, freeze=(HEADER_ROW, 1), tab_colour=INPUT_TAB)
    page.rows = [
        ["Inputs"],
        [f"Under each customer is the cost {cost_basis} from each site. A blank cost bars that lane."],
        [],
        ["Site", *(column.label for column in columns), *problem.customers],
        *([row.label, *[None] * len(columns), *row.values] for row in customer_rows),
        *(
            [site, *(column.values[i] for column in columns), *finite_cells(matrix[i].tolist())]
            for i, site in enumerate(problem.sites)
        ),
    ]
    page.names = {
        "Costs": costs,
        "FixedCosts": costs._replace(left=2, right=2),
        "Capacities": costs._replace(left=3, right=3),
        "Demands": costs._replace(top=HEADER_ROW + 1, bottom=HEADER_ROW + 1),
    }
    page.styles = _input_styles(costs, columns, customer_rows)
    headers = [*(column.label for column in columns), *problem.customers]
    page.widths = {number: entry_width([header], least=11) for number, header in enumerate(headers, 2)}
    page.widths[1] = entry_width(problem.sites, least=16)
    page.heights = {1: 30}
    return page


def settings_page(
    rules: Rules | None = None,
    method: str = "auto",
    time_limit: float = 10.0,
    pricing: Pricing | None = None,
    more: Sequence[list[Value]] = (),
) -> Page:
    """Return the Settings sheet: the method, the time limit, and the constraints on the whole plan.

    A constraint that is not in force has a blank value.

    Args:
        rules: The constraints.
        method: The name of the solution method.
        time_limit: In seconds. It may be infinite.
        pricing: The rates, the distance unit and the road factor, as the planner gave them.
        more: Further rows, each with a label, a value and an explanation.
    """
    rules, pricing = rules or Rules(), pricing or Pricing(Tariff())
    rate_unit = f"per unit per {(pricing.unit or 'km').removesuffix('s')}"
    seconds: Value = time_limit if math.isfinite(time_limit) else "unlimited"
    longest = finite_or_none(pricing.max_distance)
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
            f"Cost {rate_unit}",
            pricing.outbound.rate,
            "Optional. With coordinates and no costs typed, it prices every lane.",
        ],
        [
            "Road factor",
            factor,
            "Optional. Road distance over straight-line distance, such as 1.3; 1 if blank.",
        ],
        *_service_settings(rules),
        *_occasional_settings(rules, pricing, rate_unit),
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
        tab_colour=INPUT_TAB,
    )


def _service_settings(rules: Rules) -> Iterator[list[Value]]:
    """Yield two rows for each service target, or two blank ones, and the limit on the average distance."""
    for target, (distance, share) in enumerate(rules.service or [(None, None)], 1):
        suffix = f" {target}" if target > 1 else ""
        yield [
            f"Service distance{suffix}",
            distance,
            "Optional. A delivery over at most this distance is near.",
        ]
        yield [
            f"Service level{suffix}",
            share,
            "Optional. The least share of demand that is near, such as 90%.",
        ]
    yield [
        "Max average distance",
        rules.max_mean_distance,
        "Optional. Over all the units that are delivered.",
    ]


def _occasional_settings(rules: Rules, pricing: Pricing, rate_unit: str) -> Iterator[list[Value]]:
    """Yield the rows of the settings that are listed only where the problem uses them."""
    if pricing.whole_demand:
        yield ["Costs cover whole demand", "yes", "yes: a cost is for all that a customer needs, not a unit."]
    if pricing.inbound and (rate := pricing.inbound.rate) is not None:
        inbound_rate = None if rate == pricing.outbound.rate else rate
        yield [
            f"Inbound cost {rate_unit}",
            inbound_rate,
            "From plants to sites. If blank, the same as to customers.",
        ]
    if pricing.direct and pricing.direct.rate is not None:
        yield [f"Direct cost {rate_unit}", pricing.direct.rate, "From plants straight to customers."]
    if rules.objective != COST or pricing.inbound:
        yield ["Objective", rules.objective, f"One of: {', '.join(OBJECTIVES)}."]


def _input_styles(
    costs: Box, columns: list[InputColumn], customer_rows: list[InputColumn]
) -> list[tuple[Box, Style]]:
    """Return the styles of the Inputs sheet, whose cost matrix fills the box `costs`."""
    return [
        (Box(1, 1, 1, 1), TITLE),
        (Box(2, 1, 2, 1), NOTE),
        (Box(HEADER_ROW, 1, HEADER_ROW, 1), HEADER),
        (Box(HEADER_ROW, 2, HEADER_ROW, costs.right), replace(HEADER, align="right")),
        (Box(HEADER_ROW + 1, 1, costs.top - 1, costs.left - 1), LABEL),
        (costs._replace(left=1, right=1), replace(ENTRY, bold=True)),
        (costs, replace(ENTRY, number_format="#,##0.00")),
        *(
            (costs._replace(left=number, right=number), column.style)
            for number, column in enumerate(columns, 2)
        ),
        *(
            (costs._replace(top=number, bottom=number), row.style)
            for number, row in enumerate(customer_rows, HEADER_ROW + 1)
        ),
    ]
