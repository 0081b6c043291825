"""A planner corrects the Reading, in any host."""

import pytest

from cflp_xl.cells.page import PLACES, READING
from cflp_xl.places.cache import cache_file
from tests.excel import cases
from tests.excel.cases import words

# No word of ours says that these are capacities. With twice the fixed costs, the same two sites are best.
UNCLEAR = [["Plafond" if value == "Capacity" else value for value in row] for row in cases.SMALL]
COST = cases.SMALL_COST + 100.25 + 120


def correct(solve, rows, put, data):
    """`rows` gives a sheet's values, and `put` types into a cell. `data` is the sheet that holds UNCLEAR.

    Gives the address of the cell in which a role was chosen.
    """

    def line(header):
        (found,) = [(at, row) for at, row in enumerate(rows(READING), 1) if str(row[1]).startswith(header)]
        return found

    def corrections():
        return line("Plafond")[1][3], line("Fixed cost")[1][4]

    def total():
        solve()
        return rows("CFLP Results")[3][1]

    assert total() == "Not solved"
    assert line("Plafond")[1][2] == "not used: check"
    role = f"D{line('Plafond')[0]}"
    put(READING, role, "capacity")
    put(READING, f"E{line('Fixed cost')[0]}", 2)
    for _ in range(2):
        assert (total(), corrections()) == (pytest.approx(COST), ("capacity", 2))

    # Neither a fault in the data nor a slip on the Reading loses what was typed.
    leeds = [row[0] for row in rows(data)].index("Leeds") + 1
    put(data, f"E{leeds}", "soon")
    assert (total(), corrections()) == ("Not solved", ("capacity", 2))
    put(data, f"E{leeds}", 3)
    put(READING, role, "capacty")
    assert (total(), corrections()) == ("Not solved", ("capacty", 2))
    assert role in words(rows("CFLP Results"))
    put(READING, role, "capacity")
    assert total() == pytest.approx(COST)
    return role


_INDEX = cache_file("").parent
TOWNS = [
    ["Site", "ZIP", "Fixed cost"],
    ["Capitol", 62701, 100],
    ["Harbor", 2108, 200],
    [None] * 3,
    ["Customer", "City", "Demand"],
    ["Acme", "Boston", 1],
    ["Bolt", "Sprngfield", 2],
    [None] * 3,
    ["Cost per unit per km", 1, None],
]


def lend_index(home):
    """Spares a test's home folder the making of the towns' index."""
    _INDEX.mkdir(parents=True, exist_ok=True)
    (home / ".cache").mkdir(exist_ok=True)
    if not (home / ".cache" / _INDEX.name).exists():
        (home / ".cache" / _INDEX.name).symlink_to(_INDEX)


def correct_place(solve, rows, put):
    """The data is TOWNS."""

    def total():
        solve()
        return rows("CFLP Results")[3][1]

    def bolt():
        return next((at, row) for at, row in enumerate(rows(PLACES), 1) if row[1] == "Bolt")

    assert total() == "Not solved"
    assert "Likely: Springfield" in bolt()[1][5]
    for typed in ("Springfield, IL", "02108"):  # Each lies by a site, so little but the fixed costs is left.
        put(PLACES, f"E{bolt()[0]}", typed)
        expected = pytest.approx(200 if typed == "02108" else 300, abs=5)
        assert (total(), bolt()[1][4]) == (expected, typed)
