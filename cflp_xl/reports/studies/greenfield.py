"""The sheets of a greenfield study."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cflp_xl.analysis.greenfield.centres import Centres
from cflp_xl.cells.page import Outcome, Page, Value
from cflp_xl.model.arrays import totals
from cflp_xl.model.wording import counted, money, number, percent
from cflp_xl.reading.dataset import Coordinates
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, stamp
from cflp_xl.reports.layout.formats import COUNT, SHARE, money_format, quantity_format
from cflp_xl.reports.layout.styles import NOTE
from cflp_xl.reports.map import map_page
from cflp_xl.reports.plan.network import LEVEL
from cflp_xl.reports.studies import PAGES
from cflp_xl.reports.studies.cases import study
from cflp_xl.reports.studies.greenfield_inputs import sites_page

GREENFIELD, MAP, CUSTOMERS, _ = PAGES["greenfield"]
_ANYWHERE = "Each customer has its nearest site. A site may fall on water, or far from a road: check the map."


def outcome(centres: Centres, notes: Sequence[str], spare: int = 0) -> Outcome:
    """`spare` is how many listed sites were not kept."""
    question, subtitle = centres.question, stamp(centres.solution.problem)
    sheet = study(GREENFIELD, "Where the sites should stand", subtitle)
    sheet.facts(_facts(centres, spare))
    _sites_table(sheet, centres)
    sheet.heading("What is proven")
    sheet.text(_proofs(centres))
    sheet.text([_ANYWHERE], NOTE)
    sheet.notes(notes)
    places = Coordinates(centres.sites.coordinates, question.customers.coordinates, centres.sites.geographic)
    pages = [
        sheet.page,
        map_page(centres.solution, places, subtitle, MAP, question.unit),
        _customers_page(centres, subtitle),
        sites_page(centres.sites, len(question.kept)),
    ]
    average = _in_unit(f"{centres.solution.service.mean:,.1f}", question.unit)
    sites = counted(len(centres.sites), "site")
    summary = f"{sites}, total cost {money(centres.cost)}, average distance {average}."
    return Outcome(pages, summary, str(sheet), _data(centres, notes))


def _in_unit(text: str, unit: str | None) -> str:
    return f"{text} {unit}" if unit else text


def _facts(centres: Centres, spare: int) -> list[Fact]:
    question, service, unit = centres.question, centres.solution.service, centres.question.unit
    each, lengths = (unit or "unit of distance").removesuffix("s"), money_format([service.longest])
    priced = "There is no rate, so it is demand times distance."
    if question.rate is not None:
        priced = f"Transport alone, at {number(question.rate)} per unit per {each}."
    count = (
        "As asked."
        if question.sites is not None or not question.asks_service
        else "The fewest found that give the service."
    )
    straight = "In a straight line" + (
        f", times {number(question.road_factor)}" if question.road_factor != 1 else ""
    )
    limit = (
        ""
        if question.max_mean_distance is None
        else f" At most {number(question.max_mean_distance)} was asked."
    )
    facts = [
        Fact("Total cost", centres.cost, money_format([centres.cost]), priced),
        Fact("Sites", len(centres.sites), COUNT, count),
    ]
    if kept := len(question.kept) or spare:
        aside = f'Greenfield sets aside {counted(spare, "listed site")}. "Keep sites" or --keep keeps them.'
        facts.append(Fact("Of which kept", min(kept, len(question.kept)), COUNT, aside if spare else None))
    facts += [
        Fact(
            "Average distance", service.mean, lengths, f"{f'In {unit}. ' if unit else ''}{straight}.{limit}"
        ),
        Fact("Longest distance", service.longest, lengths),
    ]
    for distance, share in question.service:
        asked = f"{percent(share)} was asked." if share else "No service level was asked."
        facts.append(
            Fact(
                _in_unit(f"Within {number(distance)}", unit),
                service.within(distance),
                LEVEL,
                f"Of demand. {asked}",
            )
        )
    return facts


def _sites_table(sheet: PageBuilder, centres: Centres) -> None:
    question, sites, figures = centres.question, centres.sites, _figures(centres)
    lengths = money_format([centres.solution.service.longest])
    columns = [
        Column("Site"),
        Column("Nearest town" if sites.geographic else "Nearest customer"),
        Column("Off by", lengths),
        Column("Demand", quantity_format(centres.loads)),
        Column("Share", SHARE),
        Column("Customers", COUNT),
        Column("Average distance", lengths),
        Column("Longest distance", lengths),
    ]
    axes = "0.0000" if sites.geographic else money_format(np.ptp(question.customers.coordinates, axis=0))
    columns += [Column(axis.capitalize(), axes) for axis in _axes(centres)]
    rows: list[list[Value]] = [
        [
            f"{one['name']} (kept)" if one["kept"] else one["name"],
            one["nearest"],
            one["nearest_distance"],
            one["demand"],
            one["demand"] / question.demands.sum(),
            *(one[key] for key in ("customers", "mean_distance", "longest_distance", *_axes(centres))),
        ]
        for one in figures
    ]
    sheet.table(columns, rows)


def _axes(centres: Centres) -> dict[str, int]:
    return {"latitude": 1, "longitude": 0} if centres.sites.geographic else {"x": 0, "y": 1}


def _figures(centres: Centres) -> list[dict[str, Any]]:
    """Of each site. A customer with no demand is in none of them."""
    question, count = centres.question, len(centres.sites)
    wanting = question.demands > 0
    owners, lengths, loads = centres.served_by[wanting], centres.distances[wanting], centres.loads.tolist()
    carried, longest = totals(owners, lengths * question.demands[wanting], count).tolist(), np.zeros(count)
    np.maximum.at(longest, owners, lengths)
    customers = np.bincount(owners, minlength=count).tolist()
    return [
        {
            "name": name,
            **{axis: float(centres.sites.coordinates[at, column]) for axis, column in _axes(centres).items()},
            "kept": at < len(question.kept),
            "nearest": centres.landmarks[at].name,
            "nearest_distance": centres.landmarks[at].distance,
            "customers": customers[at],
            "demand": loads[at],
            "mean_distance": carried[at] / loads[at] if loads[at] else None,
            "longest_distance": float(longest[at]) if loads[at] else None,
        }
        for at, name in enumerate(centres.sites.names)
    ]


def _proofs(centres: Centres) -> list[str]:
    question, count = centres.question, len(centres.sites)
    if count == len(question.kept):
        return ["The kept sites are all that there are, so nothing was chosen."]
    asks_count = question.sites is None and question.asks_service and count > max(question.min_sites or 0, 1)
    said = [_count_proof(centres)] if asks_count and count > len(question.kept) + 1 else []
    return [*said, _cost_proof(centres), "No proof reaches beyond the candidates, to every point of the map."]


def _count_proof(centres: Centres) -> str:
    if (proof := centres.count_proof) is None:
        return "It is not proven that fewer sites cannot give the service. More time may find fewer."
    among = f"Among {counted(proof.candidates, 'candidate place')}"
    if centres.is_fewest:
        return f"{among}, no fewer sites give the service."
    return f"{among}, the service needs {counted(int(proof.bound), 'site')} or more. More time may help."


def _cost_proof(centres: Centres) -> str:
    if (proof := centres.cost_proof) is None:
        return (
            "No cost is proven, as the time ran out or nearby customers were gathered for the exact search."
        )
    none = f"Among {counted(proof.candidates, 'candidate place')}, no plan with as many sites"
    if not centres.beats_candidates:
        return f"{none} costs less than {money(max(proof.bound, 0))}. More time may close the gap."
    saved = 1 - centres.cost / proof.bound if proof.bound else 0.0
    return f"{none} costs less." + (
        f" Moving the sites freely saves {saved:.2%} on them." if saved >= 5e-5 else ""
    )


def _customers_page(centres: Centres, subtitle: str) -> Page:
    question, sheet = centres.question, study(CUSTOMERS, "Customers", subtitle)
    costs = question.demands * centres.distances * (1 if question.rate is None else question.rate)
    columns = [Column("Customer"), Column("Served by"), Column("Demand", quantity_format(question.demands))]
    columns.append(
        Column(
            f"Distance ({question.unit})" if question.unit else "Distance", money_format(centres.distances)
        )
    )
    columns.append(
        Column("Demand times distance" if question.rate is None else "Transport cost", money_format(costs))
    )
    sites = [centres.sites.names[at] for at in centres.served_by.tolist()]
    rows = zip(question.customers.names, sites, question.demands, centres.distances, costs, strict=True)
    total: list[Value] = ["Total", None, question.demands.sum(), centres.solution.service.mean, centres.cost]
    sheet.page.freeze = (sheet.table(columns, rows, total).header_row, 1)
    return sheet.page


def _data(centres: Centres, notes: Sequence[str]) -> dict[str, Any]:
    question, service = centres.question, centres.solution.service
    customers = zip(
        question.customers.names, centres.served_by.tolist(), centres.distances.tolist(), strict=True
    )
    return {
        "cost": centres.cost,
        "centres": _figures(centres),
        "rate": question.rate,
        "distance_unit": question.unit,
        "mean_distance": service.mean,
        "longest_distance": service.longest,
        "service": [
            {"distance": far, "target": share, "share": service.within(far)}
            for far, share in question.service
        ],
        "cost_proof": centres.cost_proof and centres.cost_proof._asdict(),
        "count_proof": centres.count_proof and centres.count_proof._asdict(),
        "customers": [
            {"customer": name, "site": centres.sites.names[at], "distance": far}
            for name, at, far in customers
        ],
        "notes": list(notes),
        "seconds": centres.seconds,
    }
