"""Adds a column or a table to a clean random input. It must change the problem, or a message must name it."""

import random

import pytest

from cflp_xl.cells.grid import Grid, Source
from cflp_xl.model import InputError
from cflp_xl.reading.pipeline import read_tables
from tests.reading.random_layouts import LAYOUTS, RandomInput, facts

HEADERS = ("Insured", "Hazmat", "Zoning", "Surcharge", "Union site", "Freigabe", "Cold chain")
CELLS = ((True, False), ("yes", "no"), ("x", None), (1.0, 0.0), ("red", "amber", "green"), (3.5, 12.0, 40.0))


def some_cells(count, chance):
    """Cells of one kind, of which the first two differ."""
    choices = chance.choice(CELLS)
    return [*choices[:2], *chance.choices(choices, k=count)][:count]


def site_names(problem):
    """As the planner types them: a site with sizes is one place."""
    return list(dict.fromkeys(site.partition(" (")[0] for site in problem.sites))


def a_column_in_a_new_table(problem, chance):
    header, names = chance.choice([("Site", site_names(problem)), ("Customer", problem.customers)])
    names = chance.sample(names, chance.randint(2, len(names)))
    return [
        [header, chance.choice(HEADERS)],
        *map(list, zip(names, some_cells(len(names), chance), strict=True)),
    ]


def a_list_of_pairs(problem, chance):
    pairs = [[site, customer] for site in site_names(problem) for customer in problem.customers]
    return [
        chance.choice([["Site", "Customer"], ["From", "To"]]),
        *chance.sample(pairs, chance.randint(1, 3)),
    ]


def a_matrix_of_words(problem, chance):
    rows = [
        [site, *chance.choices(["red", "green"], k=len(problem.customers))] for site in site_names(problem)
    ]
    return [[chance.choice(HEADERS), *problem.customers], *rows]


def message_about(sheets):
    """All that the reader says against these sheets, and the problem unless it stops."""
    try:
        dataset = read_tables(Source([Grid(name, rows) for name, rows in sheets.items()]))
    except InputError as error:
        return str(error), None
    return "\n".join(dataset.warnings), dataset.problem


def with_a_column(rows, names, header, chance):
    """The sheet with one more column, if it is a single table whose rows each begin with one of `names`."""
    names = {name.upper() for name in names}
    named = [at for at, row in enumerate(rows) if row and str(row[0]).strip().upper() in names]
    is_one_table = len(named) > 1 and named[0] > 0 and named == list(range(named[0], named[-1] + 1))
    if not is_one_table or {*map(type, rows[named[0] - 1][1:])} != {str}:
        return None
    width = max(map(len, rows))
    added = dict(zip([named[0] - 1, *named], [header, *some_cells(len(named), chance)], strict=True))
    return [[*row, *[None] * (width - len(row)), added.get(at)] for at, row in enumerate(rows)]


def is_an_assignment(rows):
    """Whether a list of lanes ends in a column with one 1 for each customer, as an old plan does."""
    lanes = [row for row in rows if row[-1] in (0, 1) and isinstance(row[1], str)]
    return bool(lanes) and sorted(row[1] for row in lanes if row[-1]) == sorted({row[1] for row in lanes})


def check_new_table(example, mutate):
    table = mutate(example.problem, random.Random(f"{example.layout} {example.seed}"))
    message, _ = message_about({**example.sheets, "Added": table})
    assert "Added" in message, f"{example}\n[Added]\n{table}"


def check_new_columns(example):
    """Gives the number of sheets that could take a column."""
    chance, checked = random.Random(f"{example.layout} {example.seed}"), 0
    for name, rows in example.sheets.items():
        for names in (site_names(example.problem), example.problem.customers):
            header = chance.choice(HEADERS)
            if changed := with_a_column(rows, names, header, chance):
                message, _ = message_about({**example.sheets, name: changed})
                assert header in message or is_an_assignment(changed), f"{example}\n{changed}"
                checked += 1
    return checked


def examples(layouts, seeds):
    return [RandomInput(layout, seed) for layout in layouts for seed in range(seeds)]


FEW_AND_MANY = pytest.mark.parametrize(
    ("layouts", "seeds"),
    [pytest.param([*LAYOUTS][::3], 1, id="few"), pytest.param(LAYOUTS, 3, id="many", marks=pytest.mark.slow)],
)


@FEW_AND_MANY
@pytest.mark.parametrize("mutate", [a_column_in_a_new_table, a_list_of_pairs, a_matrix_of_words])
def test_a_new_table_is_named_in_a_message(mutate, layouts, seeds):
    for example in examples(layouts, seeds):
        check_new_table(example, mutate)


@FEW_AND_MANY
def test_a_new_column_is_named_in_a_message(layouts, seeds):
    assert sum(map(check_new_columns, examples(layouts, seeds))) > 0


@FEW_AND_MANY
def test_a_new_table_that_we_know_changes_just_what_it_says(layouts, seeds):
    for example in examples(layouts, seeds):
        problem = example.problem
        if problem.rules.shortage_costs:
            continue
        costs = {customer: 100.0 + at for at, customer in enumerate(problem.customers)}
        table = [["Customer", "Shortage cost"], *map(list, costs.items())]
        message, changed = message_about({**example.sheets, "Added": table})
        assert message == "", str(example)
        expected = facts(problem) | {("shortage cost", name.upper()): cost for name, cost in costs.items()}
        assert facts(changed) == expected, str(example)
