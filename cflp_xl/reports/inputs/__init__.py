"""Writes inputs as sheets: a problem's data, how it was read, the places looked up, and road distances."""
