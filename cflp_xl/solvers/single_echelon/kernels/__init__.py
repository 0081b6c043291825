"""The hot loops of the single-echelon engine, compiled by numba."""
