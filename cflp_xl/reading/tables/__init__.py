"""Finds tables in a grid of cells by their shape alone: their extents, headers and labels.

Nothing here knows of sites or customers. `detection` decides what each table holds.
"""
