"""Completes the lists of names where the planner's own tables are mapped, and have no such lists.

It also settles a name that is both a facility and a customer, which the planner cannot mark in a mapped range
without retyping it.
"""

from collections.abc import Sequence

import numpy as np

from cflp_xl.model.network import schema
from cflp_xl.model.network.schema import TableSchema
from cflp_xl.model.wording import join_names
from cflp_xl.reading.standard.core.cells import texts
from cflp_xl.reading.standard.core.mappings import range_text
from cflp_xl.reading.standard.core.parts import Cells, Constant, Part
from cflp_xl.reading.standard.core.roles import TO_CUSTOMERS, TO_FACILITIES
from cflp_xl.reading.standard.core.state import State, how_to_map


def facilities_named_in(parts: Sequence[Part], state: State) -> list[Part]:
    """Where the planner's own tables are mapped and none lists the facilities, they are those that ship."""
    if _has_table(parts, schema.FACILITIES) or not any(part.mapping for part in parts):
        return []
    lists = _lists(parts, schema.PRODUCTION, "Facility", schema.FACILITIES)
    lists += _lists(parts, schema.LANES, "From", schema.FACILITIES)
    lists += _lists(parts, schema.SHIPMENTS, "From", schema.FACILITIES)
    if lists:
        state.note("No table lists the facilities, so they are the names that produce or ship.")
    return lists


def products_named_in(parts: Sequence[Part], state: State) -> list[Part]:
    """Where a bill of materials is mapped and no table lists the products, its components are products too.

    A component that nothing produces is left out, so that a misspelt one is still a fault.
    """
    is_mapped = any(part.mapping and part.table is schema.BILL_OF_MATERIALS for part in parts)
    if _has_table(parts, schema.PRODUCTS) or not is_mapped:
        return []
    for part in parts:  # A blank Product in Demand would come to mean the components too.
        names_products = "Product" in part.columns and all(texts(part.columns["Product"]))
        if part.table is schema.DEMAND and not (names_products or "Product" in part.constants):
            return []
    produced = _names(parts, schema.PRODUCTION, "Product")
    lists = _lists(parts, schema.DEMAND, "Product", schema.PRODUCTS)
    for header in ("Product", "Component"):
        listed = _lists(parts, schema.BILL_OF_MATERIALS, header, schema.PRODUCTS)
        lists += [_only_names(part, "Product", produced) for part in listed]
    state.note("No table lists the products, so they are those in Demand and in the Bill of materials.")
    return [part for part in lists if len(part)]


def settle_destinations(parts: Sequence[Part], state: State) -> list[Part]:
    """Apply the clauses "to facilities" and "to customers" to the names that are both.

    Returns:
        For "to facilities", the free lanes by which such a facility serves the customer of its name.
    """
    settled = [part for part in parts if part.role.leads_to and "To" in part.columns]
    if not settled:
        return []
    both = _facilities_that_are_customers(parts)
    facilities = _lists(parts, schema.FACILITIES, "Facility", schema.FACILITIES)
    shared = [_only_names(part, "Facility", both).columns["Facility"] for part in facilities]
    spellings = [name for cells in shared for name in texts(cells)]
    as_facility = {name.casefold(): f"{name} (facility)" for name in spellings}
    as_customer = {name.casefold(): f"{name} (customer)" for name in spellings}
    for part in settled:
        renamed = as_facility if part.role.leads_to == TO_FACILITIES else as_customer
        part.columns["To"] = _renamed(part.columns["To"], renamed)
    mappings = [part.mapping for part in settled if part.mapping and part.role.leads_to == TO_FACILITIES]
    if not mappings or not both:
        return []
    state.note("A facility that has the name of a customer serves that customer at no cost.")
    free = {"Unit cost": Constant("0", mappings[0].source)}
    lanes = [
        Part(schema.LANES, {"From": cells, "To": _renamed(cells, as_customer)}, free) for cells in shared
    ]
    return [part for part in lanes if len(part)]


def advice_on_names(parts: Sequence[Part]) -> list[str]:
    """How to mend, by mapping, the names of mapped ranges that are unlisted or could be of two lists."""
    mapped = [part for part in parts if part.mapping]
    if not mapped:
        return []
    advice, both = [], _facilities_that_are_customers(parts)
    listed = _names(parts, schema.FACILITIES, "Facility") | _groups(parts) | {"", "facilities"}
    for part in mapped:
        origins = part.columns.get("From" if part.table is schema.LANES else "Facility")
        if origins is not None and (unlisted := _lower_case(origins) - listed):
            names = [name for name in dict.fromkeys(texts(origins)) if name.casefold() in unlisted]
            advice.append(
                f"{range_text(origins.area)} has names that Facilities lacks: {join_names(names, 3)}. To add "
                f"them all, also {how_to_map(origins.area, 'Facilities: Facility')}."
            )
            listed |= unlisted
        is_unsettled = part.table is schema.LANES and "To" in part.columns and not part.role.leads_to
        if part.mapping and is_unsettled and _lower_case(part.columns["To"]) & both:
            advice.append(
                f'Some names are both a facility and a customer. Add "; {TO_CUSTOMERS}" to '
                f'{part.mapping.source} if its lanes end at the customers, or "; {TO_FACILITIES}" if goods '
                "may travel on from there."
            )
    return list(dict.fromkeys(advice))


def _has_table(parts: Sequence[Part], table: TableSchema) -> bool:
    return any(part.table is table for part in parts)


def _lists(parts: Sequence[Part], table: TableSchema, header: str, target: TableSchema) -> list[Part]:
    """The names in one column of a table, as parts of the table `target` that lists such names."""
    key, lists = target.keys[0].header, []
    for part in parts:
        if part.table is table and header in part.columns:
            cells = part.columns[header]
            lists.append(Part(target, {key: cells}).only(cells.first_of_each()))
        elif part.table is table and header in part.constants and len(part):
            # A part is made of cells, so the constant is given as the name of one.
            cell = next(iter(part.only(np.arange(len(part)) == 0).columns.values()))
            renamed = {texts(cell)[0].casefold(): part.constants[header].value}
            lists.append(Part(target, {key: cell._replace(renamed=renamed)}))
    return lists


def _renamed(cells: Cells, new_names: dict[str, str]) -> Cells:
    """The cells under new names, after any that they have been given already."""
    earlier = {text: new_names.get(name.casefold(), name) for text, name in (cells.renamed or {}).items()}
    return cells._replace(renamed=new_names | earlier)


def _only_names(part: Part, header: str, names: set[str]) -> Part:
    return part.only(np.array([text.casefold() in names for text in texts(part.columns[header])], bool))


def _lower_case(cells: Cells) -> set[str]:
    return {text.casefold() for text in set(texts(cells))}


def _names(parts: Sequence[Part], table: TableSchema, header: str) -> set[str]:
    """The names in one column of a table, in lower case."""
    names: set[str] = set()
    for part in parts:
        if part.table is table and header in part.columns:
            names |= _lower_case(part.columns[header])
        elif part.table is table and header in part.constants:
            names.add(part.constants[header].value.casefold())
    return names - {""}


def _groups(parts: Sequence[Part]) -> set[str]:
    return {group.strip() for cell in _names(parts, schema.FACILITIES, "Group") for group in cell.split(";")}


def _facilities_that_are_customers(parts: Sequence[Part]) -> set[str]:
    customers = _names(parts, schema.CUSTOMERS, "Customer") | _names(parts, schema.DEMAND, "Customer")
    return (_names(parts, schema.FACILITIES, "Facility") & customers) - _groups(parts)
