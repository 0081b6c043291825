"""The search under single sourcing."""
