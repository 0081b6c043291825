"""Finds the settings and the table of scenarios."""
