"""Reads the standard tables of a workbook or a set of files into a NetworkDataset."""

from collections.abc import Sequence

from cflp_xl.cells.grid import Source
from cflp_xl.model import InputError
from cflp_xl.model.network import Network, schema
from cflp_xl.model.network.schema import TableSchema
from cflp_xl.model.network.settings import Settings, make_settings
from cflp_xl.model.network.table import SourceColumns, Table, make_scenarios_table, make_table
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import Reading, ReadingError
from cflp_xl.reading.detection.overrides.typed_places import last_places
from cflp_xl.reading.log import Log
from cflp_xl.reading.options import RANGES, ReadOptions
from cflp_xl.reading.standard.core.cells import ValueReader
from cflp_xl.reading.standard.core.finding import find_tables
from cflp_xl.reading.standard.core.parts import Part
from cflp_xl.reading.standard.core.roles import all_roles
from cflp_xl.reading.standard.core.rows import warnings_on_totals
from cflp_xl.reading.standard.core.state import State
from cflp_xl.reading.standard.dataset import NetworkDataset
from cflp_xl.reading.standard.digest import digest
from cflp_xl.reading.standard.geography.addresses import add_coordinates, warnings_on_places
from cflp_xl.reading.standard.geography.roads import road_grids, with_road_distances
from cflp_xl.reading.standard.geography.shipments import take_addresses
from cflp_xl.reading.standard.mapping.doubts import warn_of_cut_ranges, warn_of_spreading_units
from cflp_xl.reading.standard.mapping.labels import KnownNames
from cflp_xl.reading.standard.mapping.names import (
    advice_on_names,
    facilities_named_in,
    products_named_in,
    settle_destinations,
)
from cflp_xl.reading.standard.mapping.ranges import read_ranges
from cflp_xl.reading.standard.mapping.suggestions import list_unread
from cflp_xl.reading.standard.tables.blocks import read_block
from cflp_xl.reading.standard.tables.percentages import find_percentages, read_percentages
from cflp_xl.reading.standard.tables.settings import read_settings
from cflp_xl.reading.standard.tables.units import apply_scales, distance_unit, heed_units
from cflp_xl.reading.values.joining.cells import CellReader


def read_network(source: Source, options: ReadOptions) -> NetworkDataset:
    """Read the standard tables, and the ranges that are mapped onto them.

    Raises:
        ReadingError: With all the faults of the tables, and the Reading on which to mend them.
        InputError: An option does not fit, such as a range on a sheet that does not exist.
    """
    _check_options(source, options)
    return _Reader(State(source, options)).read()


def _check_options(source: Source, options: ReadOptions) -> None:
    if source.instance:
        raise InputError(f"{source.instance.file} is an OR-Library file, and has no standard tables.")
    flags = [choice.flag for choice in RANGES.values() if getattr(options, choice.option) is not None]
    flags += ["--capacity"] if options.capacity is not None else []
    flags += ["--whole-demand"] if options.whole_demand else []
    if flags:
        raise InputError(
            f"The standard tables do not take {join_names(flags)}. To point at a range, write the like of "
            '--use "Sheet1!B2:I7=Lanes: Unit cost".'
        )


