"""Lists each constraint's value in a plan, with its slack and its shadow price."""

from collections.abc import Iterator
from itertools import groupby, product

import numpy as np

from cflp_xl.cells.page import PREFIX, Box, Page, Style
from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import Plan
from cflp_xl.model.network.expansion.tables.rules import Constraint
from cflp_xl.model.network.expansion.tables.units import QUANTITY
from cflp_xl.model.wording import number
from cflp_xl.reports.layout.formats import INDENTED, SERVICE_LEVEL, finite_or_none
from cflp_xl.reports.layout.styles import RED
from cflp_xl.reports.layout.text import shown
from cflp_xl.reports.network.costs import is_discounted
from cflp_xl.reports.network.flat_list import FlatList, amount_format

CONSTRAINT_VALUES = f"{PREFIX}Constraint values"
BINDING, NOT_BINDING, BROKEN, NOT_APPLICABLE = "binding", "not binding", "broken", "does not apply"

_TOLERANCE = 1e-6  # A value within this share of its limit is at the limit.
_PERCENTAGE_POINT = 0.01
_FIGURES = ("Value", "Min", "Max", "Slack")  # The columns that are in the unit of the measure.


def slack_of(constraint: Constraint, values: Floats) -> Floats:
    """Return how far each value is from the nearer limit. It is negative if the value is beyond the limit."""
    slack = np.minimum(values - constraint.minimum, constraint.maximum - values)
    return np.where(np.abs(slack) <= _TOLERANCE * np.abs(values), 0.0, slack)


def broken_constraints(plan: Plan) -> list[str]:
    """Return the names of the constraints that the plan breaks, as their Penalty allows."""
    pairs = zip(plan.network.data.constraints, plan.accounts.measures, strict=True)
    return list(dict.fromkeys(rule.name for rule, values in pairs if (slack_of(rule, values) < 0).any()))


def constraint_list(plan: Plan) -> FlatList:
    """Return a row for each total of each constraint, such as one for each depot and period."""
    constraints, measures = plan.network.data.constraints, plan.accounts.measures
    listed = FlatList(CONSTRAINT_VALUES)
    if not constraints:
        return listed
    owner = np.repeat(np.arange(len(constraints)), [len(values) for values in measures])

    def of_constraints(values: list) -> np.ndarray:
        return np.array(values)[owner]

    slack = np.concatenate([slack_of(*pair) for pair in zip(constraints, measures, strict=True)])
    listed.add_text("Constraint", of_constraints([rule.name for rule in constraints]).tolist())
    listed.add_text("Measure", of_constraints([_measure_text(plan, rule) for rule in constraints]).tolist())
    scopes = [labels for rule in constraints for labels in _scope_labels(plan, rule)]
    for position, header in enumerate(("From", "To", "Mode", "Product", "Period")):
        listed.add_text(header, [labels[position] for labels in scopes])
    listed.add_amounts("Value", np.concatenate(measures), always=True)
    for header, limits in (
        ("Min", of_constraints([rule.minimum for rule in constraints])),
        ("Max", of_constraints([rule.maximum for rule in constraints])),
    ):
        listed.add_amounts(header, limits, always=bool(np.isfinite(limits).any()))
    listed.add_amounts("Slack", slack, always=True)
    status = np.select([slack < 0, slack == 0, slack > 0], [BROKEN, BINDING, NOT_BINDING], NOT_APPLICABLE)
    listed.add_text("Status", status.tolist())
    if plan.shadow_prices is not None:
        steps = of_constraints([_PERCENTAGE_POINT if _is_share(rule) else 1.0 for rule in constraints])
        prices = np.where(np.isnan(slack), np.nan, np.concatenate(plan.shadow_prices) * steps)
        listed.add_rates("Shadow price", prices, always=True)
    penalties = of_constraints([rule.penalty or 0.0 for rule in constraints])
    listed.add_amounts("Penalty paid", penalties * np.fmax(-slack, 0.0))
    listed.remarks = _remarks(plan)
    return listed


