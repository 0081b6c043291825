"""Gathers the products from all the lines that name any, and handles sites that make their own goods."""

from collections.abc import Sequence
from dataclasses import replace

from cflp_xl.model.wording import join_names
from cflp_xl.reading.lines import CAPACITY, DEMAND, HANDLING, MAKES, PLANT, PLANT_ROLES, PRODUCT, SITE, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.values.joining.product_spellings import check_spellings
from cflp_xl.reading.values.joining.sides import Side


def read_products(lines: Sequence[Line], log: Log) -> Side:
    """The products: first those in demand, and then those that are only made or carried."""
    products = Side(PRODUCT, log)
    by_product = [line for line in lines if PRODUCT in line.names and line.role != PRODUCT]
    for line in sorted(by_product, key=lambda line: line.role != DEMAND):
        products.add(line.names[PRODUCT])
    if by_product and not any(line.role == DEMAND for line in by_product):
        if len(products) > 1:
            log.refuse(
                f"{by_product[0].described} is for the products {join_names(products.names.names, 4)}, "
                'but the demands name no products. Give them a column headed "Product".'
            )
        return Side(PRODUCT, log)
    check_spellings(products, lines)
    if of_sites := next(filter(_is_of_sites_by_product, lines), None):
        log.refuse(
            f"{of_sites.described} differs by product, but all products share a site that plants supply. "
            "The nearest thing is a cost for each product on the site's lanes, where x bars a product."
        )
    return products


def _is_of_sites_by_product(line: Line) -> bool:
    """Whether the line says what a site can make, or charges, for some products."""
    by_product = PRODUCT in line.names and line.role in (CAPACITY, HANDLING)
    return SITE in line.names and (by_product or line.role == MAKES)


def are_makers(lines: Sequence[Line]) -> bool:
    """Whether there are no plants, and the sites make their own goods."""
    return any(map(_is_of_sites_by_product, lines)) and not any(line.role == PLANT for line in lines)


def as_makers(lines: list[Line]) -> list[Line]:
    """The lines with a plant at each site, under its name, which takes over all that is said by product."""
    by_product = [line for line in lines if _is_of_sites_by_product(line)]

    def of_plant(line: Line, role: str) -> Line:
        down = {PLANT if kind == SITE else kind: labels for kind, labels in line.down.items()}
        return replace(line, role=role, down=down)

    names = [of_plant(line, PLANT) for line in lines if line.role == SITE]
    return [
        of_plant(line, PLANT_ROLES.get(line.role, line.role)) if line in by_product else line
        for line in lines
    ] + names
