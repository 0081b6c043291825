"""Small networks whose results can be worked out by hand, and ways to read their pages."""

import csv

from cflp_xl import Network


def bakery():
    """A mill, a bakery and a depot over two years. The bakery must bake ahead, and an old depot closes.

    In each year the bakery makes 30 loaves from 60 of flour. The depot holds 10 of them for the second year.
    """
    return {
        "periods": [{"Period": "Y1"}, {"Period": "Y2"}],
        "products": [{"Product": "Flour"}, {"Product": "Bread"}],
        "customers": [{"Customer": "Hull", "X": 9, "Y": 0}, {"Customer": "York", "X": 9, "Y": 5}],
        "facilities": [
            {"Facility": "Mill", "X": 0, "Y": 0},
            {"Facility": "Bakery", "X": 3, "Y": 1, "Fixed cost": 60},
            {"Facility": "Depot", "X": 6, "Y": 2, "Fixed cost": 40, "Opening cost": 120, "Capacity": 50},
            {"Facility": "Old", "X": 6, "Y": 4, "Fixed cost": 99, "Closing cost": 7, "Open today": "yes"},
        ],
        "production": [
            {"Facility": "Mill", "Product": "Flour", "Unit cost": 1},
            {"Facility": "Bakery", "Product": "Bread", "Unit cost": 3, "Capacity": 30},
        ],
        "bill_of_materials": [{"Product": "Bread", "Component": "Flour", "Quantity": 2}],
        "lanes": [
            {"From": "Mill", "To": "Bakery", "Product": "Flour", "Unit cost": 0.5},
            {"From": "Bakery", "To": "Depot", "Product": "Bread", "Unit cost": 1},
            {"From": "Depot", "To": "Hull", "Product": "Bread", "Unit cost": 2},
            {"From": "Depot", "To": "York", "Product": "Bread", "Unit cost": 4},
        ],
        "inventory": [{"Facility": "Depot", "Product": "Bread", "Holding cost": 2}],
        "demand": [
            {"Customer": "Hull", "Product": "Bread", "Period": "Y1", "Demand": 20},
            {"Customer": "Hull", "Product": "Bread", "Period": "Y2", "Demand": 10},
            {"Customer": "York", "Product": "Bread", "Period": "Y2", "Demand": 30},
        ],
        "settings": {"Discount rate": 0.25, "Currency": "EUR"},
    }


def bakery_with(**tables):
    return Network(**bakery() | tables)


def write_folder(tables, folder):
    """Write the arguments of a Network as CSV files."""
    settings = {"Layout": "standard"} | tables.get("settings", {})
    tables = tables | {"settings": [{"Setting": name, "Value": value} for name, value in settings.items()]}
    folder.mkdir()
    for name, rows in tables.items():
        with open(folder / f"{name.replace('_', ' ')}.csv", "w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
            writer.writeheader()
            writer.writerows(rows)
    return folder


def records(page):
    """The rows of a flat list's page, as dicts."""
    header, *rows = page.rows[page.freeze[0] - 1 :]
    return [dict(zip(header, row, strict=True)) for row in rows]


def words(page):
    return " ".join(" ".join(cell for row in page.rows for cell in row if isinstance(cell, str)).split())
