"""The expansion of each standard table."""
