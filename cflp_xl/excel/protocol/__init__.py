"""Defines the text that passes between a workbook's macros and Python."""
