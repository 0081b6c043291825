"""The hot loops, compiled by numba. They work in arrays that their callers allocate."""
