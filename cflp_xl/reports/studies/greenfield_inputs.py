"""Greenfield's sites and customers as sheets of inputs, which Solve reads."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from cflp_xl.analysis.greenfield.question import Greenfield, Points
from cflp_xl.cells.page import READING, Page, Value
from cflp_xl.model import Rules
from cflp_xl.reading.dataset import GreenfieldDataset, Place, Pricing, Reading, Tariff
from cflp_xl.reports.inputs.fields import Field, amounts, by_name, place_fields
from cflp_xl.reports.inputs.input_sheets import list_page
from cflp_xl.reports.inputs.reading import reading_page
from cflp_xl.reports.inputs.simple_layout import HEADER_ROW, settings_page
from cflp_xl.reports.studies import PAGES

NEW_SITES = PAGES["greenfield"][-1]
_SITES = "Sites"
_TO_USE = f"For Solve, rename this sheet {_SITES}, type in the real costs, and give a rate on Settings."
_IN_USE = "A row for each site. Type in their costs, and give a rate on Settings."


def sites_page(sites: Points, kept: int) -> Page:
    """The first so many are `kept`."""
    count = len(sites)
    fields = [amounts("Fixed cost", [0] * count), amounts("Capacity", [inf] * count, infinite="unlimited")]
    if kept:
        fields.append(Field("Status", ["must open" if at < kept else None for at in range(count)]))
    fields += place_fields(sites.coordinates, sites.geographic)
    return replace(list_page(_SITES, _TO_USE, [Field("Site", sites.names)], fields), name=NEW_SITES)


def site_rows(results: Sequence[Page]) -> list[list[Value]]:
    """The list of sites, from its header on."""
    (page,) = (page for page in results if page.name == NEW_SITES)
    return page.rows[HEADER_ROW - 1 :]


def greenfield_settings(sites: int | None) -> list[list[Value]]:
    """The rows of Settings that only Greenfield reads."""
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


def as_workbook(results: Sequence[Page], survey: GreenfieldDataset) -> list[Page]:
    """The results and the data, for a new workbook in which the sites are already in use."""
    pages = [page for page in results if page.name not in (NEW_SITES, READING)]
    if survey.warnings:
        pages.append(
            reading_page(Reading(warnings=tuple(f"In the original files: {one}" for one in survey.warnings)))
        )
    (sites,) = (page for page in results if page.name == NEW_SITES)
    sites = replace(sites, name=_SITES, rows=[sites.rows[0], [_IN_USE], *sites.rows[2:]])
    return [
        *pages,
        sites,
        _customers_page(survey.question, (survey.reading and survey.reading.places) or ()),
        _settings_page(survey.question, survey.time_limit),
    ]


def _customers_page(question: Greenfield, found: Sequence[Place]) -> Page:
    customers = question.customers
    fields = [amounts("Demand", question.demands), *place_fields(customers.coordinates, customers.geographic)]
    fields = by_name(customers.names, fields, found)
    return list_page("Customers", "A row for each customer.", [Field("Customer", customers.names)], fields)


def _settings_page(question: Greenfield, time_limit: float) -> Page:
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
