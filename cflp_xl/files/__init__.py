"""Saved workbooks, CSV and OR-Library text."""
