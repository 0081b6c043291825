"""The look that all pages share, and tables as plain text."""
