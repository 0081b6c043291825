"""Chooses between the two readers: that of the standard tables, and detection."""

from cflp_xl.cells.grid import Source
from cflp_xl.reading.options import NO_OPTIONS, ReadOptions
from cflp_xl.reading.pipeline import Assembler, check_format, check_strictly, read_tables
from cflp_xl.reading.standard.dataset import AnyDataset
from cflp_xl.reading.standard.layout import is_standard
from cflp_xl.reading.values.assemble import assemble


def read_source(
    source: Source, options: ReadOptions = NO_OPTIONS, assembler: Assembler = assemble
) -> AnyDataset:
    """Read an input as the standard tables if it asks for that, and otherwise by detection."""
    if assembler is not assemble or not is_standard(source, options):
        return read_tables(source, options, assembler)
    from cflp_xl.reading.standard.reader import read_network

    check_format(source)
    dataset = read_network(source, options)
    check_strictly(options, dataset.warnings, dataset.reading)
    return dataset
