"""Matches the lists to the lanes, and reads their optional columns."""
