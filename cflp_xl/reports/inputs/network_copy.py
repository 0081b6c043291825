"""Copies standard tables from other files into the sheets of a new workbook, and checks the copy."""

from collections.abc import Callable

from cflp_xl.cells.page import Page
from cflp_xl.model import InputError
from cflp_xl.model.network import Network
from cflp_xl.reading.dataset import Reading
from cflp_xl.reading.layouts import read_source
from cflp_xl.reading.standard.dataset import NetworkDataset
from cflp_xl.reports.inputs.read_back import Copy, as_source, no_copy, original_warnings
from cflp_xl.reports.inputs.standard_tables import standard_pages


def copy_network(dataset: NetworkDataset, fits: Callable[[Page], bool]) -> Copy:
    """Return the network as sheets, provided that they read back as the same tables.

    `fits` says whether a page is small enough for a sheet.
    """
    network = dataset.network
    if (dataset.method, dataset.time_limit) != (network.settings.method, network.settings.time_limit):
        network = network.with_settings({"Method": dataset.method, "Time limit": dataset.time_limit})
    pages = standard_pages(network, every_table=False)
    if not all(map(fits, pages)):
        return no_copy(dataset, "is too large for a sheet")
    try:
        copied = read_source(as_source(pages))
    except InputError as error:
        return no_copy(dataset, f"would not be read from its new sheets ({str(error).splitlines()[0]})")
    assert isinstance(copied, NetworkDataset)
    if differing := _differing_table(network, copied.network):
        return no_copy(dataset, f"would have other rows in {differing} when read from its new sheets")
    return Copy(
        pages, (copied.reading or Reading())._replace(warnings=original_warnings(dataset)), copied.digest
    )


def _differing_table(original: Network, copy: Network) -> str | None:
    """Return the name of the first table whose rows differ, or None."""
    copied_tables = copy.tables
    for schema, table in original.tables.items():
        if list(table) != list(copied_tables.get(schema, ())):
            return schema.name
    return None
