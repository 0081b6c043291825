"""Saved workbooks and text files, as grids and as problems."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias
from warnings import warn

from cflp_xl.analysis.greenfield.question import Greenfield
from cflp_xl.cells.address import area_name
from cflp_xl.cells.grid import Area, Grid, Source
from cflp_xl.files.formats import kinds, orlib, text, xlsx
from cflp_xl.files.formats.decoding import Decoded, decode
from cflp_xl.files.formats.merged import spread
from cflp_xl.files.formats.workbooks import INPUT_NAMES, Workbook
from cflp_xl.model import InputError, Problem
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import Dataset, GreenfieldDataset
from cflp_xl.reading.options import NO_OPTIONS, ReadOptions
from cflp_xl.reading.pipeline import Assembler, read_tables
from cflp_xl.reading.values.assemble import assemble

Paths: TypeAlias = str | PathLike[str] | Sequence[str | PathLike[str]]


def read(path: Paths, **options: Any) -> Problem:
    """The problem in a workbook, a CSV or OR-Library file, a folder, or several files.

    `options` are those of ReadOptions, such as `use`, `scale`, `strict` and `encoding`. Each of the reader's
    warnings is issued as a UserWarning. `read_dataset` also says what was read from where.
    """
    return _warned_of(read_dataset(path, ReadOptions(**options))).problem


def read_greenfield(path: Paths, *, keep: Sequence[str] | None = None, **options: Any) -> Greenfield:
    """As `read`, but the customers alone, with Greenfield's settings. `keep` names the sites to keep."""
    from cflp_xl.reading.values.greenfield import assemble_customers

    names = [keep] if isinstance(keep, str) else keep
    survey = _warned_of(read_dataset(path, ReadOptions(**options), partial(assemble_customers, keep=names)))
    assert isinstance(survey, GreenfieldDataset)
    return survey.question


def _warned_of(dataset: Dataset) -> Dataset:
    for warning in dataset.warnings:
        warn(warning, stacklevel=3)
    return dataset


def read_dataset(paths: Paths, options: ReadOptions = NO_OPTIONS, assembler: Assembler = assemble) -> Dataset:
    return read_tables(load(paths, options.encoding), options, assembler)


def load(paths: Paths, encoding: str | None = None) -> Source:
    """The sheets of all the files together.

    A text file is a sheet that has the file's name. Among several files, a workbook's sheets are called as
    Excel's formulas call them: [demand.xlsx]Sheet1. `encoding` is that of text files that declare none.
    """
    notes: list[str] = []
    warnings: list[str] = []
    try:
        given = [Path(paths)] if isinstance(paths, str | PathLike) else [Path(path) for path in paths]
        files = _named([file for path in given for file in _files(path, notes, warnings)])
        sources = _sources(files, encoding)
    except OSError as error:
        cure = "Close it in any program that has it open, and check that you may read it."
        raise InputError(f"{error.filename} cannot be read ({error.strerror}). {cure}") from None
    if not sources:
        raise InputError("No input was given. Give a workbook, CSV files or a folder.")
    whole = _joined(sources) if len(sources) > 1 else next(iter(sources.values()))
    return replace(whole, notes=(*whole.notes, *notes), warnings=(*whole.warnings, *warnings))


def _named(files: list[Path]) -> dict[str, Path]:
    """Each file once, by its name, with as many of its folders as tell it from the others."""
    distinct = {file.resolve(): Path(os.path.abspath(file)) for file in files}.values()

    def ending(file: Path, parts: int) -> str:
        return "/".join(file.parts[-parts:])

    def name(file: Path) -> str:
        for parts in range(1, len(file.parts)):
            own = ending(file, parts).casefold()
            if sum(ending(other, parts).casefold() == own for other in distinct) == 1:
                return ending(file, parts)
        return str(file)

    return {name(file): file for file in distinct}


