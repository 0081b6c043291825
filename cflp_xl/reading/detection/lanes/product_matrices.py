"""Decides which way round to read a matrix of places and products.

A matrix titled "Demand", "Production cost" or "Production capacity" is read as a list of places with a column
for each product. Every block of cells is found twice, once running down and once across, so the view in which
the products are the rows has to be dropped.
"""

from collections.abc import Sequence

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lists.listings import mostly_among
from cflp_xl.reading.lines import CAPACITY, DEMAND, HANDLING, PRODUCT
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import block_index
from cflp_xl.reading.tables.table import Table

_MOST_NAMES = 2000  # Of each column, to tell places from products.


def without_products_in_rows(tables: Sequence[Table]) -> list[Table]:
    """Return `tables` without the views of a matrix in which products label the rows.

    In a matrix of demands, the products are on the edge that no other table knows as places. In a matrix of
    production, they are on the edge that the demands, or a column headed "Product", know as products.
    """
    fields = {table: field for table in tables if (field := _field_of_matrix(table))}
    if not fields:
        return list(tables)
    others = [table for table in tables if not any(table.area.meets(matrix.area) for matrix in fields)]
    places, products = _places_and_products(others)
    for matrix, field in fields.items():
        row_names = _row_names(matrix)
        if field == DEMAND and mostly_among(_headers(matrix), places) and not mostly_among(row_names, places):
            products.extend(row_names)
    dropped = [
        matrix
        for matrix in fields
        if mostly_among(_row_names(matrix), products) and not mostly_among(_headers(matrix), products)
    ]
    return [table for table in tables if table not in dropped]


def _field_of_matrix(table: Table) -> str | None:
    """The field that the table's title names, if it is a matrix with nothing but names along its edges."""
    if not table.head or len(table.columns) < 3 or not table.is_worded(table.columns[0]):
        return None
    titles = [*(ref.text for ref in table.titles[:3]), *table.sheet.captions]
    field = next(filter(None, map(words.field_of, titles)), None)
    if field not in (DEMAND, CAPACITY, HANDLING) or table.is_worded(table.columns[1]):
        return None
    has_margins = any(map(words.is_field, [*_headers(table), *_row_names(table)]))
    return None if has_margins else field


def _headers(matrix: Table) -> list[str]:
    return [matrix.title(column) for column in matrix.columns[1:_MOST_NAMES]]


def _row_names(matrix: Table) -> list[str]:
    return matrix.labels(matrix.columns[0]).names[:_MOST_NAMES]


def _places_and_products(tables: Sequence[Table]) -> tuple[Names, Names]:
    """The names that stand beside amounts, as places do, and those under a header such as "Product"."""
    places, products = Names(), Names()
    for table in tables:
        values = np.nan_to_num(table.sheet.values[block_index(table.sample, table.outer_columns)])
        has_amounts = not np.isin(values, (0, 1)).all()
        for column in filter(table.is_worded, table.label_columns):
            title, names = table.title(column), table.labels(column).names[:_MOST_NAMES]
            if words.variant(title) == PRODUCT and not table.sheet.flipped:
                products.extend(names)
            elif has_amounts and not words.is_making(title):
                places.extend(names)
    return places, products
