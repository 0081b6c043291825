"""The cost and the length of each lane."""
