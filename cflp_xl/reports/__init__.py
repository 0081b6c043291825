"""Turns problems, plans and studies into pages for a workbook, text for a terminal and data for JSON.

`layout` has the page builder and the shared look. `plan` reports on one plan, `map` draws it, `studies`
reports on the what-ifs, and `inputs` writes a problem's own data as sheets.
"""