class _Reader:
    """Runs the steps of one reading."""

    def __init__(self, state: State) -> None:
        self.state, self.faults = state, state.faults
        self.log = Log()  # For the code that the other layouts share, which reports to a log.
        self.place_log = Log()  # An address that is not found is a fault only if a distance is needed.
        self.place_log.places = last_places(state.source)

    def read(self) -> NetworkDataset:
        state = self.state
        roads, found = road_grids(state), find_tables(state)
        percentages = find_percentages(found, state)
        blocks = [read_block(each, state) for each in found if each.table is not schema.SETTINGS]
        parts = [part for part in blocks if part is not None]
        settings = read_settings([each for each in found if each.table is schema.SETTINGS], state)
        known = KnownNames(parts)
        parts += read_ranges(known, state)
        parts += facilities_named_in(parts, state)
        parts += products_named_in(parts, state)
        parts += settle_destinations(parts, state)
        warn_of_cut_ranges(state)
        warn_of_spreading_units(parts, state)
        suggestions = list_unread({grid.sheet for grid in roads}, known, state)
        apply_scales([*parts, settings], state)
        heed_units(parts, settings, state)
        decimals = self._decimals(settings)
        try:
            network = self._network(parts, settings, decimals)
            if roads:
                network = with_road_distances(network, roads[0], self.log, state)
        except InputError as error:
            given = {part.table for part in parts}
            advice = [str(each) for each in suggestions if each.table not in given]
            lines = [*self.place_log.report().splitlines(), str(error), *advice_on_names(parts), *advice]
            raise ReadingError("\n".join(lines), self._reading()) from None
        for warning in (*warnings_on_totals(network), *warnings_on_places(network, self.place_log)):
            self.faults.warn(warning)
        scenarios, scenario_fault = read_percentages(percentages, network, decimals.aside())
        reading = self._reading()
        notes = [*self.faults.notes, *self.log.notes, *self.place_log.notes, *map(str, suggestions)]
        return NetworkDataset(
            network,
            notes=tuple(dict.fromkeys(notes)),
            warnings=reading.warnings,
            method=self._method(network.settings),
            time_limit=network.settings.time_limit,
            reading=reading,
            digest=digest(network, scenarios),
            scenarios=scenarios,
            scenario_fault=scenario_fault,
        )

    def _decimals(self, settings: Part) -> CellReader:
        """A reader of numbers that knows the planner's decimal mark, and those that the sheets show."""
        chosen = self.state.options.decimal
        if chosen is None and "Decimal mark" in settings.columns:
            text = settings.columns["Decimal mark"].ref(0).text.casefold()
            chosen = {"point": "point", "dot": "point", "comma": "comma"}.get(text)
        marks = {mark for sheet in self.state.sheets.values() for mark in sheet.decimal_marks}
        return CellReader(self.log, chosen, marks)

    def _scenarios(self, parts: Sequence[Part], decimals: CellReader, unit: str) -> Table:
        """The table Scenarios, which keeps its faults for the what-ifs that need it."""
        faults, own_decimals = self.state.scenario_faults, decimals.aside()
        own_parts = [part for part in parts if part.table is schema.SCENARIOS]
        cells = ValueReader(own_decimals, faults, unit).join(schema.SCENARIOS, own_parts)
        messages = (*faults.messages, *own_decimals.log.report().splitlines())
        return make_scenarios_table(SourceColumns(cells.columns, cells.cell_name, messages))

    def _network(self, parts: Sequence[Part], settings_part: Part, decimals: CellReader) -> Network:
        faults = self.faults
        values = ValueReader(decimals, faults, distance_unit(settings_part) or "km")
        cells: dict[TableSchema, SourceColumns] = {
            table: values.join(table, own)
            for table in schema.TABLES
            if table is not schema.SCENARIOS and (own := [part for part in parts if part.table is table])
        }
        settings = make_settings(values.join(schema.SETTINGS, [settings_part]), faults)
        self._method(settings)
        for fault in self.log.report().splitlines():
            faults.add(fault)
        shipped = take_addresses(cells, self.state)
        tables = {table: make_table(table, cells.pop(table, None), faults) for table in schema.TABLES}
        tables[schema.SCENARIOS] = self._scenarios(parts, decimals, values.distance_unit)
        postcodes = [
            c.header for part in parts for h, c in part.columns.items() if h.lower().endswith("postcode")
        ]
        self.state.says_zip = any(header and "zip" in header.text.casefold() for header in postcodes)
        add_coordinates(tables, settings, shipped, self.place_log, self.state)
        arguments = {table.argument: rows for table, rows in tables.items()}
        return Network(**arguments, settings=settings, faults=faults)  # type: ignore[arg-type]

    def _method(self, settings: Settings) -> str:
        """The name of the method. An unknown one is a fault."""
        if settings.method == "auto":
            return "auto"
        from cflp_xl.solvers import METHODS, check_method

        try:
            return check_method(settings.method)
        except InputError:
            methods = ", ".join(METHODS)
            self.faults.add(f'{settings.cell("Method")} holds "{settings.method}". Type one of {methods}.')
            return "auto"

    def _reading(self) -> Reading:
        log = self.place_log
        places = log.places if log.placed or log.places is None else [p.idle() for p in log.places if p.use]
        warnings = dict.fromkeys([*self.faults.warnings, *self.log.warnings, *log.warnings])
        return Reading(
            self.state.entries(), all_roles(), tuple(warnings), None if places is None else tuple(places)
        )
