"""Finds a column of net supplies, as in textbooks: supplies with one sign, and demands with the other."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lists.listings import ListColumn, Listing
from cflp_xl.reading.detection.lists.name_columns import is_taken, ranked_name_columns
from cflp_xl.reading.lines import CAPACITY, DEMAND, SITE
from cflp_xl.reading.tables.table import Table

_SUPPLY_AND_DEMAND = words.word_set("supply demand")


def find_net_supplies(tables: Sequence[Table]) -> list[Listing]:
    """A list of sites and a list of customers for each column of net supplies.

    Textbooks differ on the signs, so the first place whose number is not 0 is taken to supply. Were it a
    customer, the lanes would not fit, and that would be reported.
    """
    lists = []
    for table in tables:
        for column in table.outer_columns:
            if not _is_net(table, column) or not (keys := ranked_name_columns(table, SITE, column)):
                continue
            rows = np.array(table.parts[0])
            signs = np.sign(np.nan_to_num(table.sheet.values[rows, column]))
            supply_sign = signs[signs != 0][0]
            for role, sign in ((CAPACITY, supply_sign), (DEMAND, -supply_sign)):
                listing = Listing(table, words.SIDE_OF_FIELD[role], list(keys), rows=rows[signs == sign])
                listing.add(ListColumn(role, column, table.title(column), negated=sign < 0))
                lists.append(listing)
            table.sheet.use(rows, [column])
    return lists


def _is_net(table: Table, column: int) -> bool:
    """Whether the column speaks of supply or demand, and has numbers of both signs.

    Unless its header has both words, it needs two of each sign: a lone negative "Supply" is a slip.
    """
    mentioned = _SUPPLY_AND_DEMAND.intersection(words.words(table.title(column)))
    if not mentioned or is_taken(table, column):
        return False
    values = table.sheet.values[table.parts[0], column]
    return int(min(np.sum(values > 0), np.sum(values < 0))) >= (1 if mentioned == _SUPPLY_AND_DEMAND else 2)
