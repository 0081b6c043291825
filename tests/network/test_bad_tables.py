"""Bad tables are refused with all their faults at once, each with its cell and what to type there."""

import datetime
import decimal
import random
import tracemalloc

import numpy as np
import pytest

from cflp_xl import InputError, Network, solve
from cflp_xl.model.network import schema
from tests.network.random_networks import random_tables
from tests.network.test_diagnosis import BASE, network_with


def faults_of(**rows):
    """The faults that these further rows cause, one on each line."""
    with pytest.raises(InputError) as error:
        network_with(**rows)
    lines = str(error.value).splitlines()
    return lines if len(lines) == 1 else [line.removeprefix("- ") for line in lines[1:]]


def uses(product, component):
    return {"Product": product, "Component": component, "Quantity": 1}


# Each has a table, its further rows, and the words of its one fault.
FAULTS = {
    "a misspelt name": (
        "lanes",
        [{"From": "Leds", "To": "Hull", "Unit cost": 1}],
        'Lanes row 3 (From) holds "Leds", which is no facility. Did you mean "Leeds"?',
    ),
    "a misspelt column": ("production", [{"Capacty": 5}], 'no column "Capacty". Did you mean Capacity?'),
    "a misspelt synonym": ("production", [{"Suply": 5}], 'no column "Suply". Did you mean Capacity?'),
    "text for a number": (
        "inventory",
        [{"Max stock": "lots"}],
        'Inventory row 1 (Max stock) holds "lots". For Max stock, type a number of 0 or more, or the word',
    ),
    "a negative amount": (
        "demand",
        [{"Customer": "Hull", "Demand": -4}],
        "Demand row 4 (Demand) holds -4. For Demand, type a number of 0 or more.",
    ),
    "a huge number": (
        "facilities",
        [{"Fixed cost": 1e300}],
        "(Fixed cost) holds 1e+300, which is too large.",
    ),
    "an unknown word": ("facilities", [{"Status": "maybe"}], "For Status, type open or closed, or leave it"),
    "part of a period": ("lanes", [{"Lead time": 1.5}], "holds 1.5. For Lead time, type a whole number"),
    "rows that overlap": (
        "lanes",
        [
            {"From": "Leeds", "To": "Customers", "Unit cost": 3},
            {"From": "Depots", "To": "Hull", "Unit cost": 4},
        ],
        "Lanes row 3 (Unit cost) and Lanes row 4 (Unit cost) both give the Unit cost for Leeds, Hull",
    ),
    "a repeated row": (
        "demand",
        [BASE["demand"][1] | {"Demand": 5}],
        "700 and 5. Rows for the same names do",
    ),
    "a recipe that uses itself": (
        "bill_of_materials",
        [uses("Paint", "Resin"), uses("Resin", "Paint")],
        "Paint uses Resin (Bill of materials row 1 (Quantity)) and Resin uses Paint (Bill of materials row 2",
    ),
    "a percentage for a share": (
        "constraints",
        [{"Measure": "served", "Min": 95}],
        "Constraints row 1 (Min) holds 95, but served is a share.",
    ),
    "a Rate without a distance": (
        "lanes",
        [{"From": "Works", "To": "York", "Rate": 1}],
        "needs the distance",
    ),
    # An unreadable cell must not cause a second fault, about the value that stands in for it.
    "text beside a number": ("facilities", [{"Capacity": "x"}, {"Capacity": 50}], 'holds "x"'),
    "text for a Max": ("constraints", [{"Min": 4, "Max": "x"}], 'holds "x"'),
    "text for a step": ("step_costs", [{"Name": "A", "Up to": top} for top in (5, "x")], 'holds "x"'),
    "a misspelt Measure": (
        "constraints",
        [{"Measure": "servd", "To": "Works", "Within distance": 5, "Min": 1}],
        '"servd"',
    ),
}


@pytest.mark.parametrize(("table", "rows", "words"), FAULTS.values(), ids=FAULTS)
def test_each_fault_has_its_cell_and_its_cure(table, rows, words):
    (fault,) = faults_of(**{table: rows})
    assert words in fault


def test_all_faults_come_at_once():
    one_for_each_table = {table: (rows, words) for table, rows, words in reversed(FAULTS.values())}
    faults = faults_of(**{table: rows for table, (rows, _) in one_for_each_table.items()})
    assert len(faults) == len(one_for_each_table)
    assert all(words in "".join(faults) for _, words in one_for_each_table.values())


def test_a_column_of_bad_cells_does_not_bury_another_fault():
    faults = faults_of(inventory=[{"Max stock": "lots"}] * 500, lanes=[{"From": "Leds", "Unit cost": 1}])
    assert len(faults) == 12
    assert '"Leds"' in faults[-2]
    assert faults[-1] == "490 more are of the same sorts."


def test_a_customer_that_no_lane_reaches_is_a_fault_unless_a_misspelt_lane_would():
    lanes = [BASE["lanes"][0], {"From": "Depot", "To": "Hull", "Unit cost": 1}]
    with pytest.raises(
        InputError, match=r"2 faults(.|\n)*No lane reaches Ripon, whose demand is in Demand row 3"
    ):
        Network(**BASE | {"lanes": lanes})


