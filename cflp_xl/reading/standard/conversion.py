"""Restates a layout that was detected as the standard tables, keeping the form that the planner gave it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import Network
from cflp_xl.model.network.from_problem import Details, LegPricing, Naming, network_arguments
from cflp_xl.model.scenario import Scenario
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import Dataset, Tariff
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
    arguments["scenarios"] = [
        {"Scenario": scenario.name} | change
        for scenario in dataset.scenarios
        for change in list(_changes(scenario, naming, arguments)) or [{}]
    ]
    return NetworkDataset(
        Network(**arguments),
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


def _changes(scenario: Scenario, naming: Naming, tables: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The rows of Scenarios for a scenario. A column that is blank throughout has nothing to change."""
    problem, plants = naming.problem, naming.problem.plants
    capacities = np.append(problem.capacities, plants.capacities if plants else [])
    targets = (
        ("Demand", "Demand", scenario.demand, True),
        ("Lanes", "Unit cost", scenario.transport, "Unit cost" in tables["lanes"].columns),
        ("Lanes", "Rate", scenario.transport, "Rate" in tables["lanes"].columns),
        ("Facilities", "Fixed cost", scenario.fixed_cost, True),
        ("Facilities", "Capacity", scenario.capacity, np.isfinite(capacities).any()),
        (
            "Production",
            "Capacity",
            scenario.capacity,
            np.isfinite(tables["production"].get("Capacity", [])).any(),
        ),
    )
    for table, column, percent, is_filled in targets:
        if (table, column, percent) == ("Facilities", "Capacity", -100):  # Even an unlimited one is lost.
            yield {"Table": table, "Column": column, "Set to": 0}
        elif percent and is_filled:
            yield {"Table": table, "Column": column, "Times": (100 + percent) / 100}
    sites = naming.sites[naming.facility_of_site[list(scenario.closed)]]
    for facility in dict.fromkeys([*sites, *naming.plants[list(scenario.closed_plants)]]):
        yield {"Table": "Facilities", "Column": "Status", "From": facility, "Set to": "closed"}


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
