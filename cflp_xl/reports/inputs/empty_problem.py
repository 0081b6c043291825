"""Writes the input sheets of a problem that has names, but no numbers yet."""

from dataclasses import replace
from typing import Any

import numpy as np

from cflp_xl.cells.page import Page
from cflp_xl.model import Problem
from cflp_xl.reports.inputs.simple_layout import HEADER_ROW, input_page

# The columns of the standard tables that a simple problem needs.
_TO_FILL = {"Facilities": ("Fixed cost", "Capacity"), "Demand": ("Demand",), "Lanes": ("Unit cost",)}


def empty_inputs(sites: int, customers: int) -> list[Page]:
    """Return the sheet Inputs, with a row for each site and a column for each customer."""
    problem = Problem(
        np.ones((sites, customers)),
        capacities=np.full(sites, customers),
        demands=np.ones(customers),
        fixed_costs=np.ones(sites),
        sites=_names("Site", sites),
        customers=_names("Customer", customers),
    )
    page = input_page(problem)
    page.rows[2] = ["Fill in each demand, fixed cost, capacity and cost. You may type over the names."]
    page.rows[HEADER_ROW:] = [row[:1] for row in page.rows[HEADER_ROW:]]
    # Whatever is typed is shown in full.
    page.styles = [(box, replace(style, number_format="General")) for box, style in page.styles]
    return [page]


def empty_tables(sites: int, customers: int) -> list[Page]:
    """Return the standard tables, with a row for each facility, customer and lane, and no quantity."""
    site_names, customer_names = _names("Site", sites), _names("Customer", customers)
    lanes = {"From": [site for site in site_names for _ in customer_names], "To": customer_names * sites}
    rows = {"Facilities": site_names, "Customers": customer_names, "Demand": customer_names, "Lanes": lanes}
    return _standard_pages(rows, site_names, customer_names)


def tables_without_rows() -> list[Page]:
    """Return the standard tables with only their headers, but for the one row of Production."""
    return _standard_pages({}, ["Site"], ["Customer"])


def _standard_pages(rows: dict[str, Any], sites: list[str], customers: list[str]) -> list[Page]:
    """Return sheets with `rows` by the table's name, Facilities first, and lists of these names."""
    from cflp_xl.model.network import Network, schema
    from cflp_xl.model.network.faults import Faults
    from cflp_xl.model.network.table import make_table
    from cflp_xl.reports.inputs.standard_lists import lists_page
    from cflp_xl.reports.inputs.standard_tables import settings_page, table_page

    production = [{"Facility": "Facilities", "Unit cost": 0}]  # Any facility can supply the goods.
    rows = rows | {"Production": production}
    tables = sorted(schema.TABLES, key=lambda table: table is not schema.FACILITIES)
    pages = [
        table_page(make_table(table, rows.get(table.name), Faults()), _TO_FILL.get(table.name, ()))
        for table in tables
    ]
    # Settings and the lists are written from a Network, which must be complete.
    stand_in = Network(
        facilities=sites,
        customers=customers,
        demand=[{"Demand": 1}],
        production=production,
        lanes=[{"From": "Facilities", "To": "Customers", "Unit cost": 0}],
    )
    return [*pages, settings_page(stand_in), lists_page(stand_in)]


def _names(noun: str, count: int) -> list[str]:
    return [f"{noun} {number}" for number in range(1, count + 1)]
