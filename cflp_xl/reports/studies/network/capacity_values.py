"""The Marginals sheet of a network: what one more unit of each full capacity is worth."""

from typing import Any

from cflp_xl.analysis.what_ifs.network.capacity_values import CapacityValue, CapacityValues
from cflp_xl.cells.page import Value
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.formats import COUNT, money_format
from cflp_xl.reports.layout.styles import NOTE
from cflp_xl.reports.studies.cases import STATUS_COLUMN, STATUS_WORDS, study_builder, style_statuses
from cflp_xl.reports.studies.subject import Subject

_, MARGINALS = PAGES["why"]


def capacity_sheet(values: CapacityValues, subject: Subject) -> PageBuilder:
    """Return the sheet. With no full capacity, it only wipes an earlier one."""
    builder = study_builder(MARGINALS, "Marginal values", subject.subtitle)
    if not values.capacity:
        builder.nothing_to_show(
            "Capacity is valued only for the objectives cost and profit."
            if subject.objective_column
            else "No capacity in Facilities or Production is full, so more of it would be worth nothing."
        )
        return builder
    gain = "Extra profit" if subject.maximises_profit else "Saving"
    amounts = money_format(capacity.value or 0.0 for capacity in values.capacity)
    columns = [Column("Facility"), Column(gain, amounts), Column("Periods full", COUNT), STATUS_COLUMN]
    builder.heading("Full capacities: what one more unit in every period is worth")
    table = builder.table([*columns, Column("Capacity of")], map(_row, values.capacity))
    style_statuses(builder, table.column("Status"))
    guide = [
        "Each figure is a new solve with one unit more, while the same facilities stay open.",
        "For a large change, use a scenario. Solve gives the shadow price of each row of Constraints.",
    ]
    builder.text(guide, NOTE)
    return builder


def _row(capacity: CapacityValue) -> list[Value]:
    status = "optimal" if capacity.proven else "feasible"
    if capacity.value is None:
        status = "unsolved"
    what = "throughput"
    if capacity.table == "Production":
        what = f"production of {capacity.product}" if capacity.product else "production"
    return [capacity.facility, capacity.value, capacity.full_periods, STATUS_WORDS[status], what]


def capacity_data(values: CapacityValues) -> dict[str, Any]:
    """Return the same for JSON."""
    return {"capacity_values": [capacity._asdict() for capacity in values.capacity]}
