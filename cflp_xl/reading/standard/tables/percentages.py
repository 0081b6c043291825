"""Reads a table of scenarios in percentages, as the other layouts have it, beside the standard tables."""

from collections.abc import Sequence

from cflp_xl.model.network import Network, schema
from cflp_xl.model.network.expansion.names import NameList, UnknownName
from cflp_xl.model.scenario import Scenario
from cflp_xl.reading.detection.settings.find_scenarios import find_scenarios
from cflp_xl.reading.lines import Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.standard.core.finding import Found
from cflp_xl.reading.standard.core.state import State
from cflp_xl.reading.tables.names import Names, split_names
from cflp_xl.reading.tables.sheet import BLANK, MARK, CellRef
from cflp_xl.reading.values.joining.cells import CellReader
from cflp_xl.reading.values.scenarios import read_scenarios


def find_percentages(found: list[Found], state: State) -> list[Line]:
    """Take from `found` the tables of scenarios that are in percentages, and so have no column Table."""
    lines = []
    for each in [each for each in found if each.table is schema.SCENARIOS]:
        sheet = state.sheet(each.area.sheet)
        has_standard_headers = any(schema.spelling(text) in ("table", "setto") for text in sheet.texts)
        if not has_standard_headers and (own := find_scenarios([sheet])):
            found.remove(each)
            state.show(each.area, "Scenarios, in percentages", each.mapping)
            lines += own
    return lines


def read_percentages(
    lines: Sequence[Line], network: Network, reader: CellReader
) -> tuple[tuple[Scenario, ...], str]:
    """The scenarios, or else their faults, which stop only the studies that need them."""
    facilities = _Facilities(network.data.names.facilities)
    scenarios = read_scenarios(lines, facilities, None, reader)
    fault = reader.log.report()
    return () if fault else scenarios, fault


class _Facilities:
    """The facilities and groups that a scenario may close."""

    def __init__(self, names: NameList) -> None:
        self._names = names

    def __len__(self) -> int:
        return len(self._names)

    def named_in(self, ref: CellRef, log: Log, plants: Sequence[str] = ()) -> list[int]:
        """The facilities that a cell lists. A network has no `plants` apart from them."""
        found: set[int] = set()
        if ref.kind in (BLANK, MARK):
            return []
        for name in split_names(ref.text, Names(list(self._names.names))):
            try:
                found.update(self._names.select(name).members.tolist())
            except UnknownName as error:
                log.refuse(f"{ref.address} {error}")
        return sorted(found)
