"""All the sheets that show a network's plan."""

from cflp_xl.cells.page import Page
from cflp_xl.model.network import Network, Plan
from cflp_xl.reports.layout.builder import now
from cflp_xl.reports.layout.plan_sheets import all_plan_pages
from cflp_xl.reports.network.constraints import constraints_page
from cflp_xl.reports.network.cost_to_serve import cost_to_serve_list
from cflp_xl.reports.network.costs import costs_page
from cflp_xl.reports.network.lists import (
    facility_list,
    flow_list,
    production_list,
    shortfall_list,
    stock_list,
)
from cflp_xl.reports.network.map import map_page, map_period
from cflp_xl.reports.network.results import results_page
from cflp_xl.reports.network.timeline import timeline_page


def plan_pages(plan: Plan) -> list[Page]:
    """Return a page for each result sheet of Solve. Those with nothing to show only wipe their sheets."""
    subtitle = network_subtitle(plan.network)
    lists = (facility_list, cost_to_serve_list, flow_list, production_list, stock_list, shortfall_list)
    pages = [
        results_page(plan, subtitle),
        timeline_page(plan, subtitle),
        costs_page(plan, subtitle),
        map_page(plan, subtitle, map_period(plan.network)),
        constraints_page(plan, subtitle),
        *(make_list(plan).page(subtitle) for make_list in lists),
    ]
    return all_plan_pages(pages, subtitle)


def network_subtitle(network: Network) -> str:
    """Return a subtitle with the network's size, its currency, and the time, which dates the result."""
    currency = f"; money in {network.settings.currency}" if network.settings.currency else ""
    return f"{network.size}{currency}; solved {now()}"
