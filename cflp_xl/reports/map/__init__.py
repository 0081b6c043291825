"""Draws a network as a native scatter chart: territories, sites and plants, over coasts and borders.

`page.draw_map` makes the sheet from plain `Places` and `Flows` (see `scene.py`), so any model can be drawn.
`plans.map_page` gives it those of a `Solution`. Sizes on the chart are in points, as in a spreadsheet.
"""
