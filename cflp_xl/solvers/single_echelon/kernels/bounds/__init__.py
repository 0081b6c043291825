"""Lagrangian lower bounds, and the methods that raise them."""
