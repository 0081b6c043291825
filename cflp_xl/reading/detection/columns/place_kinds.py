"""One list of all places, with a column that says of each whether it is a plant, a site or a customer."""

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lists.listings import Listing, Lists
from cflp_xl.reading.lines import CUSTOMER, SITE
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.sheet import TEXT, block_index
from cflp_xl.reading.tables.table import Table

_MOST_KINDS = 12
_KIND_HEADERS = words.word_set("type kind role category class function echelon")


def find_kinds(table: Table, lists: Lists) -> Labels | None:
    """The column that gives the kind of each place, if the table has one.

    It is known by its cells, which name two kinds such as "depot" and "customer". In a table that has both
    demands and the sites' numbers, one known kind under a header such as "Type" is enough.
    """
    for column in _columns_of_few_words(table):
        labels = table.labels(column)
        known = {(side, words.echelon(name)) for name in labels.names if (side := _side_of_kind(name))}
        # Where sites have their own list, "Store", "Warehouse" and "Online" are kinds of customer.
        sites_are_elsewhere = lists.of(SITE) and not lists.on(table).of(SITE)
        if len(known) > 1 and not (_unknown_kinds(labels) and sites_are_elsewhere):
            return labels
        if known and _is_kind_header(table, column) and _holds_both_sides(table, lists):
            return labels
    return None


def rows_of_side(kinds: Labels, side: str) -> Ints:
    """The rows whose kind is one of `side`. Plants count as sites here."""
    return kinds.rows[kinds.where(lambda name: _side_of_kind(name) == side)]


def keep_own_kind(lists: Lists, log: Log) -> None:
    """Take the places of other kinds out of each list: a customer's fixed cost of 0 makes it no site.

    A place stays in a list, whatever its kind, if it has a number other than 0 there. A kind that is not
    understood gets a warning.
    """
    for listing in lists:
        if listing.repeats:
            continue
        kinds = find_kinds(listing.table, lists)
        if kinds is None:
            _warn_if_kinds_are_unread(listing, lists, log)
            continue
        own_rows = rows_of_side(kinds, listing.side)
        if not len(own_rows):  # Only the places of unknown kinds can then be of this side.
            own_rows = kinds.rows[kinds.where(lambda name: name and not _side_of_kind(name))]
        if len(own_rows):
            listing.rows = listing.rows[np.isin(listing.rows, own_rows) | _has_amount(listing)]
            listing.doubtful = listing.doubtful[np.isin(listing.doubtful, own_rows)]
        if unknown := _unknown_kinds(kinds):
            log.warn(
                f"{_describe_unknown(kinds, unknown)} Such a place is a site if it has a capacity or a fixed "
                'cost, and a customer if it has a demand. Type "site", "customer" or "plant" there, or '
                "delete its row."
            )


def _warn_if_kinds_are_unread(listing: Listing, lists: Lists, log: Log) -> None:
    """Warn if a column headed "Type" has no kind that we know, and so customers become sites at no cost."""
    table = listing.table
    if listing.side != SITE or not _holds_both_sides(table, lists) or _has_amount(listing).all():
        return
    for column in _columns_of_few_words(table):
        if _is_kind_header(table, column) and (unknown := _unknown_kinds(kinds := table.labels(column))):
            log.warn(
                f"{_describe_unknown(kinds, unknown)} Every place is read as both a site and a customer. "
                'If that is wrong, type "site" or "customer" there. If it is right, begin the header '
                'with "Note".'
            )


def _describe_unknown(kinds: Labels, unknown: list[str]) -> str:
    assert kinds.sheet is not None
    quoted = join_names((f'"{name}"' for name in unknown), 4)
    address = kinds.sheet.address(kinds.rows, [kinds.column])
    verb = "is" if len(unknown) == 1 else "are"
    return f"{address} gives the kind of each place, and {quoted} {verb} not understood."


def _columns_of_few_words(table: Table) -> list[int]:
    """The columns of text in which a few words come again and again, unless they are marked as notes."""
    return [
        column
        for column in table.label_columns
        if table.share(column, TEXT) == 1 and not words.is_remark(table.title(column))
        if len(table.labels(column).names) <= _MOST_KINDS and table.labels(column).repeats
    ]


def _side_of_kind(name: str) -> str | None:
    side = words.listed_side(name)
    return side if side in (SITE, CUSTOMER) else None


def _unknown_kinds(kinds: Labels) -> list[str]:
    return [name for name in kinds.names if name and not _side_of_kind(name)]


def _is_kind_header(table: Table, column: int) -> bool:
    title = table.title(column)
    return not _KIND_HEADERS.isdisjoint(words.words(title)) and not words.is_remark(title)


def _holds_both_sides(table: Table, lists: Lists) -> bool:
    return {SITE, CUSTOMER} <= {listing.side for listing in lists.on(table)}


def _has_amount(listing: Listing) -> np.ndarray:
    """For each row of the list, whether one of its fields holds a number other than 0."""
    return np.nan_to_num(listing.sheet.values[block_index(listing.rows, listing.columns)]).any(axis=1)
