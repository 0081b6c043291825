"""Writes Greenfield's sites and customers as input sheets, so that Solve can take the study further."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from cflp_xl.analysis.greenfield.question import Greenfield, Points
from cflp_xl.cells.page import READING, Page, Value
from cflp_xl.model import Rules
from cflp_xl.reading.dataset import GreenfieldDataset, Place, Pricing, Reading, Tariff
from cflp_xl.registry import PAGES
from cflp_xl.reports.inputs.columns import InputColumn, amount_column, place_columns, with_addresses
from cflp_xl.reports.inputs.input_sheets import list_page
from cflp_xl.reports.inputs.reading import reading_page
from cflp_xl.reports.inputs.simple_layout import HEADER_ROW, settings_page
from cflp_xl.reports.layout.styles import INPUT_TAB, STUDY_TAB

NEW_SITES = PAGES["greenfield"][-1]
_SITES = "Sites"
_NOTE_AS_RESULT = (
    f"For Solve, rename this sheet {_SITES}, type in the real costs, and give a rate on Settings."
)
_NOTE_AS_INPUT = "A row for each site. Type in their costs, and give a rate on Settings."


def sites_page(sites: Points, kept: int) -> Page:
    """Return the sheet that lists `sites` as inputs. The first `kept` of them exist, and must open."""
    count = len(sites)
    columns = [
        amount_column("Fixed cost", [0] * count),
        amount_column("Capacity", [inf] * count, infinite="unlimited"),
    ]
    if kept:
        columns.append(InputColumn("Status", ["must open" if site < kept else None for site in range(count)]))
    columns += place_columns(sites.coordinates, sites.geographic)
    return replace(
        list_page(_SITES, _NOTE_AS_RESULT, [InputColumn("Site", sites.names)], columns),
        name=NEW_SITES,
        tab_colour=STUDY_TAB,
    )


def site_rows(results: Sequence[Page]) -> list[list[Value]]:
    """Return the header and the rows of the list of sites, which is one of Greenfield's `results`."""
    (page,) = (page for page in results if page.name == NEW_SITES)
    return page.rows[HEADER_ROW - 1 :]


def greenfield_settings(sites: int | None) -> list[list[Value]]:
    """Return the rows of Settings that only Greenfield reads. `sites` is how many it should place."""
    return [
        [
            "Greenfield sites",
            sites,
            "How many sites Greenfield places. If blank, the fewest that give the service.",
        ],
        [
            "Keep sites",
            None,
            "Optional. yes: Greenfield keeps those open today. Or name them, with ; between.",
        ],
    ]


def as_workbook(results: Sequence[Page], dataset: GreenfieldDataset) -> list[Page]:
    """Return the pages of a new workbook: Greenfield's `results`, and its sites and customers as inputs."""
    pages = [page for page in results if page.name not in (NEW_SITES, READING)]
    if dataset.warnings:
        warnings = tuple(f"In the original files: {warning}" for warning in dataset.warnings)
        pages.append(reading_page(Reading(warnings=warnings)))
    (sites,) = (page for page in results if page.name == NEW_SITES)
    sites = replace(
        sites, name=_SITES, tab_colour=INPUT_TAB, rows=[sites.rows[0], [_NOTE_AS_INPUT], *sites.rows[2:]]
    )
    return [
        *pages,
        sites,
        _customers_page(dataset.question, (dataset.reading and dataset.reading.places) or ()),
        _settings_page(dataset.question, dataset.time_limit),
    ]


def _customers_page(question: Greenfield, found: Sequence[Place]) -> Page:
    """The input sheet Customers, with each one's demand and place."""
    customers = question.customers
    columns = [
        amount_column("Demand", question.demands),
        *place_columns(customers.coordinates, customers.geographic),
    ]
    columns = with_addresses(customers.names, columns, found)
    return list_page(
        "Customers", "A row for each customer.", [InputColumn("Customer", customers.names)], columns
    )


def _settings_page(question: Greenfield, time_limit: float) -> Page:
    """The input sheet Settings, with the rules and the rate of the greenfield question."""
    rules = Rules(
        min_sites=question.min_sites,
        max_sites=question.max_sites,
        service=question.service,
        max_mean_distance=question.max_mean_distance,
    )
    pricing = Pricing(Tariff(rate=question.rate), unit=question.unit, road_factor=question.road_factor)
    return settings_page(
        rules, time_limit=time_limit, pricing=pricing, more=greenfield_settings(question.sites)
    )
