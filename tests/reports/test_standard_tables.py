"""A network that is written as sheets reads back as it was, and its drop-downs offer what they should."""

import math

import openpyxl
import pytest

from cflp_xl import Network, read
from cflp_xl.cells.template import FORMAT, FORMAT_NAME
from cflp_xl.files.write import new_workbook
from cflp_xl.model.network import Change, schema
from cflp_xl.reports.inputs.standard_tables import HEADER_ROW, HELP_ROW, standard_pages

NETWORK = Network(
    periods=[2027, 2028],
    customers=[{"Customer": "Leeds", "Group": "North"}, {"Customer": "=007", "Group": "North; Ports"}],
    facilities=[
        {"Facility": "Leeds", "Fixed cost": 1234.5678, "Capacity": math.inf, "Open today": "yes"},
        {"Facility": "York", "Size": "Small", "Group": "Depots", "Capacity": 30},
        {"Facility": "York", "Size": "Large", "Capacity": 6000},
    ],
    production=[{"Unit cost": 2}],
    lanes=[{"From": "Facilities", "To": "Customers", "Unit cost": 1 / 3}],
    demand=[{"Customer": "North", "Demand": 30}, {"Period": 2028, "Factor": 1.1}],
    settings={"Discount rate": 0.08, "Currency": "€"},
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("standard") / "network.xlsx"
    new_workbook(path, standard_pages(NETWORK))
    return path


def test_the_sheets_read_back_as_the_same_tables(path):
    copy = read(path, strict=True)
    assert {table: list(rows) for table, rows in copy.tables.items()} == {
        table: list(rows) for table, rows in NETWORK.tables.items()
    }
    assert copy.settings.given == NETWORK.settings.given | {"Layout": "standard", "Workbook format": FORMAT}


def test_every_column_has_its_help_and_the_format_is_marked(path):
    book = openpyxl.load_workbook(path)
    for table in schema.TABLES:
        sheet = book[table.name]
        helps = {
            header.value: help.value for header, help in zip(sheet[HEADER_ROW], sheet[HELP_ROW], strict=True)
        }
        assert helps == {column.header: column.help for column in table.columns}
    ((sheet, cell),) = book.defined_names[FORMAT_NAME].destinations
    assert book[sheet][cell].value == 3


def test_drop_downs_offer_names_groups_and_choices_and_refuse_nothing(path):
    book, offered = openpyxl.load_workbook(path), {}
    for sheet in book:
        for rule in sheet.data_validations.dataValidation:
            assert not rule.showErrorMessage
            (place,) = rule.sqref.ranges
            label = (place.min_row, 1) if sheet.title == "Settings" else (HEADER_ROW, place.min_col)
            ((home, cells),) = book.defined_names[rule.formula1].destinations
            cells = book[home][cells if ":" in cells else f"{cells}:{cells}"]
            offered[sheet.title, sheet.cell(*label).value] = {cell.value for (cell,) in cells}
    assert offered["Lanes", "From"] == {"Facilities", "Depots", "Leeds", "York"}
    assert offered["Lanes", "To"] >= {"Depots", "Ports", "Leeds (facility)", "Leeds (customer)", "=007"}
    assert offered["Demand", "Period"] == offered["Settings", "Map period"] == {"2027", "2028"}
    for table in (*schema.TABLES, schema.SETTINGS):
        for column in table.columns:
            if column.choices:
                assert offered[table.name, column.header] == set(column.choices)


def test_empty_tables_can_be_left_out_and_changes_are_never_dropped():
    assert "Inventory" not in [page.name for page in standard_pages(NETWORK, every_table=False)]
    with pytest.raises(ValueError, match="changes"):
        standard_pages(NETWORK.with_changes(Change("Demand", "Demand", times=2)))
