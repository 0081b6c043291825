"""Expands Production and the Bill of materials."""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.model.network import schema
from cflp_xl.model.network.expansion.axes import joint_axis
from cflp_xl.model.network.expansion.context import Context
from cflp_xl.model.wording import join_names


@dataclass(frozen=True)
class Processes:
    """The ways to make goods. A process is one facility making one product by one recipe.

    The first three arrays are by process, and the others by process and period.
    """

    facility: Ints
    product: Ints
    recipe: Ints
    available: Bools
    unit_cost: Floats
    capacity: Floats
    setup_cost: Floats
    min_if_used: Floats
    co2: Floats

    def __len__(self) -> int:
        return len(self.facility)


@dataclass(frozen=True)
class Components:
    """What the processes use up. Each array has an entry for each process and each of its components."""

    process: Ints
    component: Ints
    quantity: Floats  # For each unit made.
    order: tuple[int, ...]  # All the products, each after its components.


def expand_production(context: Context) -> Processes:
    """Each process that a row of Production covers."""
    table = context.tables[schema.PRODUCTION]
    axis = joint_axis(table, [context.axis(table, header) for header in ("Facility", "Product", "Recipe")])
    resolver = context.resolver(table, axis, "Period")
    return Processes(
        facility=axis.indices("From"),
        product=axis.indices("Product"),
        recipe=axis.indices("Recipe"),
        available=resolver.covered(),
        unit_cost=resolver.numbers("Unit cost"),
        capacity=resolver.numbers("Capacity"),
        setup_cost=resolver.numbers("Setup cost"),
        min_if_used=resolver.numbers("Min if used"),
        co2=resolver.numbers("CO2"),
    )


def expand_components(context: Context, processes: Processes) -> Components:
    """The components of each process, from the rows of its product and recipe."""
    table = context.tables[schema.BILL_OF_MATERIALS]
    axis = joint_axis(table, [context.axis(table, header) for header in ("Product", "Recipe", "Component")])
    quantity = context.resolver(table, axis).numbers("Quantity")
    product, recipe, component = (axis.indices(key) for key in ("Product", "Recipe", "Component"))
    lines_of_recipes: dict[tuple[int, int], list[int]] = {}
    for line in np.flatnonzero(quantity > 0).tolist():
        lines_of_recipes.setdefault((int(product[line]), int(recipe[line])), []).append(line)
    made_by = list(zip(processes.product.tolist(), processes.recipe.tolist(), strict=True))
    pairs = [(process, line) for process, way in enumerate(made_by) for line in lines_of_recipes.get(way, ())]
    users, lines = np.array(pairs, np.int64).reshape(-1, 2).T
    _warn_of_unmatched_recipes(context, lines_of_recipes, made_by)
    uses = {
        (int(product[line]), int(component[line])): line for line in np.flatnonzero(quantity > 0).tolist()
    }
    return Components(users, component[lines], quantity[lines], _components_first(context, uses))


def _components_first(context: Context, uses: dict[tuple[int, int], int]) -> tuple[int, ...]:
    """The products, each after its components. `uses` has a line for each product and component."""
    products = context.names.products
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(products)), ()))
    for product, component in uses:
        sorter.add(product, component)
    try:
        return tuple(sorter.static_order())
    except CycleError as error:
        steps = [
            f"{products[product]} uses {products[component]} "
            f"({context.sources.cell('Bill of materials', 'Quantity', uses[product, component])})"
            for product, component in pairwise(reversed(error.args[1]))
        ]
        context.faults.add(
            f"A recipe uses itself: {join_names(steps)}. Remove a row, so that the circle ends."
        )
        return tuple(range(len(products)))


def _warn_of_unmatched_recipes(
    context: Context, lines_of_recipes: dict[tuple[int, int], list[int]], made_by: list[tuple[int, int]]
) -> None:
    """Warn where a product has a recipe that is never used, and is also made without any components."""
    names = context.names
    made_from_nothing = {
        product: recipe for product, recipe in made_by if (product, recipe) not in lines_of_recipes
    }
    used = set(made_by)
    for (product, recipe), lines in lines_of_recipes.items():
        if (product, recipe) not in used and product in made_from_nothing:
            listed, made = (names.recipes[index] or "blank" for index in (recipe, made_from_nothing[product]))
            context.faults.warn(
                f"{context.sources.cell('Bill of materials', 'Quantity', lines[0])} gives components of "
                f"{names.products[product]} for the Recipe {listed}, but Production has the Recipe {made}, "
                "so it is made without any. Use the same Recipe in both tables."
            )
