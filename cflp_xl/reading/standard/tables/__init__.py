"""Reads tables by their header rows, with the settings and the units that headers state."""
