"""Chooses between the two readers: that of the standard tables, and detection.

The reader of the standard tables is imported only when it is needed, which keeps a plain solve quick.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from cflp_xl.cells.grid import Source
from cflp_xl.reading.dataset import Dataset, GreenfieldDataset, Reading, ReadingError
from cflp_xl.reading.detection.overrides.road_tables import is_road_table
from cflp_xl.reading.options import NO_OPTIONS, ReadOptions
from cflp_xl.reading.pipeline import check_format, check_strictly, interpret, read_tables
from cflp_xl.reading.standard.dataset import AnyDataset, NetworkDataset
from cflp_xl.reading.standard.layout import has_standard_names, is_standard
from cflp_xl.reading.values.road_request import RoadRequest, read_request


def read_source(source: Source, options: ReadOptions = NO_OPTIONS) -> AnyDataset:
    """Read an input as the standard tables if it asks for that, and otherwise by detection."""
    return _read_standard(source, options) if is_standard(source, options) else _detect(source, options)


def read_greenfield_source(
    source: Source, options: ReadOptions = NO_OPTIONS, keep: Sequence[str] | None = None
) -> GreenfieldDataset:
    """Read a greenfield question in either layout. `keep` takes the place of the setting Keep sites."""
    if is_standard(source, options):
        from cflp_xl.reading.standard.geography.greenfield import greenfield_dataset

        return greenfield_dataset(_read_standard(source, options), keep)
    from cflp_xl.reading.values.greenfield import assemble_customers

    dataset = read_tables(source, options, partial(assemble_customers, keep=keep))
    assert isinstance(dataset, GreenfieldDataset)
    return dataset


def read_road_request(source: Source, options: ReadOptions) -> tuple[RoadRequest, Reading]:
    """Read which lanes `cflp roads` is to measure, in either layout."""
    if not is_standard(source, options):
        return interpret(source, options, read_request)
    from cflp_xl.reading.standard.geography.roads import road_request

    without_roads = replace(source, grids=[grid for grid in source.grids if not is_road_table(grid)])
    dataset = _read_standard(without_roads, options)
    return road_request(dataset.network), dataset.reading or Reading()


def _read_standard(source: Source, options: ReadOptions) -> NetworkDataset:
    from cflp_xl.reading.standard.reader import read_network

    check_format(source)
    dataset = read_network(source, options)
    check_strictly(options, dataset.warnings, dataset.reading)
    return dataset


def _detect(source: Source, options: ReadOptions) -> Dataset:
    """Read by detection. If that fails or warns on the standard tables, say that the setting is missing."""
    try:
        dataset = read_tables(source, options)
    except ReadingError as error:
        if advice := _missing_setting(source):
            raise ReadingError(f"{advice}\n{error}", error.reading) from None
        raise
    if dataset.warnings and dataset.reading and (advice := _missing_setting(source)):
        reading = dataset.reading._replace(warnings=(advice, *dataset.reading.warnings))
        return replace(dataset, warnings=(advice, *dataset.warnings), reading=reading)
    return dataset


def _missing_setting(source: Source) -> str:
    if not has_standard_names(source):
        return ""
    from cflp_xl.reading.standard.tables.missing_setting import MISSING_SETTING, holds_standard_tables

    return MISSING_SETTING if holds_standard_tables(source) else ""
