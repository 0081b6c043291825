"""The handler of Convert."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from cflp_xl.cells.page import Outcome
from cflp_xl.model import Progress, Reporter
from cflp_xl.model.network import Network
from cflp_xl.reading.standard.conversion import as_network_dataset
from cflp_xl.reading.standard.dataset import AnyDataset
from cflp_xl.reports.inputs.conversion import conversion_page, show_where_saved


@dataclass(frozen=True)
class Conversion(Outcome):
    """The outcome of Convert. Its `network` goes into a new file, which only a host can make.

    The tables are never drawn in the planner's own workbook, whose sheets may well have the same names.
    """

    network: Network = field(kw_only=True)

    def save_with(self, save: Callable[[Network], Path]) -> None:
        """Have the network saved, and show on the first page where."""
        show_where_saved(self.pages[0], save(self.network))


def convert(dataset: AnyDataset, progress: Reporter | None = None) -> Conversion:
    """Restate the input as the standard tables."""
    if progress:
        progress(Progress("Converting"))
    converted = as_network_dataset(dataset)
    network, notes = converted.network, list(converted.notes)
    summary = f"Converted to the standard tables: {network.size}."
    rows = {table.name: len(table_rows) for table, table_rows in network.tables.items()}
    text = "\n".join([summary, *(f"Note: {note}" for note in notes)])
    data = {"rows": rows, "notes": notes}
    return Conversion([conversion_page(network, notes)], summary, text, data, network=network)
