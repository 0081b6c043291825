"""A two-echelon network as arrays and as a linear program."""
