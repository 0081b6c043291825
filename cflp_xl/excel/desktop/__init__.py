"""Talking to Excel itself, on Windows and on a Mac."""
