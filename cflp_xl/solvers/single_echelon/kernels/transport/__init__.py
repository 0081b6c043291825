"""The transport problem for a given set of open sites."""
