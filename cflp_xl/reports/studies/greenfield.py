"""Reports on a greenfield study, which places sites anywhere on the map instead of choosing from a list."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from cflp_xl.analysis.greenfield.centres import Centres
from cflp_xl.cells.page import Outcome, Page, Value
from cflp_xl.model.arrays import totals
from cflp_xl.model.wording import counted, money, number, percent
from cflp_xl.reading.dataset import Coordinates
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, solved_subtitle
from cflp_xl.reports.layout.formats import (
    COUNT,
    DEGREES,
    SERVICE_LEVEL,
    SHARE,
    money_format,
    quantity_format,
    with_unit,
)
from cflp_xl.reports.layout.styles import NOTE
from cflp_xl.reports.map.plans import map_page
from cflp_xl.reports.plan.distances import within_label
from cflp_xl.reports.plan.json_data import service_data
from cflp_xl.reports.studies.cases import names_at, study_builder
from cflp_xl.reports.studies.greenfield_inputs import sites_page

GREENFIELD, MAP, CUSTOMERS, _ = PAGES["greenfield"]
_CAUTION = "Each customer has its nearest site. A site may fall on water, or far from a road: check the map."
_LEAST_SAVING_SHOWN = 5e-5  # A smaller share would read as 0.00%.


def outcome(centres: Centres, notes: Sequence[str], unkept_count: int = 0) -> Outcome:
    """Return Greenfield's four sheets, with the same findings as a summary, as text and as JSON.

    Args:
        centres: The sites that were placed, and the customers of each.
        notes: What was read, assumed and ignored.
        unkept_count: How many sites the inputs list that the study did not keep.
    """
    question, subtitle = centres.question, solved_subtitle(centres.solution.problem)
    builder = study_builder(GREENFIELD, "Where the sites should stand", subtitle)
    cost = _cost_fact(centres)
    builder.facts([cost, *_site_facts(centres, unkept_count), *_distance_facts(centres)])
    _add_sites(builder, centres)
    builder.heading("What is proven")
    builder.text(_proofs(centres))
    builder.text([_CAUTION], NOTE)
    builder.notes(notes)
    coordinates = Coordinates(
        centres.sites.coordinates, question.customers.coordinates, centres.sites.geographic
    )
    renamed = centres.solution.replace(problem=centres.solution.problem.replace(sites=_site_names(centres)))
    pages = [
        builder.page,
        map_page(renamed, coordinates, subtitle, name=MAP, unit=question.unit),
        _customers_page(centres, subtitle),
        sites_page(centres.sites, kept=len(question.kept)),
    ]
    average = f"{centres.solution.service.mean:,.1f} {question.unit or ''}".rstrip()
    sites = counted(len(centres.sites), "site")
    summary = f"{sites}, {cost.label.lower()} {money(centres.cost)}, average distance {average}."
    return Outcome(pages, summary, str(builder), _data(centres, notes))


def _cost_fact(centres: Centres) -> Fact:
    """Return the figure that was minimised. Without a rate it is not a cost, and is not called one."""
    question = centres.question
    length = (question.unit or "unit of distance").removesuffix("s")
    if question.rate is None:
        label = "Demand times distance"
        remark = f"This is not money. For a cost, give a cost per unit per {length} on Settings."
    else:
        label, remark = "Total cost", f"Transport alone, at {number(question.rate)} per unit per {length}."
    return Fact(label, centres.cost, money_format([centres.cost]), remark)


def _site_names(centres: Centres) -> list[str]:
    """Return the sites' names for display. A site named after a town gets its region, or else its country."""
    names = list(centres.sites.names)
    if centres.sites.geographic:
        for site in range(len(centres.question.kept), len(names)):
            _, *region_and_country = centres.landmarks[site].name.rsplit(", ", maxsplit=2)
            names[site] = ", ".join([names[site], *region_and_country[:1]])
    return names


