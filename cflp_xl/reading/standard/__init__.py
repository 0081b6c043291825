"""Reads the standard tables into a `Network`, by the schema and with no guess.

`layout` says whether an input asks for this reader, and `reader` runs it. `layout` and `dataset` import no
network code, so that a plain problem's solve stays quick.
"""
