"""The plants: what each can make, at what cost, and the lanes from it."""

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
    """The arguments of Plants, but for the lanes. Where products are named, a plant makes only those."""
    plants, products = sides[PLANT], sides[PRODUCT] or None
    own = [line for line in lines if products and PRODUCT in line.names]
    shared = [line for line in lines if line not in own]
    capacity = FieldValues(CAPACITY, plants, shared, reader, WANTED[CAPACITY])
    fixed = FieldValues(FIXED, plants, lines, reader, WANTED[FIXED])
    making = FieldValues(HANDLING, plants, lines, reader, "a cost per unit of 0 or more is wanted", products)
    limits = FieldValues(CAPACITY, plants, own, reader, WANTED[CAPACITY], products)
    unit_costs = making.optional(0, 0)
    if any(line in own for line in making.lines):
        unit_costs = np.where(making.cells[:, 1:] >= 0, making.values[:, 1:], making.values[:, :1])
    most = None
    if limits:
        offered = np.vectorize(limits.is_offered, otypes=[bool])(limits.cells[:, 1:])
        most = np.where(offered, limits.values[:, 1:], 0)
        limits.refuse_lacking((limits.cells < 0).all(axis=1) & ~np.full(len(plants), bool(capacity)))
        most[(limits.cells < 0).all(axis=1)] = inf
    if products and (made := _made(plants, products, lines, reader)) is not None:
        unit_costs = np.where(made, unit_costs.reshape(len(plants), -1), inf)
    return {
        "names": plants.names.names,
        "capacities": capacity.required(endless=True) if capacity else None,
        "fixed_costs": fixed.required() if fixed else None,
        "unit_costs": np.where(np.isnan(unit_costs), inf, unit_costs),
        "product_capacities": most,
    }


def _made(plants: Side, products: Side, lines: Sequence[Line], reader: CellReader) -> Bools | None:
    """Which plant makes which product: by a tick under the product, or by its name in a cell."""
    own = [line for line in lines if line.role == MAKES and PLANT in line.names]
    made, named = np.zeros((len(plants), len(products)), bool), np.zeros(len(plants), bool)
    for line in own:
        for at, plant in enumerate(plants.places(line.names[PLANT]).tolist()):
            ref, named[plant] = line.ref(at), True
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
    if own and not named.all():
        lacking = join_names(
            f'"{name}"' for name, found in zip(plants.names.names, named, strict=True) if not found
        )
        reader.log.refuse(f"{own[0].described} does not say what {lacking} can make. Add that there.")
    return made if own else None


def make_plants(given: dict[str, Any], pricing: Pricing, coordinates: Coordinates | None) -> Plants:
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
        given = given | {"direct_costs": direct.table(direct.costs), "direct_distances": lengths}
    return Plants(inbound.table(inbound.costs), **given)


def check_settings(settings: Settings) -> None:
    """Where there are plants and sites, a setting that speaks of plants is not one for the sites."""
    for name in ("max sites", "min sites", "exact sites", "site count", CAPACITY, FIXED, "min throughput"):
        if (line := settings.line(name)) and not line.overridden and words.echelon(line.title) == PLANT:
            line.has_warning = True
            settings.log.refuse(
                f"{line.headed} speaks of plants, and can be set only for sites. The nearest thing is "
                "a column "
                "beside the plants: Capacity, Fixed cost, Must open or Must close. If the sites are "
                "meant, set it "
                f'to "{name}" {line.correction(name)}.'
            )
