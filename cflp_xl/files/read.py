"""Saved workbooks and text files, as grids and as problems."""

from collections.abc import Sequence
from os import PathLike
from typing import Any, TypeAlias

from cflp_xl.model import Problem
from cflp_xl.tables.dataset import Dataset
from cflp_xl.tables.grid import Grid, Source
from cflp_xl.tables.reading import ReadOptions, read_tables

Paths: TypeAlias = str | PathLike[str] | Sequence[str | PathLike[str]]


def load(paths: Paths) -> Source:
    from openpyxl import load_workbook

    book = load_workbook(paths if isinstance(paths, str | PathLike) else paths[0], data_only=True)
    return Source([Grid(sheet.title, list(sheet.values)) for sheet in book.worksheets])


def read_dataset(paths: Paths, options: ReadOptions = ReadOptions()) -> Dataset:
    return read_tables(load(paths), options)


def read(path: Paths, **options: Any) -> Problem:
    return read_dataset(path, ReadOptions(**options)).problem
