"""Writes the reference pages that come from the code: the standard tables, and the model's equations.

Run `python -m docs.generate` after changing the schema or a builder's docstring. A test fails until then.
"""

import inspect
import math
import textwrap
from pathlib import Path

from cflp_xl.model.network import schema
from cflp_xl.model.network.schema import Column, Kind, TableSchema, spelling
from cflp_xl.solvers.general.formulation import variables
from cflp_xl.solvers.general.formulation.builders import BUILDERS

_MOST_SYNONYMS, _SAMPLE_OF_SYNONYMS = 8, 5
_NOTICE = "<!-- Made by python -m docs.generate. Edit the code that it comes from, and not this page. -->"

_TABLES_INTRODUCTION = """\
# The standard tables

This page lists every table, column and setting. [The tutorial](../tutorials/standard-tables.md) builds an
example, and [Keys and meanings](keys-and-meanings.md) gives the exact rules.

Letter case, spacing and units in brackets do not matter in a name or a header. Key columns are in **bold**. A
default applies where no row gives a value. A number may not be negative unless its line says so."""

_EQUATIONS_INTRODUCTION = """\
# The equations of the general model

The general engine states [the standard tables](standard-tables.md) as a mixed-integer linear programme. This
page lists its constraints, one feature at a time. [Concepts](../explanation/concepts.md) has a simpler model
to begin with.

The programme minimises the sum of all the terms marked `cost`, each discounted for its period. A capitalised
name such as `Capacity` is a column of the tables. `amount` is what one unit of a product counts in the row's
`Unit`, and it is 1 by default. "x = 0 unless y = 1" stands for `x <= (an upper bound on x) * y`."""


def standard_tables_page() -> str:
    """The page that lists every table and column of the schema."""
    tables = (*schema.TABLES, schema.SETTINGS)
    overview = [
        (f"[{table.name}](#{table.name.lower().replace(' ', '-')})", table.help, _yes_if(table.required))
        for table in tables
    ]
    parts = [_NOTICE, _TABLES_INTRODUCTION, _markdown_table(("Table", "Holds", "Needed"), overview)]
    for table in tables:
        parts += _table_section(table)
    return "\n\n".join(parts) + "\n"


def _yes_if(condition: bool) -> str:
    return "yes" if condition else ""


def _table_section(table: TableSchema) -> list[str]:
    """The heading, the description and the columns of one table."""
    description = table.help
    if table.synonyms:
        description += f" Other names for this table: {', '.join(table.synonyms)}."
    rows = [
        (
            f"**{column.header}**" if column in table.keys else column.header,
            _meaning(column),
            _default(column),
            _other_headers(column),
        )
        for column in table.columns
    ]
    first_header = "Setting" if table is schema.SETTINGS else "Column"
    headers = (first_header, "Meaning", "Default", "Other headers")
    return [f"## {table.name}", description, _markdown_table(headers, rows)]


def _meaning(column: Column) -> str:
    """A column's help, followed by what its cells may hold."""
    sentences = [column.help]
    if column.choices:
        sentences.append(f"Choices: {', '.join(f'`{word}`' for word in column.choices)}.")
    if column.whole:
        sentences.append("It is a whole number.")
    if column.highest == 1:
        sentences.append("It is a share, such as 0.1 or 10%.")
    if column.lowest < 0:
        sentences.append("It may be negative.")
    if column.required:
        sentences.append("Every row needs it.")
    return " ".join(sentences)


def _other_headers(column: Column) -> str:
    """A column's synonyms. A long list is made of combinations, so an even sample of it stands for all."""
    synonyms = [name for name in column.synonyms if spelling(name) != spelling(column.header)]
    if len(synonyms) <= _MOST_SYNONYMS:
        return ", ".join(synonyms)
    step = math.ceil(len(synonyms) / _SAMPLE_OF_SYNONYMS)
    return ", ".join(synonyms[::step]) + " and the like"


def _default(column: Column) -> str:
    if column.kind is not Kind.NUMBER or column.required or math.isnan(column.default):
        return ""
    return "unlimited" if math.isinf(column.default) else f"{column.default:g}"


def _markdown_table(headers: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (headers, *rows)]
    lines.insert(1, "|" + "---|" * len(headers))
    return "\n".join(lines)


def equations_page() -> str:
    """The page that shows each builder's docstring, in the order in which the model is built."""
    _, symbols, *definitions = str(inspect.getdoc(variables)).split("\n\n")
    parts = [_NOTICE, _EQUATIONS_INTRODUCTION, "## Variables", _code_block(symbols), *definitions]
    for builder in BUILDERS:
        title = builder.__name__.replace("_", " ").capitalize()
        summary, equations, *remarks = str(inspect.getdoc(builder)).split("\n\n")
        parts += [f"## {title}", summary, _code_block(equations), *remarks]
    return "\n\n".join(parts) + "\n"


def _code_block(lines: str) -> str:
    """Lines indented by four spaces, whatever indentation Python has left in their docstring."""
    return textwrap.indent(textwrap.dedent(lines), "    ")


PAGES = {
    Path(__file__).parent / "reference/standard-tables.md": standard_tables_page,
    Path(__file__).parent / "reference/equations.md": equations_page,
}

if __name__ == "__main__":
    for path, make_page in PAGES.items():
        path.write_text(make_page(), encoding="utf-8", newline="\n")
