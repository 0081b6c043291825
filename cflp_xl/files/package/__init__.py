"""Edits an .xlsx or .xlsm in place, and leaves all that is not ours as it was.

Such a file is a "package": a zip of XML files called "parts", which refer to each other by "relationships".
archive.py handles those. book.py edits the workbook part, and calls on the other modules for each sheet.
"""
