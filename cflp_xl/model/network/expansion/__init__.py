"""Expands the groups and blanks of the standard tables into arrays with a value for each name.

The arrays hold the planner's columns and nothing derived from them. The solvers' builders and the check
of a plan each do their own arithmetic on them.
"""
