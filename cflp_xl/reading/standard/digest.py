"""The checksum of a network, by which a result sheet is known to be out of date."""

from cflp_xl.cells.stamp import DEMAND_DIGITS
from cflp_xl.model.network import Network
from cflp_xl.model.scenario import Scenario
from cflp_xl.reading.dataset import checksum

# The settings that change no plan's cost, and so put no result out of date.
_INCIDENTAL = {"Layout", "Method", "Time limit", "Gap", "Map period", "Workbook format", "Decimal mark"}
_INCIDENTAL |= {"Greenfield sites", "Keep sites", "Service distance"}


def digest(network: Network, scenarios: tuple[Scenario, ...] = ()) -> str:
    """A checksum of all the tables. As a problem's does, it begins with a checksum of the demands alone."""
    columns = tuple(
        (
            "\t".join([table.name, header, *values])
            if values.dtype == object
            else (values, table.name + header)
        )
        for table, rows in network.tables.items()
        for header, values in rows.columns.items()
    )
    settings = tuple(
        (value, name) for name, value in network.settings.given.items() if name not in _INCIDENTAL
    )
    of_demands = checksum(network.data.demand.quantity.sum(axis=1))[:DEMAND_DIGITS]
    return of_demands + checksum((None, *columns, settings, scenarios))
