"""The Lagrangian bound of a two-echelon network, compiled by numba."""
