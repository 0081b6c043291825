"""Reports on one plan: as sheets (start at `results.py`), as text for a terminal, and as data for JSON."""
