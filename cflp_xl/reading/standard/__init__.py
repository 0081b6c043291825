"""Reads the standard tables into a `Network`, by the schema and with no guess.

`layout` says whether an input asks for this reader, and `reader` runs these steps in order.

1. `core.mappings` collects what the planner has said about ranges, with --use or on the Reading.
2. `core.finding` finds the tables: sheets, Excel Tables and files by name, and ranges by their mappings.
3. `tables` matches headers to the schema, and `mapping` matches the labels of a matrix to keys. Both give
   `core.parts`, which say where the cells of each column are.
4. `core.cells` reads the values, and `geography` adds coordinates and road distances.

`layout` and `dataset` import no network code, so that a plain problem's solve stays quick.
"""
