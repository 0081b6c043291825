"""Searches over the sets of open sites: branch and bound, and local search."""
