"""Shows which facility is open when: as a chart made of coloured cells, and as sentences."""

from itertools import groupby

import numpy as np

from cflp_xl.cells.page import PREFIX, Box, Page, Style, Value
from cflp_xl.model.arrays import Ints
from cflp_xl.model.network import Plan
from cflp_xl.model.wording import counted, join_names
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.formats import COUNT
from cflp_xl.reports.layout.styles import HEADER, LABEL, NOTE, RED
from cflp_xl.reports.network.lists import FACILITY_USE

TIMELINE = f"{PREFIX}Timeline"

CLOSED = -1
_OPEN = Style(colour="1F3864", fill="BDD3EE", align="center")
_OPENS = Style(bold=True, colour="FFFFFF", fill="2E7D32", align="center")
_RESIZED = Style(bold=True, colour="FFFFFF", fill="B45F06", align="center")
_CLOSES = Style(bold=True, colour=RED, fill="FBE3E0", align="center")
_BLANK = Style(align="center")
_MOST_SENTENCES, _MOST_NAMED = 8, 10


def open_options(plan: Plan) -> tuple[list[str], Ints]:
    """Return the names of the times, and the option that each facility has open at each, or CLOSED.

    The times are the periods. Today comes before them if any facility is open today.
    """
    names, options = plan.network.data.names, plan.network.data.options
    times, is_open = list(names.periods.names), plan.decisions.open
    if options.open_today.any():
        times, is_open = ["Today", *times], np.column_stack([options.open_today, is_open])
    chosen = np.full((len(names.facilities), len(times)), CLOSED)
    option, time = np.nonzero(is_open)
    chosen[options.facility[option], time] = option
    return times, chosen


def change_sentences(plan: Plan) -> list[str]:
    """Return a sentence for each period in which a facility opens, closes or changes its size."""
    names, options = plan.network.data.names, plan.network.data.options
    times, chosen = open_options(plan)
    sentences = []
    for time in range(1, len(times)):
        changed: dict[str, list[str]] = {"open": [], "close": [], "resize": []}
        for facility in np.flatnonzero(chosen[:, time] != chosen[:, time - 1]):
            before, after = chosen[facility, time - 1 : time + 1]
            name, size = names.facilities[facility], names.sizes[options.size[after]]
            if after == CLOSED:
                changed["close"].append(name)
            elif before == CLOSED:
                changed["open"].append(f"{name} ({size})" if size else name)
            else:
                changed["resize"].append(f"{name} to {size}" if size else name)
        if steps := [f"{verb} {join_names(of, _MOST_NAMED)}" for verb, of in changed.items() if of]:
            when = f"In {times[time]}" if len(names.periods) > 1 else "Changes from today"
            if time == 1 and len(times) > len(names.periods) > 1:
                when += ", compared with today"
            sentences.append(f"{when}: {'; '.join(steps)}.")
    if len(sentences) > _MOST_SENTENCES:
        later = counted(len(sentences) - _MOST_SENTENCES, "later period")
        sentences[_MOST_SENTENCES:] = [f"{TIMELINE} also shows the changes in {later}."]
    return sentences


def timeline_page(plan: Plan, subtitle: str) -> Page | None:
    """Return the sheet with a row for each facility that is ever open. None if there is only one time."""
    names, options = plan.network.data.names, plan.network.data.options
    times, chosen = open_options(plan)
    is_used = (chosen != CLOSED).any(axis=1)
    if len(times) == 1 or not is_used.any():
        return None
    sizes = [names.sizes[size] for size in options.size.tolist()]
    bars = [_bar(row, sizes) for row in chosen[is_used].tolist()]
    rows: list[list[Value]] = [
        [names.facilities[facility], *(text for text, _ in bar)]
        for facility, bar in zip(np.flatnonzero(is_used), bars, strict=True)
    ]
    builder = PageBuilder(TIMELINE, "Timeline: which facility is open when", subtitle)
    columns = [Column("Facility"), *(Column(time or "Plan", COUNT) for time in times)]
    table = builder.table(columns, rows, total=["Facilities open", *(chosen != CLOSED).sum(axis=0).tolist()])
    page, body = builder.page, table.body._replace(left=2)
    for row, bar in enumerate(bars, body.top):
        left = body.left
        for style, run in groupby(style for _, style in bar):
            length = len(list(run))
            page.styles.append((Box(row, left, row, left + length - 1), style))
            left += length
    for row, style in ((table.header_row, HEADER), (body.bottom + 1, LABEL)):
        centred = Style(bold=True, colour=style.colour, fill=style.fill, align="center")
        page.styles.append((body._replace(top=row, bottom=row), centred))
    page.widths |= dict.fromkeys(
        range(2, body.right + 1), max(page.widths[at] for at in range(2, body.right + 1))
    )
    page.freeze = (table.header_row, 1)

    remarks = [
        f"Blue is open, green opens, amber changes size, and red closes. {FACILITY_USE} has the figures."
    ]
    if unused := [names.facilities[facility] for facility in np.flatnonzero(~is_used)]:
        remarks.append(f"Never open: {join_names(unused, most=50)}.")
    builder.text(remarks, NOTE)
    return page


def _bar(chosen: list[int], sizes: list[str]) -> list[tuple[str | None, Style]]:
    """Return the text and the style of each cell in one facility's row. `sizes` are by option."""
    cells: list[tuple[str | None, Style]] = []
    for before, option in zip([chosen[0], *chosen], chosen, strict=False):
        if option == CLOSED:
            cells.append((None, _BLANK) if before == CLOSED else ("closes", _CLOSES))
        elif before == CLOSED:
            cells.append((sizes[option] or "opens", _OPENS))
        else:
            cells.append((sizes[option] or "open", _OPEN if option == before else _RESIZED))
    return cells
