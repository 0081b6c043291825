"""What every single-echelon method builds on: the prepared problem, its lanes, and valid sets of sites."""
