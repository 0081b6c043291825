"""The key that stands beside a map. A chart's own legend would list every series."""

from cflp_xl.cells.page import Box, Style, Value
from cflp_xl.model.arrays import Ints
from cflp_xl.reports.layout.builder import PageBuilder
from cflp_xl.reports.layout.formats import SHARE
from cflp_xl.reports.layout.styles import HEADING, NOTE
from cflp_xl.reports.layout.text_width import column_width
from cflp_xl.reports.map.places import Places
from cflp_xl.reports.map.territories import PALETTE
from cflp_xl.reports.map.views import View

_SIGNS = {"circle": "●", "square": "■", "diamond": "◆", None: "—"}
_WIDEST_NAME = 26


def key_panel(places: Places, shades: Ints, views: list[View], rows: int) -> PageBuilder:
    """The kinds of marker, and then as many territories as there are `rows` for, the busiest first."""
    panel = PageBuilder("", "")
    page = panel.page
    page.rows.append([])

    def line(sign: str | None, colour: str | None, *cells: Value) -> int:
        page.rows.append([sign, *cells])
        if sign:
            panel.mark(len(page.rows), 1, Style(colour=colour, align="center"))
        return len(page.rows)

    kinds = {layer.name: layer for view in views for layer in reversed(view.layers) if layer.in_key}
    for layer in kinds.values():
        line(_SIGNS[layer.marker], layer.colour, layer.name)
    sites, room = places.open_sites, rows - len(kinds) - 2
    listed = sites if len(sites) <= room else sites[: max(room - 1, 0)]
    if len(sites):
        line(None, None)
        head = line(None, None, "Customers of", "Demand")
        panel.mark(head, 2, Style(bold=True, colour=HEADING.colour))
        panel.mark(head, 3, Style(bold=True, colour=HEADING.colour, align="right"))
        shares = places.solution.loads / (places.solution.problem.demands.sum() or 1)
        for site in listed:
            line("●", PALETTE[shades[site]], places.names[site], float(shares[site]))
        page.styles.append((Box(head + 1, 3, len(page.rows), 3), Style(SHARE)))
    if more := len(sites) - len(listed):
        panel.mark(line(None, None, f"and {more:,} more"), 2, NOTE)
    names = column_width([*kinds, "Customers of", *(places.names[site] for site in listed)])
    page.widths = {1: 3, 2: min(names, _WIDEST_NAME), 3: 9}
    return panel
