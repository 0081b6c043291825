"""Finds plans: a first one at once, and better ones by dives from nodes and from neighbourhoods."""
