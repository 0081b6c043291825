"""Reads a folder of plain CSV files as a Network, without the product's reader."""

import csv

from cflp_xl import Network
from cflp_xl.model.network import schema


def tables_in(folder):
    """The arguments of `Network` for a folder of standard tables."""
    tables = {}
    for path in sorted(folder.glob("*.csv")):
        with open(path, encoding="utf-8", newline="") as file:
            tables[schema.find_table(path.stem).argument] = list(csv.DictReader(file))
    return tables


def network_in(folder):
    return Network(**tables_in(folder))
