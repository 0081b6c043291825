"""Reads the standard tables of a workbook or a set of files into a NetworkDataset."""

import zlib

import numpy as np

from cflp_xl.cells.grid import Source
from cflp_xl.model import InputError
from cflp_xl.model.network import Network, schema
from cflp_xl.model.network.faults import Faults
from cflp_xl.model.network.table import SourceColumns
from cflp_xl.reading.dataset import Reading, ReadingEntry, ReadingError
from cflp_xl.reading.log import Log
from cflp_xl.reading.options import ReadOptions
from cflp_xl.reading.standard.cells import ValueReader
from cflp_xl.reading.standard.dataset import NetworkDataset
from cflp_xl.reading.standard.layout import names_of
from cflp_xl.reading.standard.parts import Cells, Part
from cflp_xl.reading.tables.sheet import Sheet
from cflp_xl.reading.values.joining.cells import CellReader


def read_network(source: Source, options: ReadOptions) -> NetworkDataset:
    """Read each sheet that has the name of a standard table. All faults come in one ReadingError."""
    faults, log = Faults(warnings=list(source.warnings), notes=list(source.notes)), Log()
    reader = ValueReader(CellReader(log, options.decimal), faults)
    tables, entries = {}, []
    for grid in source.grids:
        table = schema.find_table(names_of(grid)[0])
        if table is None or grid.is_result or not (sheet := Sheet(grid)).kinds.any():
            continue
        known = [
            sum(bool(table.find(sheet.text(row, column))) for column in range(sheet.width))
            for row in range(min(sheet.height, 30))
        ]
        top = int(np.argmax(known))
        entries.append(
            ReadingEntry(sheet.address([top, sheet.height - 1], [0, sheet.width - 1]), "", table.name)
        )
        if table is schema.SETTINGS:
            cells = {
                column: Cells(sheet, np.array([row]), np.array([1]))
                for row in range(sheet.height)
                if (column := table.find(sheet.text(row, 0)))
            }
            tables["settings"] = reader.join(table, [Part(table, {c.header: v for c, v in cells.items()})])
            continue
        part = Part(table, {})
        for header in (sheet.at(top, column) for column in range(sheet.width)):
            if column := table.find(header.text):
                part.columns[column.header] = Cells.down(header, np.arange(top + 1, sheet.height))
            elif header.text and not schema.is_note(header.text):
                faults.add(f'{header.address}: {table.name} has no column "{header.text}".')
        tables[table.argument] = reader.join(table, [part])
    faults.messages += log.report().splitlines()
    reading = Reading(tuple(entries), ("ignore",), tuple(faults.warnings))
    try:
        network = Network(**tables, faults=faults)
    except InputError as error:
        raise ReadingError(str(error), reading) from None
    settings = network.settings
    return NetworkDataset(
        network,
        network.notes,
        network.warnings,
        settings.method,
        settings.time_limit,
        reading._replace(warnings=network.warnings),
        _digest(tables),
    )


def _digest(tables: dict[str, SourceColumns]) -> str:
    return f"{zlib.crc32(repr([table.columns for table in tables.values()]).encode()):08x}"
