"""Saves any input as the standard tables, with this package's buttons if the file is an .xlsm."""

from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

from cflp_xl.excel.setup import templates
from cflp_xl.files import standard_tables
from cflp_xl.files.read import NetworkSource, read_as_network
from cflp_xl.model.network import Network

_NAME_IN_DOCUMENTS = "CFLP standard tables"


def convert(source: NetworkSource, output: str | PathLike[str], **options: Any) -> Path:
    """Save any input as the standard tables, with the same optimum, and return the path.

    Args:
        source: A `Problem`, a `Network`, or the files of either, as for `read`.
        output: A new .xlsm file, which gets the buttons, or a new .xlsx file. Any other name is that of a new
            or empty folder, which gets a CSV file for each table. Nothing is overwritten.
        **options: How the files are read, as for `read`.
    """
    path = Path(output)
    standard_tables.check_target(path)
    template = templates.template(templates.workbook_name(standard=True))
    standard_tables.save_tables(read_as_network(source, **options), path, template)
    return path


def save_in_documents(network: Network) -> Path:
    """Save a network as a workbook in the Documents folder, under the first name that is free there."""
    folder = templates.documents_folder()
    endings = (f" {number}" if number > 1 else "" for number in count(1))
    paths = (folder / f"{_NAME_IN_DOCUMENTS}{ending}.xlsm" for ending in endings)
    return convert(network, next(path for path in paths if not path.exists()))