def _joined(sources: dict[str, Source]) -> Source:
    grids: list[Grid] = []
    names: dict[str, Area | None] = {}
    for file, source in sources.items():
        if source.instance:
            raise InputError(f"{file} is an OR-Library file, which holds a whole problem. Give it alone.")
        grids += source.grids
        taken = {name.casefold() for name, area in names.items() if area}
        for name, area in source.names.items():
            if name.casefold() not in taken:
                names[name] = area
            elif area and name.casefold() in INPUT_NAMES:
                raise InputError(
                    f"{file} and another of the files each have the name {name}. Give one of them."
                )
    notes = tuple(note for source in sources.values() for note in source.notes)
    warnings = tuple(warning for source in sources.values() for warning in source.warnings)
    return Source(grids, names, notes, warnings=warnings)


def _files(path: Path, notes: list[str], warnings: list[str]) -> list[Path]:
    """A folder stands for its CSV and TSV files, or else for its workbooks."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Check its name and its folder.")
    if not path.is_dir():
        return [path]
    visible = sorted(
        file for file in path.iterdir() if file.is_file() and not file.name.startswith((".", "~$"))
    )
    books = [file for file in visible if file.suffix.lower() in kinds.WORKBOOKS]
    tables = [file for file in visible if file.suffix.lower() in kinds.TEXTS and file.stat().st_size]
    files = tables if any(file.suffix.lower() != ".txt" for file in tables) else books or tables
    if not files:
        raise InputError(f"The folder {path} holds no CSV or TSV files, and no workbooks.")
    missed = [file for file in books + tables if file not in files and _may_hold_inputs(file)]
    if missed:
        warnings.append(
            f"The folder {path} also holds {join_names([file.name for file in missed])}, left unread. "
            "Name the files to read one by one, in place of the folder."
        )
    if others := [file.name for file in visible if file not in files + missed]:
        notes.append(f"Files in the folder that are not read: {join_names(others)}.")
    return files


def _may_hold_inputs(file: Path) -> bool:
    """Prose does not, nor does a workbook with our results: it was solved without the files beside it."""
    if file.suffix.lower() in kinds.TEXTS:
        with file.open("rb") as stream:
            return len(re.findall(rb"[\t;,|]\0?\d", stream.read(1 << 16))) > 3
    return not xlsx.has_results(file)


def _sources(files: dict[str, Path], encoding: str | None) -> dict[str, Source]:
    found = {name: kinds.kind(file, name) for name, file in files.items()}
    texts = decode(
        {name: kinds.contents(files[name], name) for name in files if found[name] == "text"}, encoding
    )
    return {
        name: _text(name, texts.pop(name))
        if kind == "text"
        else _workbook(files[name], name, kind, len(files) > 1)
        for name, kind in found.items()
    }


def _text(name: str, decoded: Decoded) -> Source:
    if orlib.is_instance(decoded.text):
        return Source([], instance=orlib.read_instance(name, decoded.text))
    kinds.check_tabular(decoded.text, name)
    grid = replace(text.read_table(name, decoded.text), file=name)
    return Source([grid], notes=decoded.notes, warnings=decoded.warnings)


def _workbook(file: Path, name: str, kind: str, among_others: bool) -> Source:
    book: Workbook = import_module(f"cflp_xl.files.formats.{kind}").read_workbook(file, name)
    prefix = f"[{name}]" if among_others else ""
    grids = [Grid(prefix + sheet.name, sheet.rows, file=name) for sheet in book.sheets]
    names = {key: area and area._replace(sheet=prefix + area.sheet) for key, area in book.names.items()}
    merged = [
        area_name(area._replace(sheet=prefix + sheet.name))
        for sheet in book.sheets
        if sheet.merged
        for area in spread(sheet)
    ]
    warning = (
        f"A merged number is read as standing in each of its cells: {join_names(merged)}. "
        "Unmerge, and type each cell's own number."
    )
    return Source(grids, names, warnings=(warning,) if merged else ())
