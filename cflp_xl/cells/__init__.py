"""The plain data that passes between cflp and a host, which is Excel, LibreOffice or a saved file.

A host hands over `Grid`s of cell values (`grid.py`), and is given `Page`s to draw (`page.py`).
"""
