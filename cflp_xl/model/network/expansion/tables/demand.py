"""Expands Demand, and adds up the shipment history that stands in for demand which is not given."""

from dataclasses import dataclass

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.model.network import schema
from cflp_xl.model.network.expansion.context import Context
from cflp_xl.model.network.expansion.resolver import compact
from cflp_xl.model.network.table import Table
from cflp_xl.model.wording import counted, money, number


@dataclass(frozen=True)
class History:
    """The lines of Shipments, without returns. Each array has an entry for each line."""

    row: Ints  # Its row in the table.
    origin: Ints
    destination: Ints  # A place.
    product: Ints
    quantity: Floats
    freight_paid: Floats  # NaN where there is no invoice.


@dataclass(frozen=True)
class Demand:
    """Arrays by customer, product and period."""

    quantity: Floats  # Demand x Factor.
    price: Floats  # 0 where there is none.
    shortage_cost: Floats  # 0 where there is none.
    may_go_short: Bools
    min_fill: Floats  # It matters only where demand may go short.

    @property
    def required(self) -> Floats:
        """The least that a plan must deliver."""
        return self.quantity * np.where(self.may_go_short, self.min_fill, 1.0)


def expand_history(context: Context) -> History:
    """The shipment lines that name one origin, one destination and one product."""
    table = context.tables[schema.SHIPMENTS]
    indices, valid = [], table["Quantity"] > 0
    for header in ("From", "To", "Product"):
        axis = context.axis(table, header)
        is_missing = table.schema[header].required & ~table.filled(header)  # That is a fault already.
        for row in np.flatnonzero((axis.counts > 1) & ~is_missing).tolist():
            context.faults.add(
                f"{table.cell(row, header)} stands for several names, but a shipment has one {header}. Type "
                "it.",
                sort=("Shipments", header),
            )
        valid &= axis.counts == 1
        indices.append(np.append(axis.members, 0)[axis.starts])
    returns = table["Quantity"][table["Quantity"] < 0]
    if len(returns):
        context.faults.notes.append(
            f"Returns are left out of Shipments: {counted(len(returns), 'negative line')}, with a total "
            f"quantity of {number(-returns.sum())}."
        )
    charges = table["Freight paid"][(table["Quantity"] == 0) & (np.abs(table["Freight paid"]) > 0)]
    if len(charges):
        context.faults.notes.append(
            f"Freight of {money(charges.sum())} is left out of Shipments, as it is on "
            f"{counted(len(charges), 'line')} with a quantity of 0."
        )
    rows = np.flatnonzero(valid)
    origin, destination, product = (index[rows] for index in indices)
    return History(rows, origin, destination, product, table["Quantity"][rows], table["Freight paid"][rows])


def expand_demand(context: Context, history: History) -> Demand:
    """What each customer needs. Where Demand gives no quantity, it is what the history delivered."""
    table = context.tables[schema.DEMAND]
    resolver = context.resolver(table, "Customer", "Product", "Period")
    quantity = resolver.numbers("Demand", _delivered_per_period(context, history)) * resolver.numbers(
        "Factor"
    )
    price, shortage_cost = compact(resolver.numbers("Price")), compact(resolver.numbers("Shortage cost"))
    may_go_short = ~np.isnan(shortage_cost)
    if context.settings.objective == "profit":
        may_go_short = may_go_short | ~np.isnan(price)
        if np.isnan(price).all():
            context.faults.add(
                f"{context.settings.cell('Objective')} asks for profit, but Demand has no Price. Add that "
                "column, or change the objective to cost."
            )
    _warn_of_repeated_rows(context, table)
    return Demand(
        quantity=quantity,
        price=np.broadcast_to(np.nan_to_num(price), resolver.shape),
        shortage_cost=np.broadcast_to(np.nan_to_num(shortage_cost), resolver.shape),
        may_go_short=np.broadcast_to(may_go_short, resolver.shape),
        min_fill=resolver.numbers("Min fill"),
    )


def _delivered_per_period(context: Context, history: History) -> Floats | None:
    """What reached each customer of each product, with NaN for nothing. None if there is no history."""
    if not len(history.row):
        return None
    names = context.names
    totals = np.zeros((len(names.places), len(names.products), 1))
    np.add.at(totals[:, :, 0], (history.destination, history.product), history.quantity)
    delivered = totals[len(names.facilities) :] / context.settings.history_covers
    return np.where(delivered > 0, delivered, np.nan)


def _warn_of_repeated_rows(context: Context, table: Table) -> None:
    """Warn of rows of Demand that repeat one another.

    Equal rows are no conflict, but a planner may expect them to add up.
    """
    first_rows: dict[tuple[str, ...], int] = {}
    keys = zip(*(table[column.header].tolist() for column in table.schema.keys), strict=True)
    for row, (key, quantity) in enumerate(zip(keys, table["Demand"].tolist(), strict=True)):
        if quantity > 0 and (first := first_rows.setdefault(key, row)) != row:
            context.faults.warn(
                f"{table.cell(row, 'Demand')} repeats the demand of {table.cell(first, 'Demand')}. Rows of "
                "Demand do not add up, so it counts once. If both are needed, put their sum in one row."
            )
            return
