"""Tells a planner about a conflict: what is asked, what stands in its way, and by how much."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cflp_xl.model.arrays import Bools
from cflp_xl.model.network import NetworkData
from cflp_xl.model.wording import counted, join_names, number
from cflp_xl.solvers.general.diagnosis.conflict import Conflict
from cflp_xl.solvers.general.diagnosis.limits import Limit
from cflp_xl.solvers.general.diagnosis.relaxations import required_demand

_MOST_NAMES = 4  # In a list within a sentence.
_MEANINGS = {
    "must_open": "Status open",
    "must_close": "Status closed",
    "closed_lane": "Status closed",
    "changes_once": "Changes once, so a facility cannot both open and close",
    "changes_never": "Changes never, so a facility stays as it is in the first period",
    "single_sourcing": "Single sourcing, so a customer gets all its demand from one facility",
    "lead_time": "Lead time, so goods arrive too late or too early",
}


def describe(conflict: Conflict) -> str:
    """A sentence on the conflict, a line for each of its cells, and what to do."""
    data, cells = conflict.relaxation.network.data, [*conflict.cells, *conflict.lead_times]
    lines = _cell_lines(cells)
    if conflict.demands:
        demands = demands_in(conflict)
        opening = _about_demand(conflict, demands, cells)
        lines = [*_demand_lines(data, demands), *lines]
        advice = [*_about_all_demand(conflict), *_about_change(conflict)]
        if not conflict.cells:
            advice.append(_about_supply(data, demands))
        first_cure = "Ease one of these limits" if cells else "Add the rows that are missing"
        advice.append(f"{first_cure}, or {_how_to_go_short(data, demands)}.")
    elif len(cells) == 1:
        opening = f"{cells[0].cell} cannot hold, even with no other limits."
        advice = _about_change(conflict)
        if cells[0].table == "Constraints":
            advice.append("Ease it, or check its scope against the other tables.")
        else:
            advice.append(
                "Goods come only from Production and initial stock, and a customer takes no more than its "
                "demand. Ease this limit, or add the rows that let the goods come and go."
            )
    else:
        opening = f"{_cell_list(cells)} cannot {'both' if len(cells) == 2 else 'all'} hold."
        advice = [*_about_change(conflict), "Ease one of these limits."]
    bullets = [f"- {_capitalised(line)}" for line in lines]
    return "\n".join([f"There is no plan. {_capitalised(opening)}", *bullets, " ".join(advice)])


def _capitalised(text: str) -> str:
    """A text that may begin a sentence. The name of a cell, such as "lanes.csv!B2", keeps its case."""
    return f"The {text.removeprefix('the ')}" if text.startswith("the ") else text


def demands_in(conflict: Conflict) -> Bools:
    """By customer, product and period: which of the planner's own demands are in the conflict."""
    required = required_demand(conflict.relaxation.network.data)
    merged = np.zeros(required.shape, bool)
    for limit in conflict.demands:
        merged[limit.element] = True
    return merged[conflict.relaxation.representative] & (required > 0)


def _about_demand(conflict: Conflict, demands: Bools, cells: Sequence[Limit]) -> str:
    data = conflict.relaxation.network.data
    required = required_demand(data)
    total = float(required[demands].sum())
    amount = number(float(f"{total:.9g}"))
    if (required < data.demand.quantity)[demands].any():
        asked = f"{_demand_name(data, demands)} must get at least {amount}"
    else:
        asked = f"{_demand_name(data, demands)} is {amount}"
    obstacles = _cell_list(cells) if cells else "the rows of Production, Lanes and Inventory"
    allow = "allows" if len({limit.cell for limit in cells}) == 1 else "allow"
    if not conflict.shortfall:
        return f"{asked}, which {obstacles} {'does' if allow == 'allows' else 'do'} not allow."
    possible = _rounded(total - conflict.shortfall, conflict.shortfall)
    return (
        f"{asked}, but {obstacles} {allow} {f'at most {number(possible)}' if possible > 0 else 'none of it'}."
    )


