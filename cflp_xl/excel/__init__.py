"""Runs inside a spreadsheet program, behind its buttons and formulas.

Excel's buttons enter at macros.py, and its formulas on Windows at udfs.py. LibreOffice, and formulas on a
Mac, enter at bridge.py. Every button then goes through click.py. The macros themselves are in workbook/vba.
"""
