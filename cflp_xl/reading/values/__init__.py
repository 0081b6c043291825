"""Turns the lines of the Reading into a Problem. It joins names and parses numbers, and never guesses."""
