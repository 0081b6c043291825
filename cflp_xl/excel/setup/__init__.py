"""Installs the add-in on a computer, checks the installation, and refreshes a workbook's macros."""
