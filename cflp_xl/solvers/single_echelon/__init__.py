"""The paper's problem: sites ship to customers. Its heuristics, and our own search for a proven optimum."""
