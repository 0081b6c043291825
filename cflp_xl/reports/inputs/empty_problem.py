"""Writes the input sheets of a problem that has names, but no numbers yet."""

from dataclasses import replace

import numpy as np

from cflp_xl.cells.page import Page
from cflp_xl.model import Problem
from cflp_xl.reports.inputs.simple_layout import HEADER_ROW, input_page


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
    from cflp_xl.model.network import Network, schema
    from cflp_xl.model.network.faults import Faults
    from cflp_xl.model.network.table import make_table
    from cflp_xl.reports.inputs.standard_tables import standard_pages, table_page

    site_names, customer_names = _names("Site", sites), _names("Customer", customers)
    # A Network must be complete. This one gives the other tables, Settings and the lists of names.
    network = Network(
        facilities=site_names,
        customers=customer_names,
        demand=[{"Demand": 1}],
        production=[{"Facility": "Facilities", "Unit cost": 0}],
        lanes=[{"From": "Facilities", "To": "Customers", "Unit cost": 0}],
    )
    lanes = {"From": [site for site in site_names for _ in customer_names], "To": customer_names * sites}
    to_fill = [
        table_page(network.facilities, to_fill=("Fixed cost", "Capacity")),
        table_page(make_table(schema.DEMAND, customer_names, Faults()), to_fill=("Demand",)),
        table_page(make_table(schema.LANES, lanes, Faults()), to_fill=("Unit cost",)),
    ]
    pages = {page.name: page for page in [*standard_pages(network), *to_fill]}
    return [pages.pop(schema.FACILITIES.name), *pages.values()]


def _names(noun: str, count: int) -> list[str]:
    return [f"{noun} {number}" for number in range(1, count + 1)]
