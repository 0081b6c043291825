"""The figures that the paper reports in its section 3 and Table 2."""

from typing import NamedTuple


class TableRow(NamedTuple):
    """A row of Table 2: how often each method won, and Method 1's mean cost as a percentage of Method 2's."""

    method1_better: int
    method2_better: int
    mean_ratio: float


# The 30 small instances. The paper gives the same figures for both methods.
SMALL_AGREE = 30
SMALL_OPTIMAL = 20
SMALL_MEAN_EFFICIENCY = 99.4
SMALL_LEAST_EFFICIENCY = 88.9

# The 135 large instances, by type and capacity ratio.
TABLE_2 = {
    (1, 2.0): TableRow(0, 0, 100.0),
    (1, 4.0): TableRow(0, 0, 100.0),
    (1, 6.0): TableRow(0, 0, 100.0),
    (2, 2.0): TableRow(0, 0, 100.0),
    (2, 4.0): TableRow(0, 1, 100.04),
    (2, 6.0): TableRow(0, 1, 100.08),
    (3, 2.0): TableRow(4, 5, 100.41),
    (3, 4.0): TableRow(4, 8, 100.41),
    (3, 6.0): TableRow(4, 1, 99.94),
}
LARGEST_DIFFERENCE = 10.0
MOST_SECONDS = (1092.8, 1054.5)  # Visual Basic in Excel, on a 1.86 GHz Pentium IV.
