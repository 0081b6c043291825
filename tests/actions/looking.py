"""Finding things on a study's pages."""

import json
import math

from cflp_xl.registry import PAGES


def rows(page, label):
    """What follows `label` in each row that begins with it."""
    return [row[1:] for row in page.rows if row and row[0] == label]


def words(page):
    return " ".join(" ".join(cell for row in page.rows for cell in row if isinstance(cell, str)).split())


def cells(page, box):
    column = (row[box.left - 1 : box.right] or [None] for row in page.rows[box.top - 1 : box.bottom])
    return [cell for row in column for cell in row]


def assert_sound(action, outcome):
    assert tuple(page.name for page in outcome.pages) == PAGES[action]
    values = [cell for page in outcome.pages for row in page.rows for cell in row]
    assert all(cell is None or type(cell) is str or math.isfinite(cell) for cell in values)
    assert json.loads(json.dumps(outcome.data, allow_nan=False)).keys() == outcome.data.keys()
    assert outcome.text and outcome.summary
