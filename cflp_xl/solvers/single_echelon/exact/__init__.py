"""Our own search for a proven optimum, with its rules."""
