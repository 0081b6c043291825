"""Reads and draws in a running Excel, through COM on Windows and Apple events on a Mac."""
