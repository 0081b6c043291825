"""Finds the lists of sites, customers and plants."""
