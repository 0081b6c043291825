"""Completes the pages of a solve, so that no sheet keeps what an earlier solve wrote on it."""

from collections.abc import Iterable

from cflp_xl.cells.page import PREFIX, Page
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import PageBuilder


def all_plan_pages(pages: Iterable[Page | None], subtitle: str) -> list[Page]:
    """Return a page for each result sheet of Solve, in order. Those not in `pages` only wipe their sheets.

    A stale sheet is emptied and not deleted, because deleting it would break the formulas that point at it.
    """
    given = {page.name: page for page in pages if page}
    return [given.get(name) or _wiping_page(name, subtitle) for name in PAGES["solve"]]


def _wiping_page(name: str, subtitle: str) -> Page:
    builder = PageBuilder(name, name.removeprefix(PREFIX), subtitle)
    return builder.nothing_to_show("The latest plan has nothing to show here. You may delete this sheet.")
