"""One column for all places, as textbooks have it: supplies with one sign, and demands with the other."""

from collections.abc import Sequence

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lists.listings import ListColumn, Listing
from cflp_xl.reading.detection.lists.name_columns import is_taken, ranked_name_columns
from cflp_xl.reading.lines import CAPACITY, DEMAND, SITE
from cflp_xl.reading.tables.table import Table

_WORDS = words.word_set("supply demand")


def find_net_supplies(tables: Sequence[Table]) -> list[Listing]:
    """The first place that is not 0 supplies. Were it a customer, the lanes would not fit."""
    lists = []
    for table in tables:
        for at in table.outer_columns:
            if _is_net(table, at) and (keys := ranked_name_columns(table, SITE, at)):
                rows = np.array(table.parts[0])
                signs = np.sign(np.nan_to_num(table.sheet.values[rows, at]))
                first = signs[signs != 0][0]
                for role, sign in ((CAPACITY, first), (DEMAND, -first)):
                    lists.append(
                        one := Listing(table, words.SIDE_OF_FIELD[role], list(keys), rows=rows[signs == sign])
                    )
                    one.add(ListColumn(role, at, table.title(at), negated=sign < 0))
                table.sheet.use(rows, [at])
    return lists


def _is_net(table: Table, at: int) -> bool:
    """A lone negative number under "Supply" is a slip."""
    said = _WORDS.intersection(words.words(table.title(at)))
    if not said or is_taken(table, at):
        return False
    values = table.sheet.values[table.parts[0], at]
    return int(min(np.sum(values > 0), np.sum(values < 0))) >= (1 if said == _WORDS else 2)
