"""Restates a layout that was detected as the standard tables, keeping the form that the planner gave it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import Network, schema
from cflp_xl.model.network.from_problem import Details, LegPricing, Naming, network_arguments
from cflp_xl.model.network.from_problem.naming import PLANTS, SITES
from cflp_xl.model.network.scenarios.percentages import scenario_rows
from cflp_xl.model.network.table import SourceColumns
from cflp_xl.model.scenario import Scenario
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import Dataset, ScenarioCells, Tariff
from cflp_xl.reading.standard.dataset import AnyDataset, NetworkDataset
from cflp_xl.reading.values.costs.pricing import PricedLeg, has_max_distance


def as_network_dataset(dataset: AnyDataset) -> NetworkDataset:
    """Any input as a network with the same optimum. The standard tables are returned as they are.

    Rates stay rates, and sizes stay sizes. Coordinates, handling costs, today's sites, scenarios and settings
    are kept. The notes say what had to take another form.
    """
    if isinstance(dataset, NetworkDataset):
        return dataset
    naming = Naming(dataset.problem, dataset.sizes if _sizes_differ_only_in_amounts(dataset) else ())
    arguments = network_arguments(naming, _details(dataset))
    arguments["settings"] |= _settings(dataset)
    if cells := dataset.scenario_cells:
        arguments["scenarios"] = _scenario_table(cells)
        arguments["customers"]["Group"] = _customer_groups(cells, naming)
    network = Network(**arguments)
    if dataset.scenarios:
        in_percent = [_closing_facilities(scenario, naming) for scenario in dataset.scenarios]
        network = network.replace(scenarios=scenario_rows(network, in_percent))
    return NetworkDataset(
        network,
        notes=tuple(_notes(dataset, naming)),
        warnings=dataset.warnings,
        method=dataset.method,
        time_limit=dataset.time_limit,
        reading=dataset.reading,
        digest=dataset.digest,
    )


def _sizes_differ_only_in_amounts(dataset: Dataset) -> bool:
    """Whether the sizes of each site have the same lanes, and no scenario closes only some of them."""
    places = [place for place, _ in dataset.sizes]
    traits = [[site in scenario.closed for site in range(len(places))] for scenario in dataset.scenarios]
    if places and dataset.pricing and dataset.pricing.site_max_distances is not None:
        traits.append(dataset.pricing.site_max_distances.tolist())
    return all(len(set(zip(places, trait, strict=True))) == len(set(places)) for trait in traits)


def _details(dataset: Dataset) -> Details:
    coordinates, pricing = dataset.coordinates, dataset.pricing
    points: dict[str, Floats] = {}
    if coordinates is not None:
        points = {"sites": coordinates.sites, "customers": coordinates.customers}
        if coordinates.plants is not None:
            points["plants"] = coordinates.plants
    geographic = bool(coordinates and coordinates.geographic)

    def leg_pricing(tariff: Tariff, origins: str, ends: str) -> LegPricing:
        assert pricing is not None
        leg = PricedLeg(tariff, pricing, (points.get(origins), points.get(ends)), geographic)
        keeps_rates = not (pricing.whole_demand and tariff is pricing.outbound)
        return LegPricing(
            lengths=None if leg.lengths is None else leg.table(leg.lengths),
            from_coordinates=tariff.distances is None,
            rate=tariff.rate if keeps_rates and tariff.costs is None else None,
            has_lane_rates=keeps_rates and tariff.has_lane_rates,
        )

    legs = {}
    if pricing is not None:
        legs["outbound"] = leg_pricing(pricing.outbound, "sites", "customers")
        if pricing.inbound is not None:
            legs["inbound"] = leg_pricing(pricing.inbound, "plants", "sites")
        if pricing.direct is not None:
            legs["direct"] = leg_pricing(pricing.direct, "plants", "customers")
    return Details(points, geographic, legs, dataset.open_today or (), dataset.plants_today or ())


def _settings(dataset: Dataset) -> dict[str, Any]:
    settings = {"Layout": "standard", "Method": dataset.method, "Time limit": dataset.time_limit}
    if dataset.gap:
        settings["Gap"] = dataset.gap
    if dataset.pricing is not None:
        if dataset.pricing.unit is not None:
            settings["Distance unit"] = dataset.pricing.unit
        if dataset.pricing.road_factor != 1:
            settings["Road factor"] = dataset.pricing.road_factor
    return settings


def _closing_facilities(scenario: Scenario, naming: Naming) -> Scenario:
    """The scenario with its closed sites and plants as positions among the facilities."""
    sites = naming.facility_of_site[list(scenario.closed)].tolist()
    plants = [len(naming.sites) + plant for plant in scenario.closed_plants]
    return replace(scenario, closed=(*sites, *plants), closed_plants=())


def _scenario_table(cells: ScenarioCells) -> SourceColumns:
    """The planner's own table Scenarios, whose faults will name its cells."""
    addresses = {
        column.header: of_column
        for header, of_column in cells.addresses.items()
        if (column := schema.SCENARIOS.find(header))
    }
    return SourceColumns(cells.columns, lambda row, header: addresses.get(header, addresses["Scenario"])[row])


def _customer_groups(cells: ScenarioCells, naming: Naming) -> list[str]:
    """The column Group of Customers, for the regions that Scenarios names. A facility keeps its name."""
    taken = {name.casefold() for name in (*naming.sites, *naming.plants, SITES, PLANTS, "Facilities")}
    groups: list[list[str]] = [[] for _ in naming.customers]
    for group, members in cells.groups.items():
        if group.casefold() not in taken:
            for customer in members:
                groups[customer].append(group)
    return ["; ".join(of_customer) for of_customer in groups]


def _notes(dataset: Dataset, naming: Naming) -> Iterator[str]:
    """What the planner should know before editing the converted tables."""
    pricing = dataset.pricing
    if naming.renamed:
        changes = join_names(f'"{old}" is now "{new}"' for old, new in naming.renamed)
        yield f"Each facility, customer and product needs a name of its own, so {changes}."
    if dataset.sizes and not any(naming.sizes):
        yield "Each size of a site became a facility of its own, since their rules or lanes differ."
    if pricing is not None and pricing.whole_demand:
        yield "Each cost for a customer's whole demand was divided by that demand, to give a Unit cost."
    if pricing is not None and has_max_distance(pricing):
        yield "The lanes that are longer than the max distance are closed in Lanes, or left out of it."
    if pricing is not None and pricing.road_factor != 1:
        tariffs = (pricing.outbound, pricing.inbound, pricing.direct)
        if any(tariff is not None and tariff.distances is not None for tariff in tariffs):
            yield "Each Distance in Lanes includes the road factor."
    for what, fault in (("sites open today", dataset.today_fault), ("scenarios", dataset.scenario_fault)):
        if fault:
            yield f"The {what} were not converted. {fault.splitlines()[0]}"
