"""What every method stands on: the clock, the prepared problem, and sets of sites that keep the rules."""
