"""Accounts for all that detection has not read, so that no data is dropped in silence."""