def _demand_name(data: NetworkData, demands: Bools) -> str:
    """Such as "Demand for Paint in March", with the customers if it is not all of theirs."""
    names = data.names
    customers, products, periods = (np.unique(part).tolist() for part in np.nonzero(demands))
    required = (required_demand(data) > 0)[:, products][:, :, periods]
    inside = demands[:, products][:, :, periods]
    words = ["Demand" if (required == inside)[customers].all() else "Part of the demand"]
    if len(customers) < np.count_nonzero(required.any(axis=(1, 2))) or len(customers) == 1:
        words.append(f"at {join_names((names.customers[at] for at in customers), _MOST_NAMES)}")
    if names.products[0]:
        words.append(f"for {join_names((names.products[at] for at in products), _MOST_NAMES)}")
    if len(periods) > 2 and periods[-1] - periods[0] == len(periods) - 1:
        words.append(f"from {names.periods[periods[0]]} to {names.periods[periods[-1]]}")
    elif names.periods[0]:
        words.append(f"in {join_names(names.periods[at] for at in periods)}")
    return " ".join(words)


def _demand_lines(data: NetworkData, demands: Bools) -> list[str]:
    """A line for each column of Demand that sets these demands."""
    lines = []
    for header, where in (
        ("Demand", demands),
        ("Factor", demands),
        ("Min fill", demands & data.demand.may_go_short),
    ):
        codes = np.broadcast_to(data.sources.codes("Demand", header), demands.shape)[where]
        firsts = np.argwhere(where)[np.unique(codes, return_index=True)[1]].tolist()
        if cells := [cell for index in firsts if (cell := data.sources.cell("Demand", header, *index))]:
            lines.append(f"{join_names(cells, _MOST_NAMES)}: {header}")
    return lines


def _cell_list(cells: Sequence[Limit]) -> str:
    distinct = list(dict.fromkeys(limit.cell.replace("The setting ", "the setting ") for limit in cells))
    if len(distinct) > _MOST_NAMES:
        return f"the {counted(len(distinct), 'limit')} below"
    return join_names(distinct)


def _cell_lines(cells: Sequence[Limit]) -> list[str]:
    """A line for each cell, or one line for all the cells of a kind that has many."""
    kinds = defaultdict(list)
    for limit in cells:
        kinds[limit.kind, limit.table].append(limit)
    lines = []
    for (kind, table), limits in kinds.items():
        meaning = _MEANINGS.get(kind, limits[0].header)
        if len(limits) > _MOST_NAMES + 1:
            lines.append(
                f"{join_names((limit.cell for limit in limits), _MOST_NAMES)}: {meaning}, in {table}"
            )
            continue
        for limit in limits:
            value = "" if limit.value is None else f" {number(limit.value)}"
            subject = f" ({', '.join(limit.subject)})" if limit.subject else ""
            lines.append(f"{limit.cell}: {meaning}{value}{subject}")
    return lines


def _about_all_demand(conflict: Conflict) -> list[str]:
    total, part = conflict.total_shortfall, conflict.shortfall
    if total is None or part is None or total <= 1.001 * part:
        return []
    return [f"Of all the demand, at least {number(_rounded(total, total))} cannot be met."]


def _about_change(conflict: Conflict) -> list[str]:
    if conflict.change is None:
        return []
    limit, change = conflict.change
    assert limit.value is not None
    needed = number(_rounded(limit.value + change, abs(change)))
    bound = f"at least {needed}" if change > 0 else f"at most {needed}"
    return [f"If nothing else changes, {limit.cell} must be {'0' if needed == '0' else bound}."]


def _about_supply(data: NetworkData, demands: Bools) -> str:
    """Where to look when no cell limits the supply, so that a row must be missing."""
    processes, components = data.processes, data.components
    needed = np.count_nonzero(demands, axis=(0, 2)) > 0
    for product in reversed(data.components.order):
        if needed[product]:
            needed[components.component[processes.product[components.process] == product]] = True
    needed[processes.product] = False
    if needed.any():
        products = join_names(data.names.products[product] for product in np.flatnonzero(needed))
        return f"No row of Production makes {products or 'anything'}."
    return (
        "Check that Production makes the goods and their components in time, that Lanes carries them all the "
        "way, and that Inventory lets them wait if they must."
    )


def _how_to_go_short(data: NetworkData, demands: Bools) -> str:
    if data.demand.may_go_short[demands].all():
        return "lower the Min fill"
    return "give the demand a Shortage cost to see the best plan that leaves some of it unserved"


def _rounded(value: float, difference: float) -> float:
    """A value without a solver's noise, but with enough decimals to show a difference from it."""
    return round(value, max(3 - math.floor(math.log10(difference)), 0))
