"""Saves a network as the standard tables, in a new workbook or a folder of CSV files."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from cflp_xl.cells.address import LAST_ROW
from cflp_xl.files import write
from cflp_xl.files.csv_writing import write_rows
from cflp_xl.files.formats import kinds
from cflp_xl.files.read import read_dataset
from cflp_xl.files.saving.new_file import check_new_file
from cflp_xl.model import InputError
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.network import Network, schema
from cflp_xl.reading.standard.dataset import NetworkDataset
from cflp_xl.reports.inputs.standard_tables import HEADER_ROW, plain_tables, standard_pages

_WORKBOOK_ENDINGS = (".xlsx", ".xlsm")
_OTHER_FILE_ENDINGS = (*kinds.WORKBOOKS, *kinds.TEXTS, ".json", ".lp", ".mps")


def check_target(path: Path) -> None:
    """Raise the error that saving to `path` would raise. It must be new, or an empty folder."""
    if _is_workbook(path):
        check_new_file(path)
    elif path.is_dir():
        if any(not file.name.startswith(".") for file in path.iterdir()):
            raise InputError(f"The folder {path} is not empty, and was left as it is. Choose a new folder.")
    elif path.suffix.lower() in _OTHER_FILE_ENDINGS:
        raise InputError(
            f"The standard tables cannot be saved as {path.name}. Give a name that ends in .xlsm or .xlsx, "
            "or the name of a new folder for CSV files."
        )
    else:
        check_new_file(path)


def save_tables(network: Network, path: Path, template: Path) -> None:
    """Save the network, and check that it reads back as it was. After any failure nothing is left behind.

    Args:
        network: What to save.
        path: A new .xlsx or .xlsm file. Any other name is that of a new or empty folder for CSV files.
        template: The workbook whose buttons and macros an .xlsm gets.
    """
    check_target(path)
    if network.changes:
        raise InputError("This network has changes, which its tables do not hold. Save it without them.")
    made: list[Path] = []
    try:
        if _is_workbook(path):
            made.append(path)
            _save_workbook(network, path, template)
        else:
            _save_folder(network, path, made)
        _check_read_back(network, path)
    except BaseException:
        for entry in reversed(made):
            with suppress(OSError):
                (entry.rmdir if entry.is_dir() else entry.unlink)()
        raise


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() in _WORKBOOK_ENDINGS


def _save_workbook(network: Network, path: Path, template: Path) -> None:
    """Save the tables as the sheets of a workbook. An .xlsm gets its buttons from `template`."""
    for table, rows in network.tables.items():
        if len(rows) > LAST_ROW - HEADER_ROW:
            raise InputError(
                f"{table.name} would have {len(rows):,} rows, which is more than a sheet holds. Save the "
                f"tables as a folder of CSV files{command_line_hint('cflp convert INPUT -o FOLDER')}."
            )
    if path.suffix.lower() == ".xlsm":
        write.write_pages(template, standard_pages(network), path)
    else:
        write.new_workbook(path, standard_pages(network))


def _save_folder(network: Network, folder: Path, made: list[Path]) -> None:
    """Save a file for each table, and add what is made to `made`.

    Facilities comes last, so that a folder which was cut short cannot be solved.
    """
    if not folder.is_dir():
        folder.mkdir()
        made.append(folder)
    tables = plain_tables(network)
    for name in sorted(tables, key=lambda name: name == schema.FACILITIES.name):
        made.append(folder / f"{name}.csv")
        write_rows(made[-1], tables[name])


def _check_read_back(network: Network, path: Path) -> None:
    """Refuse a copy that would be read as another network, which only very odd names can cause."""
    try:
        dataset = read_dataset(path)
        assert isinstance(dataset, NetworkDataset)
        difference = next(_differences(network, dataset.network), None)
    except InputError as error:
        difference = str(error)
    if difference:
        raise InputError(
            f"The tables were not saved, because they would not be read as they are meant. {difference}"
        )


def _differences(network: Network, copy: Network) -> Iterator[str]:
    """Yield a message for each way in which `copy`, as it was read back, differs from `network`."""
    for kind in ("facilities", "customers", "products", "periods", "sizes", "modes", "recipes"):
        if len(getattr(network.data.names, kind)) != len(getattr(copy.data.names, kind)):
            yield f"Some {kind} have names that a spreadsheet cannot tell apart. Rename them."
    for table, rows in network.tables.items():
        copied = getattr(copy, table.argument)
        if len(copied) != len(rows):
            yield f"{table.name} would have {len(copied):,} rows in place of {len(rows):,}."
            continue
        for header in rows.columns:
            if table[header].kind is schema.Kind.NUMBER:
                is_same = np.isclose(copied[header], rows[header], rtol=1e-12, atol=0, equal_nan=True)
            else:
                is_same = copied.filled(header) == rows.filled(header)
            if not is_same.all():
                row = int(np.flatnonzero(~is_same)[0])
                yield f'{copied.cell(row, header)} would not be read as "{rows[header][row]}". Change that.'
