"""From cells to a Dataset, in three steps.

`tables` finds extents, headers and labels. `detection` guesses what each block of numbers is, and obeys
the planner's corrections: its result is a list of `Line`s, the Reading. `values` reads those lines alone.
"""
