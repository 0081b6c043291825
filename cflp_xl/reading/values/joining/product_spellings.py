"""Finds products that are likely misspellings of others, such as "Bolt." beside "Bolt".

Products need no list, so each new spelling is a new product. If nothing supplies it, the problem would be
reported as infeasible, which hides the cause.
"""

from collections.abc import Sequence

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.lines import (
    CAPACITY,
    COST,
    DEMAND,
    DIRECT,
    HANDLING,
    INBOUND,
    LANE_ROLES,
    MAKES,
    PLANT_ROLES,
    PRODUCT,
    Line,
)
from cflp_xl.reading.tables.names import Names, likely_name, split_names
from cflp_xl.reading.values.joining.sides import Side

_PRODUCTION_ROLES = (MAKES, PLANT_ROLES[HANDLING], PLANT_ROLES[CAPACITY])


def check_spellings(products: Side, lines: Sequence[Line]) -> None:
    """Log a fault for a likely misspelling that leaves a demand without supply, and a warning for others."""
    demanded = _products_named([line for line in lines if line.role == DEMAND], products.names)
    _check_supplied(products, demanded, lines)
    _warn_of_near_twins(products, demanded)
    _warn_of_unwanted(products, demanded)


def _products_named(lines: Sequence[Line], products: Names) -> Names:
    """The products that some lines name: beside their numbers, or in the cells of a column "Makes"."""
    named = Names()
    for line in lines:
        if PRODUCT in line.names:
            named.extend(line.names[PRODUCT].names)
        elif line.role == MAKES:
            for cell in range(line.size):
                named.extend(split_names(line.ref(cell).text, products))
    return named


def _check_supplied(products: Side, demanded: Names, lines: Sequence[Line]) -> None:
    """Report a product in demand that production or the lanes lack, if they have one spelt much like it."""
    roles = {line.role for line in lines}
    has_direct_lanes = any(LANE_ROLES[role][0] == DIRECT for role in roles if role in LANE_ROLES)
    needed_roles = _PRODUCTION_ROLES if has_direct_lanes else (*_PRODUCTION_ROLES, COST, INBOUND + COST)
    for role in needed_roles:
        role_lines = [line for line in lines if line.role == role]
        if (
            role != PLANT_ROLES[CAPACITY]
            and role != MAKES
            and any(PRODUCT not in line.names for line in role_lines)
        ):
            continue  # A cost that names no product holds for all of them.
        supplied = _products_named(role_lines, products.names)
        for place, name in enumerate(products.names.names):
            if name not in demanded or name in supplied:
                continue
            if (match := likely_name(name, supplied.names, 0.75)) and (ref := products.ref(place)):
                doubt = (
                    f'{role_lines[0].described} has no product "{name}". If you mean "{match}", spell it so'
                )
                if "shortage cost" in roles:  # Its demand can go unmet, so there is still a plan.
                    products.log.warn(f'"{name}" in {ref.address} may be misspelt: {doubt}.')
                else:
                    products.log.fault(ref, f"that may be misspelt, since {doubt}. If not, add it there")


def _warn_of_near_twins(products: Side, demanded: Names) -> None:
    """Warn of two products in demand that differ only in punctuation or by a plural."""
    first_spellings: dict[words.Words, str] = {}
    for place, name in enumerate(products.names.names):
        if name in demanded and any(len(word) > 2 for word in words.words(name)):
            twin = first_spellings.setdefault(words.words(name), name)
            if twin != name and (ref := products.ref(place)):
                products.log.warn(
                    f'"{name}" in {ref.address} and "{twin}" are read as two products. If one is a '
                    "misspelling of the other, spell them alike."
                )


def _warn_of_unwanted(products: Side, demanded: Names) -> None:
    """Warn of a product that nobody wants, if it is spelt much like one in demand. Codes all look alike."""
    for place, name in enumerate(products.names.names):
        is_code = len(name) <= 2 or any(map(str.isdigit, name))
        if is_code or name in demanded:
            continue
        if (match := likely_name(name, demanded.names)) and (ref := products.ref(place)):
            products.log.warn(
                f'"{name}" in {ref.address} is no product that is in demand. If you mean "{match}", '
                "spell it so."
            )