def constraints_page(plan: Plan, subtitle: str) -> Page | None:
    """Return the list's sheet, or None if there are no constraints."""
    listed = constraint_list(plan)
    page = listed.page(subtitle)
    if page is None:
        return None
    columns = {column.header: index for index, column in enumerate(listed.columns, 1)}
    left, right, status_column = columns[_FIGURES[0]], columns[_FIGURES[-1]], columns["Status"]
    for column in range(left, right + 1):
        page.widths[column] += 3  # Room for decimals that the column as a whole was not given.
    first_row = page.freeze[0] + 1
    rows = page.rows[first_row - 1 :]
    for number_format, top, bottom in _runs(_figure_formats(plan)[: len(rows)], first_row):
        page.styles.append((Box(top, left, bottom, right), Style(number_format, align="right")))
    for status, top, bottom in _runs([str(row[status_column - 1]) for row in rows], first_row):
        if status in (BINDING, BROKEN):
            style = Style(INDENTED, bold=True, colour=RED if status == BROKEN else None, align="left")
            page.styles.append((Box(top, status_column, bottom, status_column), style))
    return page


def constraint_text_list(plan: Plan) -> FlatList:
    """Return the list for a terminal, with its figures already written as the sheet shows them."""
    listed, formats = constraint_list(plan), _figure_formats(plan)
    for column, values in listed.columns.items():
        if column.header in _FIGURES:
            figures = map(finite_or_none, np.array(values).tolist())
            listed.columns[column] = [shown(*pair) for pair in zip(figures, formats, strict=True)]
    return listed


def _figure_formats(plan: Plan) -> list[str]:
    """Return the number format of each row's figures. Shares and millions may stand in one column."""
    formats = []
    for rule, values in zip(plan.network.data.constraints, plan.accounts.measures, strict=True):
        figures = np.concatenate([values, slack_of(rule, values), [rule.minimum, rule.maximum]])
        formats += [SERVICE_LEVEL if _is_share(rule) else amount_format(figures)] * len(values)
    return formats


def _runs(texts: list[str], first_row: int) -> Iterator[tuple[str, int, int]]:
    """Yield each run of equal texts, with its first and its last row."""
    top = first_row
    for text, run in groupby(texts):
        length = len(list(run))
        yield text, top, top + length - 1
        top += length


def _is_share(constraint: Constraint) -> bool:
    return constraint.scope.measure == "served"


def _measure_text(plan: Plan, constraint: Constraint) -> str:
    """Describe what is measured, as in "flow (Weight)" or "served within 300"."""
    scope = constraint.scope
    text = scope.measure
    if np.isfinite(scope.within_distance):
        text += f" within {number(scope.within_distance)}"
    return text if scope.unit == QUANTITY else f"{text} ({plan.network.data.units.names[scope.unit]})"


def _scope_labels(plan: Plan, constraint: Constraint) -> list[tuple[str, ...]]:
    """Return the From, To, Mode, Product and Period of each total, in the order of the totals."""
    labels = [split.labels for split in constraint.scope.splits]
    if constraint.scope.adds_periods and len(plan.network.data.names.periods) > 1:
        labels[-1] = ("all",)
    return list(product(*labels))


def _remarks(plan: Plan) -> list[str]:
    """Return the sentences that say what slack and shadow price mean."""
    remarks = [
        "Slack is the room left before the limit. A constraint with a Penalty may be broken, at that cost."
    ]
    if plan.shadow_prices is None:
        return [
            *remarks,
            "This solve gave no shadow prices. To get them, set Method to milp, and solve again.",
        ]
    objective = "profit" if plan.maximises_profit else "total cost"
    if is_discounted(plan):
        objective = f"discounted {objective}"
    constraints = plan.network.data.constraints
    step = "1 (for served, by one percentage point)" if any(map(_is_share, constraints)) else "1"
    remarks.append(
        f"The shadow price is the change in the {objective} if the limit rises by {step}. Only quantities "
        "adjust: the same facilities stay open, with the same setups, lanes, whole loads and steps. It holds "
        "for small changes, and sometimes in one direction only. To be sure, change the limit and solve."
    )
    pairs = zip(constraints, plan.shadow_prices, strict=True)
    if any(np.isnan(prices).any() for _, prices in pairs):
        remarks.append("Counts, opening costs and average distances have no shadow price.")
    return remarks
