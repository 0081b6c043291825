"""Branch and bound over the plants and sites of a two-echelon network."""
