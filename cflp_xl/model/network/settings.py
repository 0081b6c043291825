"""The settings of a network, with their defaults filled in."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cflp_xl.model.errors import InputError
from cflp_xl.model.network.faults import Faults
from cflp_xl.model.network.schema import SETTINGS, spelling
from cflp_xl.model.network.table import SourceColumns, Table, make_table


@dataclass(frozen=True)
class Settings:
    """One attribute for each setting of the schema. `table` has those that were given, as its one row."""

    objective: str
    discount_rate: float
    facility_changes: str
    co2_price: float
    currency: str
    gap: float
    single_sourcing: bool
    road_factor: float
    distance_unit: str
    method: str
    time_limit: float
    history_covers: float
    service_distance: float  # NaN if it is not given.
    sites_to_count: str
    map_period: str
    table: Table

    @property
    def given(self) -> dict[str, Any]:
        """The settings that the planner gave, by their standard names."""
        return next(iter(self.table), {})

    @property
    def money_objective(self) -> str:
        """The word "profit" if that is the objective, and otherwise "cost"."""
        return "profit" if self.objective == "profit" else "cost"

    def cell(self, name: str) -> str:
        """The cell that holds a setting."""
        return self.table.cell(0, name) if name in self.given else f"the setting {name}"

    def replace(self, changes: Mapping[str, Any]) -> "Settings":
        """A validated copy with some settings changed, such as `{"Objective": "profit"}`."""
        faults = Faults()
        changed = {getattr(SETTINGS.find(name), "header", name): value for name, value in changes.items()}
        columns = {name: [value] for name, value in (self.given | changed).items()}

        def cell_name(row: int, name: str) -> str:
            return f"The setting {name}" if name in changed else self.cell(name)

        settings = make_settings(SourceColumns(columns, cell_name), faults)
        faults.raise_any()
        return settings


def make_settings(given: Any, faults: Faults) -> Settings:
    """Validate a dict of settings, a table with the columns Setting and Value, or a reader's cells."""
    if isinstance(given, Settings):
        return given
    if not isinstance(given, SourceColumns):
        given = {name: [value] for name, value in _pairs_of(given)}
    table = make_table(SETTINGS, given, faults)
    values = next(iter(table), {})

    def number(name: str) -> float:
        return values.get(name, SETTINGS[name].default)

    return Settings(
        objective=values.get("Objective", "cost"),
        discount_rate=number("Discount rate"),
        facility_changes=values.get("Facility changes", "once"),
        co2_price=number("CO2 price"),
        currency=values.get("Currency", ""),
        gap=number("Gap"),
        single_sourcing=values.get("Single sourcing") == "yes",
        road_factor=number("Road factor"),
        distance_unit=values.get("Distance unit", "km"),
        method=values.get("Method", "auto"),
        time_limit=number("Time limit"),
        history_covers=number("History covers"),
        service_distance=number("Service distance"),
        sites_to_count=values.get("Sites to count", ""),
        map_period=values.get("Map period", ""),
        table=table,
    )


def _pairs_of(given: Any) -> list[tuple[str, Any]]:
    """Each setting's name and value."""
    if given is None:
        return []
    if hasattr(given, "reset_index"):
        given = given.to_dict("list")
    try:
        if not isinstance(given, Mapping):
            rows = [{spelling(header): value for header, value in row.items()} for row in given]
            return [(row["setting"], row["value"]) for row in rows]
        columns = {spelling(header): cells for header, cells in given.items()}
        if columns.keys() == {"setting", "value"}:
            return list(zip(columns["setting"], columns["value"], strict=True))
        return list(given.items())
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError('settings must be a dict, such as {"Discount rate": 0.08}.') from None
