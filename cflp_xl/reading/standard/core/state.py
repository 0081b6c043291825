"""What all the steps of one reading share: the sheets, the mappings, the faults and the Reading's rows."""

from cflp_xl.cells.address import parse_area
from cflp_xl.cells.grid import Area, Source
from cflp_xl.cells.page import READING
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.network.faults import Faults
from cflp_xl.reading.dataset import ReadingEntry
from cflp_xl.reading.options import ReadOptions
from cflp_xl.reading.standard.core.mappings import Mapping, begins, collect_mappings, range_text, whole
from cflp_xl.reading.tables.sheet import CellRef, Sheet


class State:
    """The state of one reading of the standard tables."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.source, self.options = source, options
        self.grids = {grid.sheet: grid for grid in source.grids}
        self.faults = Faults(warnings=list(source.warnings), notes=list(source.notes))
        # A fault in Scenarios stops only the what-ifs that need it. Its warnings and notes are with the rest.
        self.scenario_faults = Faults(warnings=self.faults.warnings, notes=self.faults.notes)
        self.mappings, self._unused_rows = collect_mappings(source, options, self.faults)
        self.sheets: dict[str, Sheet] = {}  # Only those that something is read from.
        self.says_zip = False  # Whether a header says that the postcodes are US ZIP codes.
        self._entries: list[tuple[Area, ReadingEntry]] = []

    def sheet(self, name: str) -> Sheet:
        """The classified cells of a sheet."""
        if name not in self.sheets:
            self.sheets[name] = Sheet(self.grids[name])
        return self.sheets[name]

    def ref(self, address: str) -> CellRef | None:
        """The cell that has this address, if it is one on a sheet that is read."""
        area = parse_area(address)
        if area is None or area.sheet not in self.sheets:
            return None
        sheet = self.sheets[area.sheet]
        return sheet.at(int(sheet.rows.searchsorted(area.top)), int(sheet.columns.searchsorted(area.left)))

    def mappings_on(self, sheet: str) -> list[Mapping]:
        return [mapping for mapping in self.mappings if mapping.area.sheet == sheet]

    def note(self, text: str) -> None:
        if text not in self.faults.notes:
            self.faults.notes.append(text)

    def show(
        self, area: Area, read_as: str, mapping: Mapping | None = None, *, doubtful: bool = False
    ) -> None:
        """Add a row to the Reading. It keeps what the planner has typed for `mapping`, if anything."""
        start = "Whole sheet" if area == whole(area.sheet) else begins(self.grids[area.sheet], area)
        entry = ReadingEntry(range_text(area), start, read_as, has_warning=doubtful)
        if mapping is not None:
            mapping.is_shown = True
            if mapping.typed:
                entry = entry._replace(use_as=mapping.typed.use_as, times=mapping.typed.times)
        self._entries.append((area, entry))

    def entries(self) -> tuple[ReadingEntry, ...]:
        """The rows of the Reading, sheet by sheet. No mapping is lost, even if nothing has read its range."""
        for mapping in self.mappings:
            if not mapping.is_shown:
                self.show(mapping.area, "ignored" if mapping.ignores else "not used", mapping)
        order = {sheet: position for position, sheet in enumerate(self.grids)}
        in_order = sorted(self._entries, key=lambda item: order[item[0].sheet])
        return (*(entry for _, entry in in_order), *self._unused_rows)


def how_to_map(area: Area, role: str) -> str:
    """The words that tell the planner how to give a range a role."""
    hint = command_line_hint(f'--use "{range_text(area)}={role}"')
    return f'use it as "{role}" on {READING}{hint}'