def test_a_destination_that_is_both_a_facility_and_a_customer_must_be_settled():
    york = [{"Customer": "York", "Product": "Paint", "Demand": 1}]
    (fault,) = faults_of(demand=york, lanes=[{"From": "Works", "To": "York", "Unit cost": 0}])
    assert 'Type "York (facility)" or "York (customer)".' in fault
    for settled, cost in (("York (customer)", 3 * 1300 + 2), ("York (facility)", 2 * 1302)):
        network = network_with(demand=york, lanes=[{"From": "Works", "To": settled, "Unit cost": 0}])
        assert solve(network).cost == pytest.approx(cost)


def test_rows_that_have_no_effect_are_warned_of():
    assert not network_with().warnings
    (warning,) = network_with(facilities=[{"Facility": "Leds", "Capacity": 5}]).warnings
    assert 'Or is "Leds" in Facilities a misspelling of "Leeds"?' in warning
    (warning,) = network_with(demand=[{"Min fill": 0.9}]).warnings
    assert "The Min fill in Demand row 4 (Min fill) has no effect" in warning


@pytest.mark.parametrize("header", ["Unit cost", "Rate", "Fixed cost", "Min flow"])
def test_an_amount_on_a_lane_from_a_place_to_itself_is_warned_of(header):
    (warning,) = network_with(lanes=[{"From": "Leeds", "To": "Leeds", header: 3}]).warnings
    assert f"to itself, so nothing in the row of Lanes row {len(BASE['lanes']) + 1} (To) counts" in warning


@pytest.mark.parametrize("cells", [{"Unit cost": 0}, {"Distance": 5}, {"Unit cost": 9, "Status": "closed"}])
def test_the_diagonal_of_a_matrix_needs_no_warning(cells):
    assert not network_with(lanes=[{"From": "Leeds", "To": "Leeds"} | cells]).warnings


def test_x_and_y_beside_latitudes_are_warned_of():
    on_a_plane = {"Facility": "Leeds", "X": 1, "Y": 2}
    assert not network_with(facilities=[on_a_plane]).warnings
    on_the_globe = {"Facility": "Works", "Latitude": 53, "Longitude": -1}
    (warning,) = network_with(facilities=[on_a_plane, on_the_globe]).warnings
    assert f"The X and Y in the row of Facilities row {len(BASE['facilities']) + 1} (Facility)" in warning


@pytest.mark.parametrize(
    ("facilities", "customers", "products", "periods"),
    [(3000, 9000, 1, 1), (100, 1000, 100, 50), (1, 4000, 4000, 50)],
)
def test_a_huge_expansion_is_refused_before_its_memory_is_taken(facilities, customers, products, periods):
    def names(header, count):
        return {header: [f"{header} {number}" for number in range(count)]}

    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"too large.*the limit is 20,000,000"):
            Network(
                facilities=names("Facility", facilities),
                customers=names("Customer", customers),
                products=names("Product", products),
                periods=names("Period", periods),
                demand=[{"Demand": 1}],
                production=[{"Unit cost": 1}],
                lanes=[{"Unit cost": 1}],
            )
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def as_columns(rows):
    return {header: [row.get(header) for row in rows] for header in {h: 0 for row in rows for h in row}}


def as_data_frame(rows):
    import pandas  # It is slow to import, and only this test needs it.

    return pandas.DataFrame(rows)


def as_loosely_typed_text(rows):
    return [
        {header.lower().replace(" ", "_"): f" {cell} " for header, cell in row.items() if cell is not None}
        for row in rows
    ]


@pytest.mark.parametrize("form", [as_columns, as_data_frame, as_loosely_typed_text])
def test_each_form_of_table_gives_the_same_network_and_the_same_faults(form):
    for seed in range(5):
        tables = random_tables(seed)
        other = Network(**{name: rows if name == "settings" else form(rows) for name, rows in tables.items()})
        for table, rows in Network(**tables).tables.items():
            assert list(other.tables[table]) == list(rows)
    with pytest.raises(InputError, match=r"Demand row 4 \(Demand\) holds -4\."):
        Network(**BASE | {"demand": form([*BASE["demand"], {"Customer": "Hull", "Demand": -4}])})


ODD_CELLS = [
    *(None, "", " ", "abc", "#N/A", "=A1", "1,5", "50%", "%", ";", "(facility)", "\0", "unlimited", "yes"),
    *(
        -1,
        0,
        1,
        0.5,
        1e15,
        1e300,
        1e-300,
        10**400,
        np.nan,
        np.inf,
        -np.inf,
        True,
        1j,
        decimal.Decimal("sNaN"),
    ),
    *(
        "each",
        "all",
        "each Depots",
        "each nothing",
        "Depots",
        "Customers",
        "Goods",
        "Shop 0",
        "Depot A",
        "Y1",
    ),
    *("Axle", "Weight", "closed", "lanes", "served", "most covered", "Depot A (customer)"),
    *(datetime.date(2027, 1, 1), datetime.time(1), [1], {}, b"x", np.array([1, 2])),
]


@pytest.mark.filterwarnings("error")
def test_odd_cells_raise_nothing_but_an_input_error():
    chance, refused = random.Random(0), 0
    for seed in range(50):
        tables = random_tables(seed)
        for table in chance.sample(schema.TABLES, 2):
            rows = tables.setdefault(table.argument, [])
            if not rows:
                rows.append({})
            chance.choice(rows)[chance.choice(table.columns).header] = chance.choice(ODD_CELLS)
        try:
            Network(**tables)
        except InputError:
            refused += 1
    assert 25 < refused < 50
