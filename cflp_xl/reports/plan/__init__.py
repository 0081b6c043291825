"""One plan as sheets, as text and as JSON."""
