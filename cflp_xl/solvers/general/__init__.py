"""The general engine, which solves any `Network` as a mixed-integer linear program."""
