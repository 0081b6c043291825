"""Finding the standard tables, and reading their headers, cells and units."""

from datetime import date

import pytest

import cflp_xl
from cflp_xl.cells.grid import Area, CellError
from cflp_xl.model.scenario import Scenario
from cflp_xl.reading.dataset import Dataset, ReadingError
from tests.network.csv_networks import network_in
from tests.reading.standard.small import SHEETS, failure, read, rows

PLAIN_LANES = [("Leeds", "Customers", 4), ("York", "Customers", 5)]


def test_the_shared_networks_read_as_their_plain_tables(shared):
    folders = sorted(path for path in (shared / "networks").iterdir() if path.is_dir())
    for folder in folders[::4]:
        ours, plain = cflp_xl.read(folder), network_in(folder)
        assert {table: list(rows) for table, rows in ours.tables.items()} == {
            table: list(rows) for table, rows in plain.tables.items()
        }
        assert ours.settings.given == plain.settings.given


def test_the_option_selects_the_layout_as_the_setting_does():
    dataset = read({"Settings": None}, layout="standard")
    assert (rows(dataset.network.lanes), dataset.warnings) == (PLAIN_LANES, ())


def test_without_the_setting_the_layout_is_guessed_and_the_planner_is_told():
    try:
        message = read({"Settings": None}).warnings[0]
    except ReadingError as error:
        message = str(error)
    assert message.startswith(
        "This input seems to hold the standard tables, but its setting Layout is missing"
    )


def test_a_warehouse_whose_layout_is_standard_selects_nothing():
    sheets = dict.fromkeys(SHEETS) | {
        "Sites": [["Site", "Layout", "Capacity", "Fixed cost"], ["A", "standard", 9, 1], ["B", "tall", 9, 2]],
        "Demand": [["Customer", "Demand"], ["Hull", 3], ["Ripon", 2]],
        "Costs": [["Cost", "Hull", "Ripon"], ["A", 1, 2], ["B", 2, 1]],
    }
    assert isinstance(read(sheets), Dataset)


def test_titles_synonyms_notes_totals_and_footnotes_change_nothing():
    lanes = [
        ["Lanes"],
        [],
        [None, "Where it starts.", "Where it ends.", "What a unit costs."],
        [None, " ORIGIN", "destination", "Cost per unit (€)", "Notes on it", "Rate"],
        [None, "Leeds", "Customers", "€4.00", CellError("#N/A")],
        [],
        [None, "York\u200b ", "Customers", 5],
        [None, "Total", None, 9],
        [],
        [None, "Source: the tender"],
    ]
    dataset = read({"Lanes": None, "routes": lanes})
    assert (rows(dataset.network.lanes), dataset.warnings) == (PLAIN_LANES, ())
    assert dataset.digest == read({}).digest != read({"Lanes": SHEETS["Lanes"][:2]}).digest


def test_excel_tables_may_share_a_sheet():
    data = [
        [*site, None, *making]
        for site, making in zip(SHEETS["Facilities"], SHEETS["Production"], strict=True)
    ]
    names = {
        "sites[facility]": Area("Data", 2, 1, 3, 1),
        "sites[fixed cost]": Area("Data", 2, 2, 3, 2),
        "Production[#Data]": Area("Data", 2, 4, 3, 5),
    }
    network = read({"Facilities": None, "Production": None, "Data": [*data, ["Sum", 180]]}, names).network
    assert rows(network.facilities) == [("Leeds", 100), ("York", 80)]
    assert network.production.cell(1, "Unit cost") == "Data!E3"


def test_decimal_commas_and_percentages():
    demand = [["Customer", "Demand", "Shortage cost", "Min fill"], ["007", "1.200", "2,5", "12,5 %"]]
    assert rows(read({"Demand": None, "Demand.csv": demand}).network.demand) == [("007", 1200, 2.5, 0.125)]
    unclear = {"Demand": None, "Demand.csv": [["Customer", "Demand"], ["Hull", "1.200"]]}
    assert "could be 1.2 or 1200" in str(failure(unclear))
    with_mark = unclear | {"Settings": [*SHEETS["Settings"], ["Decimal mark", "comma"]]}
    assert rows(read(with_mark).network.demand) == [("Hull", 1200)]


def test_all_faults_come_at_once_each_with_its_cell():
    message = str(
        failure(
            {
                "Settings": [*SHEETS["Settings"], ["Max sites", 2], ["Method", "best"]],
                "Facilities": [
                    ["Facility", "Fixd cost", "Capacity"],
                    ["Leeds", 1, "20%"],
                    ["York", 1, None, 7],
                ],
                "Production": [["Facility", "Unit cost", "Cost"], ["Leeds", date(2027, 1, 2), 1]],
                "Lanes": [
                    ["Lanes"],
                    [],
                    [],
                    [],
                    ["From", "To", "Unit cost"],
                    ["Leeds", "Customers", CellError("#N/A")],
                    ["Yrok", "Hull", "dear"],
                ],
            }
        )
    )
    for fault in (
        'Settings!A3 holds "Max sites", which is no setting. In the standard tables, that is a row of Constr',
        'Settings!B4 holds "best"',
        'Facilities!B1 holds "Fixd cost", which is no column of Facilities. If it is the Fixed cost',
        'Facilities!C2 holds "20 percent"',
        'Facilities!D3 holds "7", but its column has no header',
        'Both Production!B1 and Production!C1 ("Cost") give the Unit cost',
        'Production!B2 holds "the date or time 2027-01-02"',
        "Lanes!C6 shows the error #N/A",
        'Lanes!A7 holds "Yrok", which is no facility. Did you mean "York"?',
        'Lanes!C7 holds "dear"',
    ):
        assert fault in message


