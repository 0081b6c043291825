"""Turns a planner's cells into a Dataset: the problem to solve, with its settings, notes and warnings.

There are three steps, which `pipeline` runs in order.

1. `tables` finds blocks of cells, with their headers and labels, by their shape alone.
2. `detection` guesses what each block is, and obeys the planner's corrections. Its result is the Reading: a
   list of `Line`s, each a block with its role.
3. `values` reads the numbers from those lines, and from nothing else.
"""
