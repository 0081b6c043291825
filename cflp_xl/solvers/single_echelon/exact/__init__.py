"""The method `auto` for a single echelon: a Lagrangian branch and bound that proves the optimum.

The customers' demand constraints are relaxed. These words are used throughout:

A customer's *price* is its Lagrange multiplier, and its *premium* is the price less its cheapest lane. A
site's *openness* is its fractional value in the relaxation. A *dive* is a short depth-first search from a
node. A *plunge* opens sites step by step to find a plan. A *walk* is a tabu search. A *region* is a set of
similar sites, whose number of open ones is branched on. The *history* holds the pseudocosts of branching.
"""
