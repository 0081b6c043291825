"""From cells to a Dataset.

`search` finds the lists of sites and customers by their headers (`find_listings`), then the costs by
those lists' names (`matrices`, `lanes`), unless the user points at them (`pointers`, `ranges`). `joining`
ties all to one list for each side, and `assemble` reads the values. Each step marks the cells it has
used, and `leftovers` accounts for the rest. A formula's `arguments` join in at `ranges`.
"""

from cflp_xl.tables.reading.arguments import read_open, read_ranges
from cflp_xl.tables.reading.options import ReadOptions
from cflp_xl.tables.reading.search import read_tables

__all__ = ["ReadOptions", "read_open", "read_ranges", "read_tables"]