def test_other_sheets_are_listed_and_a_near_miss_warns():
    stock = [["Facility", "Holding cost"], ["Leeds", 1]]
    dataset = read(
        {"Workings": [[1]], "Invetory": stock, "CFLP Inventory": stock, "Lanes (2)": [["From"], ["?"]]}
    )
    assert not len(dataset.network.inventory)
    assert any("Workings" in note for note in dataset.notes)
    assert [warning[:45] for warning in dataset.warnings] == [
        "Of Lanes and Lanes (2), only the first is rea",
        "Invetory is not read, but its name is close t",
    ]
    assert read({"Invetory": stock}, use={"Invetory": "ignore"}).warnings == ()
    assert "Both Lanes and Routes" in str(failure({"Routes": SHEETS["Lanes"]}))


def test_a_second_block_of_numbers_and_an_unlabelled_total_do_not_pass_in_silence():
    assert "looks like a row of totals" in read({"Demand": [*SHEETS["Demand"], [None, 60]]}).warnings[0]
    below = {"Lanes": [*SHEETS["Lanes"], [], [], ["York", "Hull", 1], ["York", "Ripon", 1]]}
    assert (
        "Lanes!A6:C7 is outside the table" in read(below, {"T[#Data]": Area("Lanes", 2, 1, 3, 3)}).warnings[0]
    )


def test_distances_are_converted_to_the_stated_unit():
    lanes = {
        "Lanes": [["From", "To", "Rate ($/mile)", "Distance (miles)"], ["Facilities", "Customers", 2, 10]]
    }
    dataset = read(lanes)
    assert (dataset.network.settings.distance_unit, dataset.warnings) == ("miles", ())
    dataset = read(lanes | {"Settings": [*SHEETS["Settings"], ["Distance unit", "km"]]})
    assert rows(dataset.network.lanes)[0][2:] == pytest.approx((2 / 1.609344, 16.09344))
    assert len(dataset.warnings) == 2


@pytest.mark.parametrize(
    ("label", "value", "name", "expected", "warns"),
    [
        ("Discount rate (%)", 8, "discount_rate", 0.08, False),
        ("Discount rate (%)", "8%", "discount_rate", 0.08, False),
        ("Gap (%)", 0.5, "gap", 0.5, True),
        ("Time limit (minutes)", 2, "time_limit", 120, False),
        ("Time limit", "2 min", "time_limit", 120, False),
        ("Service distance", "10 miles", "service_distance", 16.09344, False),
    ],
)
def test_the_units_of_settings(label, value, name, expected, warns):
    dataset = read(
        {"Settings": [["Our study"], [], ["layout", "Standard", "Help"], [label, value], ["Currency"]]}
    )
    assert getattr(dataset.network.settings, name) == pytest.approx(expected)
    assert bool(dataset.warnings) == warns


@pytest.mark.parametrize(
    "header", ["Fixed cost ($000)", "Fixed cost (k€)", "Fixed cost (per month)", "Fixed cost (%)"]
)
def test_a_doubtful_unit_warns_until_the_planner_gives_a_factor(header):
    sheets = {
        "Facilities": [["Facility", header], ["Leeds", 1], ["York", 2]],
        "Demand": [["Customer", "Demand (per year)"], ["Hull", 30]],
    }
    assert header in read(sheets).warnings[0]
    dataset = read(sheets, scale={"Facilities: Fixed cost": 12})
    assert (rows(dataset.network.facilities), dataset.warnings) == ([("Leeds", 12), ("York", 24)], ())


def test_settings_may_run_across():
    assert read({"Settings": [["Layout", "Gap"], ["standard", 0.01]]}).network.settings.gap == 0.01


def test_the_table_of_percentages_goes_on_working():
    dataset = read({"Scenarios": [["Scenario", "Demand %", "Closed"], ["Boom", 20, "York"]]})
    assert dataset.scenarios == (Scenario("Boom", demand=20, closed=(1,)),)


def test_the_values_of_settings_are_under_their_header():
    settings = [["Setting", "Unit", "Value"], ["Layout", None, "standard"], ["Time limit", "s", 5]]
    assert read({"Settings": settings}).time_limit == 5


def test_a_sheet_with_only_its_title_is_an_empty_table():
    assert read({"Inventory": [["Inventory"], ["Where stock may be held."]]}).digest == read({}).digest


def test_a_subtotal_and_a_slip_in_a_group_warn():
    demand = [*SHEETS["Demand"][:3], ["Subtotal", 50], ["Selby", 10]]
    assert '"Subtotal" in Demand!A4 counts as a customer' in read({"Demand": demand}).warnings[0]
    facilities = [["Facility", "Group"], ["Leeds", "Depots"], ["York", "Depot"]]
    assert 'Facilities!B3 has the group "Depot"' in read({"Facilities": facilities}).warnings[0]
