"""Draws a waterfall of the saving as a native chart: stacked columns that stand on white ones."""

from typing import NamedTuple

from cflp_xl.analysis.baseline.business_case import ONE_OFF_KINDS, BusinessCase
from cflp_xl.cells.page import Chart, Series, Value
from cflp_xl.model.network import COST_KINDS
from cflp_xl.reports.baseline.wording import Words
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.formats import MONEY, round_below

_WHITE = "FFFFFF"
_RISE, _FALL, _TOTAL = "Gain", "Cost", "Total"
_COLOURS = {_RISE: "4C9F58", _FALL: "D9604C", _TOTAL: "2F6FB5"}
_MOST_KINDS = 2
_LABEL_ROOM = 0.14  # Above each bar, as a share of the span of all bars.
_UNITS = ((1e9, "billion"), (1e6, "million"), (1e3, "thousand"), (0.0, ""))
_LEFT, _TOP, _RIGHT, _BOTTOM = 48, 34, 8, 34  # The margins of the plot, in points.


class Bar(NamedTuple):
    """One bar of a waterfall, which runs from `start` to `end`."""

    name: str
    start: float
    end: float
    kind: str


def bars(case: BusinessCase) -> list[Bar]:
    """Return the steps from nothing to the net present value, and then that total."""
    cash, value = case.cash_flow, case.net_present_value
    assert cash is not None and value is not None
    if case.as_shipped and case.rerouted:
        changes = {"Rerouting": float(cash.rerouting.sum()), "Redesign": float(cash.redesign.sum())}
    else:
        changes = _by_kind(case, float(cash.redesign.sum()))
    if cash.one_off.any():
        changes["One-off"] = -float(cash.one_off.sum())
    is_discounted = (case.best.accounts.discount != 1).any()
    if is_discounted:
        changes["Discount"] = value - sum(changes.values())
    result, level = [], 0.0
    for name, change in changes.items():
        result.append(Bar(name, level, level + change, _RISE if change >= 0 else _FALL))
        level += change
    total = "NPV" if is_discounted else f"Net {Words(case.network).gain}"
    return [*result, Bar(total, 0.0, value, _TOTAL)]


def _by_kind(case: BusinessCase, saving: float) -> dict[str, float]:
    """Split a saving in running costs into its largest kinds and the rest, for a case that has one step."""
    assert case.today is not None
    before, after = case.today.accounts.costs, case.best.accounts.costs
    savings = {
        label.removesuffix(" cost"): float((before[kind] - after[kind]).sum())
        for kind, label in COST_KINDS.items()
        if kind not in ONE_OFF_KINDS
    }
    largest = dict(sorted(savings.items(), key=lambda item: -abs(item[1]))[:_MOST_KINDS])
    parts = largest | {"Other": saving - sum(largest.values())}
    return {name: part for name, part in parts.items() if abs(part) > 1e-9 * abs(case.today.cost)}


def add_waterfall(
    builder: PageBuilder, case: BusinessCase, row: int, column: int, width: float, height: float
) -> None:
    """Add the chart at a cell, and at the foot of the page the table that it is drawn from.

    A stack grows away from 0, so a bar that crosses 0 is drawn as two parts.
    """
    words, steps = Words(case.network), bars(case)
    levels = [0.0, *(bar.end for bar in steps)]
    least, unit = next((least, unit) for least, unit in _UNITS if max(map(abs, levels)) >= least)
    divisor = least or 1.0
    lowest, highest = min(levels) / divisor, max(levels) / divisor
    room = _LABEL_ROOM * (highest - lowest or 1.0)

    parts = [f"{kind} {side} 0" for kind in _COLOURS for side in ("above", "below")]
    rows: list[list[Value]] = []
    for bar in steps:
        low, high = sorted((bar.start / divisor, bar.end / divisor))
        heights = dict.fromkeys(parts, 0.0)
        heights[f"{bar.kind} above 0"] = max(high, 0.0) - max(low, 0.0)
        heights[f"{bar.kind} below 0"] = min(low, 0.0) - min(high, 0.0)
        sign = "+" if bar.kind == _RISE and bar.end > bar.start else ""
        label = sign + words.money(bar.end - bar.start)
        rows.append([bar.name, max(low, 0.0) + min(high, 0.0), *heights.values(), room, label])
    builder.heading("The figures that the waterfall is drawn from")
    headers = ["Base", *parts, "Room for label"]
    table = builder.table([Column("Step"), *(Column(name, MONEY) for name in headers), Column("Label")], rows)

    def series(header: str, colour: str, *, labelled: bool = False) -> Series:
        labels = table.column("Label") if labelled else None
        return Series(
            header, table.column("Step"), table.column(header), colour, labels=labels, bold=labelled
        )

    step = round_below((highest + room - lowest) / 2.5)
    builder.chart(
        Chart(
            "column",
            f"The {words.gain} over {words.horizon}",
            (
                series("Base", _WHITE),
                *(series(part, _COLOURS[part.split()[0]]) for part in parts),
                series("Room for label", _WHITE, labelled=True),
            ),
            row,
            column,
            width,
            height,
            stacked=True,
            y_title=" ".join(filter(None, [case.network.settings.currency, unit])),
            y_range=(lowest // step * step, -(-(highest + room) // step) * step),
            plot_area=(
                _LEFT / width,
                _TOP / height,
                1 - (_LEFT + _RIGHT) / width,
                1 - (_TOP + _BOTTOM) / height,
            ),
            legend=False,
            step=step,
        )
    )
