"""Joins the lines of the Reading by name, and reads their cells as numbers."""
