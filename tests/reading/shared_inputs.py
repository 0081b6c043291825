"""The lists of the inputs in ../shared."""

import csv

from tests.conftest import SHARED


def expected_rows(folder):
    """The rows of a folder's expected.csv, if it is there, each with its `path` and a list of `flags`."""
    listing = SHARED / folder / "expected.csv"
    rows = list(csv.DictReader(listing.read_text("utf-8").splitlines())) if listing.exists() else []
    for row in rows:
        row["path"] = SHARED / folder / row["input"]
        row["flags"] = row["flags"].split("|") if row.get("flags") else []
    return rows
