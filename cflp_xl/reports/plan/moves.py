"""The Moves sheet, which shows how the paper's heuristics improved their first plan, step by step."""

from cflp_xl.cells.page import PREFIX, Chart, Page, Series, Value
from cflp_xl.model import Solution
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.formats import money_format
from cflp_xl.reports.layout.styles import BLUE

MOVES = f"{PREFIX}Moves"

_ROUNDING_NOISE = 1e-9  # A saving below this share of the cost is no saving.


def moves_page(solution: Solution, subtitle: str) -> Page:
    """Return the sheet with a row for the first plan, for each move, and for any search that followed."""
    builder = PageBuilder(MOVES, "Moves", subtitle)
    if solution.start_cost is None:
        return builder.nothing_to_show(
            "This plan did not come from the paper's methods, so there are no moves to show."
        )
    if not solution.moves and solution.method == "auto":
        return builder.nothing_to_show("The paper's methods made no moves on the way to this plan.")

    def site_name(site: int | None) -> str | None:
        return None if site is None else solution.problem.sites[site]

    costs = [solution.start_cost, *(move.cost for move in solution.moves)]
    rows: list[list[Value]] = [[0, "phase 1", None, None, solution.start_cost, None]]
    for step, move in enumerate(solution.moves, 1):
        saving = costs[step - 1] - move.cost
        rows.append([step, move.kind, site_name(move.dropped), site_name(move.added), move.cost, saving])
    explanation = ["Phase 1 is the paper's first plan. Each move then drops, adds or interchanges a site."]
    saved_by_search = costs[-1] - solution.cost
    if saved_by_search > _ROUNDING_NOISE * abs(costs[-1]):
        rows.append([len(rows), "search", None, None, solution.cost, saved_by_search])
        explanation.append(
            "The last step is the search beyond the paper's methods, which may change many sites."
        )
    elif not solution.moves:
        explanation.append("No move improved on the first plan.")

    amounts = money_format(costs)
    columns = [Column(header) for header in ("Step", "Move", "Closed", "Opened")]
    table = builder.table([*columns, Column("Cost after", amounts), Column("Saving", amounts)], rows)
    builder.page.freeze = (table.header_row, 0)
    builder.text(explanation)
    steps = table.rows(1, len(rows))
    if steps.row_count > 1:
        series = (Series("Saving", steps.column("Step"), steps.column("Saving"), BLUE),)
        builder.chart(
            Chart(
                "column", "Saving at each step", series, table.body.top, builder.next_column, x_title="Step"
            )
        )
    return builder.page
