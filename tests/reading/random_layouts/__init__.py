"""Seeded random problems, each written in one of the layouts that the manual documents.

    example = RandomInput("separate tables", seed=7)
    problem = cflp_xl.read(example.write(folder))
    assert facts(problem) == facts(example.problem)

Every input is clean: it must read back exactly, and with no warning.
"""

from pathlib import Path

import numpy as np

from cflp_xl.cells.grid import Grid, Source
from tests.reading.layouts import turned
from tests.reading.random_layouts import networks, single_echelon
from tests.reading.random_layouts.file_writers import WRITERS
from tests.reading.random_layouts.planner import Planner

LAYOUTS = single_echelon.LAYOUTS | networks.LAYOUTS
FILE_TYPES = tuple(WRITERS)


class RandomInput:
    """A `problem`, and the `sheets` that hold it: the rows of each, by its name."""

    def __init__(self, layout, seed):
        self.layout, self.seed = layout, seed
        planner = Planner(f"{layout} {seed}")
        self.problem, tables = LAYOUTS[layout](planner)
        self.sheets = _arranged(tables, planner)
        self.file_type = planner.choice(FILE_TYPES)

    @property
    def source(self):
        """The sheets as the reader takes them, with no file between."""
        return Source([Grid(name, rows) for name, rows in self.sheets.items()])

    def write(self, folder, file_type=None):
        """Write the sheets into `folder`, as one of FILE_TYPES, and return the path to read."""
        stem = Path(folder) / f"{self.layout.replace(' ', '-').replace(',', '')}-{self.seed}"
        return WRITERS[file_type or self.file_type](self.sheets, stem)

    def __str__(self):
        lines = [f"RandomInput({self.layout!r}, {self.seed})"]
        for name, rows in self.sheets.items():
            lines.append(f"[{name}]")
            lines += [" | ".join("" if cell is None else str(cell) for cell in row) for row in rows]
        return "\n".join(lines)


def _arranged(tables, planner):
    """The tables in any order: on a sheet each, or stacked on one, or side by side."""
    tables = planner.shuffled(tables)
    arrangement = planner.choice(["sheets", "sheets", "stacked", "side by side"])
    if arrangement == "sheets":
        sheets = {}
        for number, table in enumerate(tables, 1):
            if planner.maybe(0.6) and table.name not in sheets:
                sheets[table.name] = table.rows(planner, named_by_sheet=True)
            else:
                sheets[f"Sheet{number}"] = table.rows(planner)
        return sheets
    lines = []
    for table in tables:
        rows = table.rows(planner)
        lines += rows if arrangement == "stacked" else turned(rows)
        lines += [[]] * planner.randint(1, 3)
    return {"Data": lines if arrangement == "stacked" else turned(lines)}


def facts(problem):
    """All that a Problem says, keyed by names in upper case, so that the order of names does not count."""
    sites, customers = problem.sites, problem.customers
    products, rules, found = problem.products or ("",), problem.rules, {}

    def add(what, values, *axes):
        values = np.asarray(values, float)
        values = values.reshape(values.shape + (1,) * (len(axes) - values.ndim))
        for index, value in np.ndenumerate(np.broadcast_to(values, [len(names) for names in axes])):
            names = (names[at].upper() for names, at in zip(axes, index, strict=True))
            found[what, *names] = float(f"{value:.9g}")

    add("cost", problem.costs, sites, customers, products)
    add("capacity", problem.capacities, sites)
    add("fixed cost", problem.fixed_costs, sites)
    add("demand", problem.demands, customers, products)
    add("min throughput", rules.min_throughput or 0, sites)
    add("shortage cost", rules.shortage_costs or np.inf, customers)
    found["must open"] = {sites[at].upper() for at in rules.must_open}
    found["must close"] = {sites[at].upper() for at in rules.must_close}
    found["settings"] = (rules.min_sites, rules.max_sites, rules.single_source)
    if plants := problem.plants:
        names = plants.names
        add("inbound cost", plants.costs, names, sites, products)
        add("plant capacity", plants.capacities, names)
        add("plant fixed cost", plants.fixed_costs, names)
        add("production cost", plants.unit_costs, names, products)
        if plants.product_capacities is not None:
            add("production limit", plants.product_capacities, names, products)
        if plants.direct_costs is not None:
            add("direct cost", plants.direct_costs, names, customers, products)
    return found
