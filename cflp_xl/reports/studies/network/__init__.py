"""What the reports on studies need for a `Network` alone."""
