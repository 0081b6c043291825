"""A network's program for another solver: in the planner's units, with a name for every variable and row."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import diags_array

from cflp_xl.model import InfeasibleError, NoPlanError, Reporter
from cflp_xl.model.network import Network
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.general import search
from cflp_xl.solvers.general.formulation import Formulation
from cflp_xl.solvers.general.formulation.assembly import Scaling, SwitchedModel
from cflp_xl.solvers.general.formulation.program import Block
from cflp_xl.solvers.general.objectives import best_level
from cflp_xl.solvers.general.search.limits import Limits
from cflp_xl.solvers.highs.model import Constraints, LinearModel, Status
from cflp_xl.solvers.options import check_threads

_LONGEST_LABEL = 30  # With six of them, a name stays within the 255 characters that solvers allow.


class NamedProgram(NamedTuple):
    """A whole program. The `model` minimises the cost, or the cost less the revenue if `maximises_profit`."""

    model: LinearModel
    column_names: list[str]
    row_names: list[str]
    maximises_profit: bool
    notes: tuple[str, ...]


def named_program(network: Network, time_limit: float, progress: Reporter | None = None) -> NamedProgram:
    """The program whose optimum is the network's.

    A file has one objective. So an objective such as the fewest sites is first solved here, within
    `time_limit` seconds, and its best level becomes a rule under which the cost is minimised.
    """
    formulation, objective = Formulation(network.data), network.settings.objective
    program, model, notes = formulation.variables.program, formulation.model, []
    if objective not in ("cost", "profit"):
        model = _at_best_level(formulation, time_limit, progress)
        notes.append(f'The model minimises the cost of the plans that are best at "{objective}".')
    model = _unscaled(model, formulation.scaling)
    whole = model.with_links_as_rows()

    column_names = _distinct(_names_in(program.column_blocks))
    row_names = _names_in(program.row_blocks)
    row_names += ["best_level"] * (len(model.linear.constraints.lower) - len(row_names))
    row_names += [f"link_{column_names[column]}" for column in np.flatnonzero(model.linked()).tolist()]

    matrix, lower, upper = whole.constraints
    is_empty = np.bincount(matrix.indices[matrix.data != 0], minlength=len(lower)) == 0
    kept = np.flatnonzero(~(is_empty & (lower <= 0) & (upper >= 0)))  # Some solvers refuse an empty row.
    whole = whole._replace(constraints=Constraints(matrix[kept], lower[kept], upper[kept]))
    row_names = _distinct(row_names[row] for row in kept.tolist())
    return NamedProgram(whole, column_names, row_names, objective == "profit", tuple(notes))


def _at_best_level(formulation: Formulation, time_limit: float, progress: Reporter | None) -> SwitchedModel:
    data = formulation.variables.data
    search.prepare(data.flow_count, progress)
    clock = Clock(time_limit, progress, check_threads(None))
    level = clock.watch(lambda: best_level(formulation, search.minimise, Limits(clock)))
    if clock.interrupted:
        raise KeyboardInterrupt
    if level.found.status is Status.INFEASIBLE:
        raise InfeasibleError(
            f'No plan exists, so "{data.settings.objective}" has no best level. Solve it to see why, or set '
            "the Objective to cost to export it."
        )
    if not level.is_proven:
        raise NoPlanError(
            f'The time ran out before the best level of "{data.settings.objective}" was proven, and the '
            "model needs that level. Allow more time."
        )
    return level.model


def _unscaled(model: SwitchedModel, scaling: Scaling) -> SwitchedModel:
    """The model in the planner's units. The factors are powers of two, so nothing is rounded."""
    linear = model.linear
    matrix, lower, upper = linear.constraints
    rows = np.append(scaling.rows, np.ones(len(lower) - len(scaling.rows)))
    matrix = (diags_array(rows) @ matrix @ diags_array(1 / scaling.columns)).tocsc()
    return model.changed(
        objective=linear.objective * scaling.cost / scaling.columns,
        constraints=Constraints(matrix, lower * rows, upper * rows),
        lower=linear.lower * scaling.columns,
        upper=linear.upper * scaling.columns,
        offset=linear.offset * scaling.cost,
    )


def _names_in(blocks: Sequence[Block]) -> list[str]:
    """A name such as ship(Leeds,Hull,Paint,2027) for each member of the blocks, in order."""
    names: list[str] = []
    for block in blocks:
        keys = [np.array(_labels(labels), object)[indices].tolist() for labels, indices in block.keys]
        for labels in zip(*keys, strict=True):
            about = ",".join(filter(None, labels))
            names.append(f"{block.name}({about})" if about else block.name)
    return names


def _labels(names: Sequence[str]) -> list[str]:
    """The names in the letters, digits and underscores that every solver reads. A blank stays blank.

    A name that has none of those, or would be taken for another, gets its position in the list.
    """
    labels, taken = [], set()
    for position, name in enumerate(names, 1):
        without_accents = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        label = re.sub(r"\W+", "_", without_accents).strip("_")[:_LONGEST_LABEL]
        if name and (not label or label in taken):
            label = f"{label}.{position}"
        taken.add(label)
        labels.append(label)
    return labels


def _distinct(names: Iterable[str]) -> list[str]:
    """The names, with .2, .3 and so on after those that repeat an earlier one."""
    counts: dict[str, int] = {}
    distinct = []
    for name in names:
        counts[name] = count = counts.get(name, 0) + 1
        distinct.append(name if count == 1 else f"{name}.{count}")
    return distinct
