"""The parts of the search under single sourcing.

A customer's *home* is the lane that serves it. A *guide* is a plan for split demand, from which a single-
sourced one is made. A *sweep* is a beam search that assigns the customers to a given set of open sites.
*Work* is a count of steps, which stands in for time so that the search is repeatable.
"""
