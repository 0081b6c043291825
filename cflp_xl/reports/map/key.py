"""Builds the key beside a map out of cells, because a chart's own legend would list every series."""

from collections.abc import Sequence

from cflp_xl.cells.page import Box, Style, Value
from cflp_xl.model.arrays import Ints
from cflp_xl.reports.layout.builder import PageBuilder
from cflp_xl.reports.layout.formats import SHARE
from cflp_xl.reports.layout.styles import NAVY, NOTE
from cflp_xl.reports.layout.text_width import column_width
from cflp_xl.reports.map.scene import Scene
from cflp_xl.reports.map.territories import PALETTE
from cflp_xl.reports.map.views import View

_SYMBOLS = {"circle": "●", "square": "■", "diamond": "◆", None: "—"}  # A layer without markers is a line.
_SYMBOL_COLUMN, _NAME_COLUMN, _SHARE_COLUMN = 1, 2, 3
_MOST_NAME_WIDTH = 26
_TERRITORIES = "Customers of"


def key_panel(scene: Scene, colours: Ints, views: Sequence[View], rows: int) -> PageBuilder:
    """Return the key: the kinds of marker, and then as many of the busiest territories as fit in `rows`."""
    panel = PageBuilder.panel()
    page = panel.page
    page.rows.append([])

    def add_row(*cells: Value, symbol: str | None = None, colour: str | None = None) -> int:
        """Add a row, and return its number."""
        page.rows.append([symbol, *cells])
        if symbol:
            panel.style_cell(len(page.rows), _SYMBOL_COLUMN, Style(colour=colour, align="center"))
        return len(page.rows)

    keyed = {layer.key_label: layer for view in views for layer in reversed(view.layers) if layer.key_label}
    for label, layer in keyed.items():
        add_row(label, symbol=_SYMBOLS[layer.marker], colour=layer.colour)

    names = scene.places.names
    sites = scene.open_sites[scene.delivered[scene.open_sites] > 0]  # A hub has no territory.
    free_rows = rows - len(keyed) - 2  # A blank row and a header come before the territories.
    listed = sites if len(sites) <= free_rows else sites[: max(free_rows - 1, 0)]
    if len(sites):
        add_row()
        header_row = add_row(_TERRITORIES, "Demand")
        panel.style_cell(header_row, _NAME_COLUMN, Style(bold=True, colour=NAVY))
        panel.style_cell(header_row, _SHARE_COLUMN, Style(bold=True, colour=NAVY, align="right"))
        shares = scene.delivered / (scene.places.demands.sum() or 1)
        for site in listed:
            add_row(
                names[site], float(shares[site]), symbol=_SYMBOLS["circle"], colour=PALETTE[colours[site]]
            )
        page.styles.append((Box(header_row + 1, _SHARE_COLUMN, len(page.rows), _SHARE_COLUMN), Style(SHARE)))
    if len(sites) > len(listed):
        panel.style_cell(add_row(f"and {len(sites) - len(listed):,} more"), _NAME_COLUMN, NOTE)

    name_width = column_width([*keyed, _TERRITORIES, *(names[site] for site in listed)])
    page.widths = {_SYMBOL_COLUMN: 3, _NAME_COLUMN: min(name_width, _MOST_NAME_WIDTH), _SHARE_COLUMN: 9}
    return panel
