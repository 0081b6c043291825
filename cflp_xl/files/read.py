"""Loads saved workbooks and text files as grids of cells, and reads the problem in them."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias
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
from cflp_xl.reading.layouts import read_greenfield_source, read_source
from cflp_xl.reading.options import NO_OPTIONS, ReadOptions
from cflp_xl.reading.standard.dataset import AnyDataset, NetworkDataset

if TYPE_CHECKING:
    from cflp_xl.model.network import Network

Paths: TypeAlias = str | PathLike[str] | Sequence[str | PathLike[str]]
NetworkSource: TypeAlias = "Problem | Network | Paths"


def read(path: Paths, **options: Any) -> "Problem | Network":
    """Read the problem in a planner's files.

    Args:
        path: A workbook, a CSV or OR-Library file, a folder of files, or a list of any of those.
        **options: The fields of `ReadOptions`, such as `use`, `scale`, `strict` and `encoding`.

    Returns:
        A Network for the standard tables, which the setting Layout or `layout="standard"` selects.
        Otherwise, a Problem.

    Raises:
        InputError: The files hold no problem that can be solved. The message names each cell and its cure.

    Each of the reader's warnings is issued as a UserWarning. `read_dataset` also gives the notes.
    """
    dataset = _issue_warnings(read_dataset(path, ReadOptions(**options)))
    return dataset.network if isinstance(dataset, NetworkDataset) else dataset.problem


def read_as_network(source: NetworkSource, **options: Any) -> "Network":
    """The network that states a problem, or a planner's files in any layout. `options` are as for `read`."""
    from cflp_xl.model.network import Network
    from cflp_xl.reading.standard.conversion import as_network_dataset

    if not isinstance(source, Problem | Network):
        return as_network_dataset(_issue_warnings(read_dataset(source, ReadOptions(**options)))).network
    if options:
        raise InputError(f"{join_names(options)} says how to read files, and none were given.")
    return Network.from_problem(source) if isinstance(source, Problem) else source


def read_greenfield(path: Paths, *, keep: Sequence[str] | None = None, **options: Any) -> Greenfield:
    """Read the customers and the settings of a greenfield study, which needs no sites.

    Args:
        path: The files, as for `read`.
        keep: The names of listed sites that are to stay where they are.
        **options: As for `read`.
    """
    read_options, names = ReadOptions(**options), [keep] if isinstance(keep, str) else keep
    dataset = read_greenfield_source(load(path, read_options.encoding), read_options, names)
    _issue_warnings(dataset)
    return dataset.question


def _issue_warnings(dataset: AnyDataset) -> AnyDataset:
    for warning in dataset.warnings:
        warn(warning, stacklevel=3)
    return dataset


def read_dataset(paths: Paths, options: ReadOptions = NO_OPTIONS) -> AnyDataset:
    """Read the problem with its settings, notes and warnings."""
    return read_source(load(paths, options.encoding), options)


def load(paths: Paths, encoding: str | None = None) -> Source:
    """Load the sheets of all the files, as if they were one workbook.

    A text file is a sheet that has the file's name. Among several files, a workbook's sheets are called as
    Excel's formulas call them: [demand.xlsx]Sheet1. `encoding` is that of text files that declare none.
    """
    notes: list[str] = []
    warnings: list[str] = []
    try:
        given = [Path(paths)] if isinstance(paths, str | PathLike) else [Path(path) for path in paths]
        files = _by_short_name([file for path in given for file in _files_at(path, notes, warnings)])
        sources = _load_each(files, encoding)
    except OSError as error:
        cure = "Close it in any program that has it open, and check that you may read it."
        raise InputError(f"{error.filename} cannot be read ({error.strerror}). {cure}") from None
    if not sources:
        raise InputError("No input was given. Give a workbook, CSV files or a folder.")
    whole = _merge_sources(sources) if len(sources) > 1 else next(iter(sources.values()))
    return replace(whole, notes=(*whole.notes, *notes), warnings=(*whole.warnings, *warnings))


def _by_short_name(files: list[Path]) -> dict[str, Path]:
    """Each file once, by its name, with as many of its folders as tell it from the others."""
    distinct = {file.resolve(): Path(os.path.abspath(file)) for file in files}.values()

    def ending(file: Path, parts: int) -> str:
        return "/".join(file.parts[-parts:])

    def name(file: Path) -> str:
        for parts in range(1, len(file.parts)):
            short = ending(file, parts).casefold()
            if sum(ending(other, parts).casefold() == short for other in distinct) == 1:
                return ending(file, parts)
        return str(file)

    return {name(file): file for file in distinct}


def _merge_sources(sources: dict[str, Source]) -> Source:
    """The sheets and names of several files together. Two files may not both point at one input."""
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


def _files_at(path: Path, notes: list[str], warnings: list[str]) -> list[Path]:
    """The files that a path stands for. A folder stands for its CSV and TSV files, or else its workbooks."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Check its name and its folder.")
    if not path.is_dir():
        return [path]
    visible = sorted(
        file for file in path.iterdir() if file.is_file() and not file.name.startswith((".", "~$"))
    )
    books = [file for file in visible if file.suffix.lower() in kinds.WORKBOOKS]
    tables = [file for file in visible if file.suffix.lower() in kinds.TEXTS and file.stat().st_size]
    has_csv = any(file.suffix.lower() != ".txt" for file in tables)  # A .txt alone is likely a read-me.
    files = tables if has_csv or not books else books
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
    """Whether a file that is passed over deserves a warning.

    Prose does not. Nor does a workbook with our results, which was solved without the files beside it.
    """
    if file.suffix.lower() in kinds.TEXTS:
        with file.open("rb") as stream:
            numbers_after_separators = re.findall(rb"[\t;,|]\0?\d", stream.read(1 << 16))
        return len(numbers_after_separators) > 3
    return not xlsx.has_results(file)


def _load_each(files: dict[str, Path], encoding: str | None) -> dict[str, Source]:
    """Load each file by its kind. The text files are decoded together, so that their names agree."""
    kind_of = {name: kinds.kind(file, name) for name, file in files.items()}
    contents = {name: kinds.contents(files[name], name) for name in files if kind_of[name] == "text"}
    texts = decode(contents, encoding)
    del contents  # They may be large.
    sources = {}
    for name, kind in kind_of.items():
        if kind == "text":
            sources[name] = _load_text(name, texts.pop(name))
        else:
            sources[name] = _load_workbook(files[name], name, kind, among_others=len(files) > 1)
    return sources


def _load_text(name: str, decoded: Decoded) -> Source:
    if orlib.is_instance(decoded.text):
        return Source([], instance=orlib.read_instance(name, decoded.text))
    kinds.check_tabular(decoded.text, name)
    grid = replace(text.read_table(name, decoded.text), file=name)
    return Source([grid], notes=decoded.notes, warnings=decoded.warnings)


def _load_workbook(file: Path, name: str, kind: str, *, among_others: bool) -> Source:
    """Load a workbook with the module of its kind, which is imported only now, since some are slow to."""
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