def _site_facts(centres: Centres, unkept_count: int) -> list[Fact]:
    """Return how many sites there are and why, and how many of them exist already."""
    question = centres.question
    is_count_chosen = question.sites is None and question.asks_service
    remark = "The fewest found that give the service." if is_count_chosen else "As asked."
    facts = [Fact("Sites", len(centres.sites), COUNT, remark)]
    if unkept_count:
        listed = counted(unkept_count, "listed site")
        remark = f'Greenfield sets aside {listed}. The setting "Keep sites" keeps them.'
        facts.append(Fact("Of which kept", len(question.kept), COUNT, remark))
    elif len(question.kept):
        facts.append(Fact("Of which kept", len(question.kept), COUNT))
    return facts


def _distance_facts(centres: Centres) -> list[Fact]:
    """Return the average and the longest distance, and the level reached at each service distance."""
    question, service = centres.question, centres.solution.service
    remarks = [f"In {question.unit}."] if question.unit else []
    if question.road_factor == 1:
        remarks.append("In a straight line.")
    else:
        remarks.append(f"In a straight line, times {number(question.road_factor)}.")
    if question.max_mean_distance is not None:
        remarks.append(f"At most {number(question.max_mean_distance)} was asked.")
    lengths = money_format([service.longest])
    facts = [
        Fact("Average distance", service.mean, lengths, " ".join(remarks)),
        Fact("Longest distance", service.longest, lengths),
    ]
    for distance, target in question.service:
        asked = f"{percent(target)} was asked." if target else "No service level was asked."
        label = within_label(distance, question.unit)
        facts.append(Fact(label, service.within(distance), SERVICE_LEVEL, f"Of demand. {asked}"))
    return facts


def _add_sites(builder: PageBuilder, centres: Centres) -> None:
    """Add the table with a row for each site."""
    question, geographic, sites = centres.question, centres.sites.geographic, _site_data(centres)

    def values(key: str) -> list[Value]:
        return [site[key] for site in sites]

    lengths = money_format([centres.solution.service.longest])
    columns: dict[Column, Iterable[Value]] = {
        Column("Site"): [
            f"{name} (kept)" if site["kept"] else name
            for name, site in zip(_site_names(centres), sites, strict=True)
        ],
        Column("Nearest town" if geographic else "Nearest customer"): values("nearest"),
        Column("Off by", lengths): values("nearest_distance"),
        Column("Demand", quantity_format(centres.loads)): centres.loads,
        Column("Share", SHARE): centres.loads / question.demands.sum(),
        Column("Customers", COUNT): values("customers"),
        Column("Average distance", lengths): values("mean_distance"),
        Column("Longest distance", lengths): values("longest_distance"),
    }
    coordinate_format = (
        DEGREES if geographic else money_format(np.ptp(question.customers.coordinates, axis=0))
    )
    for axis in _axes(centres):
        columns[Column(axis.capitalize(), coordinate_format)] = values(axis)
    builder.table_by_columns(columns)


def _axes(centres: Centres) -> dict[str, int]:
    """Return the name of each coordinate, in the order shown, with its column in an array of points."""
    return {"latitude": 1, "longitude": 0} if centres.sites.geographic else {"x": 0, "y": 1}


def _site_data(centres: Centres) -> list[dict[str, Any]]:
    """Return the figures of each site, keyed as in JSON. Customers without demand are not counted."""
    question, count = centres.question, len(centres.sites)
    has_demand = question.demands > 0
    site_of, distances = centres.served_by[has_demand], centres.distances[has_demand]
    loads = centres.loads.tolist()
    weighted_distances = totals(site_of, distances * question.demands[has_demand], count).tolist()
    longest = np.zeros(count)
    np.maximum.at(longest, site_of, distances)
    customer_counts = np.bincount(site_of, minlength=count).tolist()
    return [
        {
            "name": name,
            **{
                axis: float(centres.sites.coordinates[site, column])
                for axis, column in _axes(centres).items()
            },
            "kept": site < len(question.kept),
            "nearest": centres.landmarks[site].name,
            "nearest_distance": centres.landmarks[site].distance,
            "customers": customer_counts[site],
            "demand": loads[site],
            "mean_distance": weighted_distances[site] / loads[site] if loads[site] else None,
            "longest_distance": float(longest[site]) if loads[site] else None,
        }
        for site, name in enumerate(centres.sites.names)
    ]


