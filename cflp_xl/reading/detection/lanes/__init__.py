"""Finds the tables of lane costs and distances, and gives each its leg."""
