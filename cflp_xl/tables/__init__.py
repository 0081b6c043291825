"""Grids to problems and results to pages. Knows no file and no host."""