def _proofs(centres: Centres) -> list[str]:
    """Return sentences on what is proven about the number of sites and about their cost."""
    question, count = centres.question, len(centres.sites)
    if count == len(question.kept):
        return ["The kept sites are all that there are, so nothing was chosen."]
    sentences = []
    is_count_chosen = question.sites is None and question.asks_service
    if is_count_chosen and count > max(question.min_sites or 0, len(question.kept) + 1):
        sentences.append(_count_proof(centres))
    return [
        *sentences,
        _cost_proof(centres),
        "No proof reaches beyond the candidates, to every point of the map.",
    ]


def _count_proof(centres: Centres) -> str:
    proof = centres.count_proof
    if proof is None:
        return "It is not proven that fewer sites cannot give the service. More time may find fewer."
    among = f"Among {counted(proof.candidates, 'candidate place')}"
    if centres.is_fewest:
        return f"{among}, no fewer sites give the service."
    return f"{among}, the service needs {counted(int(proof.bound), 'site')} or more. More time may help."


def _cost_proof(centres: Centres) -> str:
    """Say what is proven about the cost, in comparison with plans on the candidate places."""
    proof = centres.cost_proof
    if proof is None:
        return (
            "No cost is proven, as the time ran out or nearby customers were gathered for the exact search."
        )
    is_better = "has less demand times distance" if centres.question.rate is None else "costs less"
    claim = f"Among {counted(proof.candidates, 'candidate place')}, no plan with as many sites {is_better}"
    if not centres.beats_candidates:
        return f"{claim} than {money(max(proof.bound, 0))}. More time may close the gap."
    saving = 1 - centres.cost / proof.bound if proof.bound else 0.0
    if saving < _LEAST_SAVING_SHOWN:
        return f"{claim}."
    return f"{claim}. Moving the sites freely saves {saving:.2%} on them."


def _customers_page(centres: Centres, subtitle: str) -> Page:
    """The result sheet that gives each customer's site, distance and cost."""
    question = centres.question
    cost_header, costs = "Demand times distance", question.demands * centres.distances
    if question.rate is not None:
        cost_header, costs = "Transport cost", costs * question.rate
    columns: dict[Column, Iterable[Value]] = {
        Column("Customer"): question.customers.names,
        Column("Served by"): names_at(_site_names(centres), centres.served_by.tolist()),
        Column("Demand", quantity_format(question.demands)): question.demands,
        Column(with_unit("Distance", question.unit), money_format(centres.distances)): centres.distances,
        Column(cost_header, money_format(costs)): costs,
    }
    total: list[Value] = ["Total", None, question.demands.sum(), centres.solution.service.mean, centres.cost]
    builder = study_builder(CUSTOMERS, "Customers", subtitle)
    table = builder.table_by_columns(columns, total)
    builder.page.freeze = (table.header_row, 1)
    return builder.page


def _data(centres: Centres, notes: Sequence[str]) -> dict[str, Any]:
    """The result of a greenfield analysis as a JSON object."""
    question, service = centres.question, centres.solution.service
    customers = zip(
        question.customers.names, centres.served_by.tolist(), centres.distances.tolist(), strict=True
    )
    return {
        "cost": centres.cost,
        "centres": _site_data(centres),
        "rate": question.rate,
        "distance_unit": question.unit,
        "mean_distance": service.mean,
        "longest_distance": service.longest,
        "service": service_data(centres.solution),
        "cost_proof": centres.cost_proof._asdict() if centres.cost_proof else None,
        "count_proof": centres.count_proof._asdict() if centres.count_proof else None,
        "customers": [
            {"customer": name, "site": centres.sites.names[site], "distance": distance}
            for name, site, distance in customers
        ],
        "notes": list(notes),
        "seconds": centres.seconds,
    }
