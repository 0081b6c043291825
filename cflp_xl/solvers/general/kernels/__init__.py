"""The compiled inner loops of the general engine's search."""
