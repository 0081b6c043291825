"""Reads the plants: what each can make, at what cost, and the lanes from it."""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np

from cflp_xl.model import Plants
from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import Coordinates, Pricing, Tariff
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.lines import CAPACITY, FIXED, HANDLING, MAKES, PLANT, PRODUCT, Line
from cflp_xl.reading.tables.names import split_names, suggestion
from cflp_xl.reading.values.costs.pricing import PricedLeg, has_max_distance
from cflp_xl.reading.values.joining.cells import CellReader
from cflp_xl.reading.values.joining.fields import FieldValues
from cflp_xl.reading.values.joining.settings import Settings
from cflp_xl.reading.values.joining.sides import Side
from cflp_xl.reading.values.sites import WANTED


def read_plants(sides: dict[str, Side], lines: Sequence[Line], reader: CellReader) -> dict[str, Any]:
    """The arguments of `Plants`, except for its lanes.

    Where production is given by product, a plant makes only the products that are named for it.
    """
    plants, products = sides[PLANT], sides[PRODUCT] or None
    by_product = [line for line in lines if products and PRODUCT in line.names]
    for_all_products = [line for line in lines if line not in by_product]
    capacity = FieldValues(CAPACITY, plants, for_all_products, reader, WANTED[CAPACITY])
    fixed = FieldValues(FIXED, plants, lines, reader, WANTED[FIXED])
    production_costs = FieldValues(
        HANDLING, plants, lines, reader, "a cost per unit of 0 or more is wanted", products
    )
    limits = FieldValues(CAPACITY, plants, by_product, reader, WANTED[CAPACITY], products)
    unit_costs = production_costs.optional(default=0, mark=0)
    if any(line in by_product for line in production_costs.lines):
        unit_costs = np.where(
            production_costs.cells[:, 1:] >= 0, production_costs.values[:, 1:], production_costs.values[:, :1]
        )
    product_capacities = None
    if limits:
        offered = np.vectorize(limits.is_offered, otypes=[bool])(limits.cells[:, 1:])
        product_capacities = np.where(offered, limits.values[:, 1:], 0)
        has_no_limits = limits.cells.max(axis=1) < 0
        if not capacity:
            limits.refuse_lacking(has_no_limits)
        product_capacities[has_no_limits] = inf
    if products and (made := _who_makes_what(plants, products, lines, reader)) is not None:
        unit_costs = np.where(made, unit_costs.reshape(len(plants), -1), inf)
    return {
        "names": plants.names.names,
        "capacities": capacity.required(endless=True) if capacity else None,
        "fixed_costs": fixed.required() if fixed else None,
        "unit_costs": np.where(np.isnan(unit_costs), inf, unit_costs),
        "product_capacities": product_capacities,
    }


def _who_makes_what(plants: Side, products: Side, lines: Sequence[Line], reader: CellReader) -> Bools | None:
    """Marks which plant makes which product, or returns None if no line says.

    A line says so by a tick under the product, or by the product's name in a cell.
    """
    makes_lines = [line for line in lines if line.role == MAKES and PLANT in line.names]
    made = np.zeros((len(plants), len(products)), bool)
    is_mentioned = np.zeros(len(plants), bool)
    for line in makes_lines:
        for row, plant in enumerate(plants.places(line.names[PLANT]).tolist()):
            ref, is_mentioned[plant] = line.ref(row), True
            if line.across:
                made[plant, products.places(line.across[PRODUCT])] = reader.yes(
                    ref, "yes, x, no or a blank is wanted"
                )
                continue
            for name in split_names(ref.text, products.names):
                if (product := products.names.find(name)) is not None:
                    made[plant, product] = True
                else:
                    cure = suggestion(name, products.names.names, "Check its spelling")
                    reader.log.warn(f'"{name}" in {ref.address} is no product that is in demand. {cure}.')
    if makes_lines and not is_mentioned.all():
        lacking = join_names(
            f'"{name}"' for name, found in zip(plants.names.names, is_mentioned, strict=True) if not found
        )
        reader.log.refuse(f"{makes_lines[0].described} does not say what {lacking} can make. Add that there.")
    return made if makes_lines else None


def make_plants(arguments: dict[str, Any], pricing: Pricing, coordinates: Coordinates | None) -> Plants:
    """The model's `Plants`, from the `arguments` that `read_plants` gave and the priced lanes from them."""

    def priced(tariff: Tariff, ends: Floats | None) -> PricedLeg:
        points = (coordinates.plants, ends) if coordinates else (None, None)
        return PricedLeg(tariff, pricing, points, bool(coordinates and coordinates.geographic))

    assert pricing.inbound is not None
    inbound = priced(pricing.inbound, coordinates.sites if coordinates else None)
    if pricing.direct is not None:
        direct = priced(pricing.direct, coordinates.customers if coordinates else None)
        if has_max_distance(pricing):
            direct.bar_beyond(pricing.max_distance, None, pricing.customer_max_distances)
        lengths = None if direct.lengths is None else direct.table(direct.lengths)
        arguments = arguments | {"direct_costs": direct.table(direct.costs), "direct_distances": lengths}
    return Plants(inbound.table(inbound.costs), **arguments)


def check_settings(settings: Settings) -> None:
    """Log a fault for a setting such as "Max plants", which would otherwise be applied to the sites."""
    for name in ("max sites", "min sites", "exact sites", "site count", CAPACITY, FIXED, "min throughput"):
        if (line := settings.line(name)) and not line.overridden and words.echelon(line.title) == PLANT:
            line.has_warning = True
            settings.log.refuse(
                f"{line.headed} speaks of plants, and can be set only for sites. The nearest thing is "
                "a column beside the plants: Capacity, Fixed cost, Must open or Must close. If the sites are "
                f'meant, set it to "{name}" {line.correction(name)}.'
            )
