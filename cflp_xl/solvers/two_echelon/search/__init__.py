"""Lagrangian branch and bound over the plants and sites of a two-echelon network.

A *price* is a Lagrange multiplier. A facility's *openness* is its fractional value in the relaxation. A
*dive* is a short depth-first search from a node, and a *plunge* goes straight down from a node to one plan.
A *walk* is a local search that exchanges open facilities for closed ones.
"""
