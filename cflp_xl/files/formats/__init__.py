"""Turns the bytes of an input file into rows of cells.

`kinds` tells what a file is. `xlsx`, `xlsb`, `xls` and `ods` each have a `read_workbook`; `text` reads CSV,
and `orlib` OR-Library's benchmarks. The other modules serve these.
"""
