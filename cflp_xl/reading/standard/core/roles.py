"""The roles that a range can be given, as they are typed after --use or under "Use as".

ignore
Lanes                                     a table with a header row
Shipments; ignore others                  the same, without the columns that the schema lacks
Lanes: Unit cost                          a column, or a matrix whose labels are keys
Lanes: Unit cost; rows To; columns From   the same, saying which keys the labels are
Lanes: Unit cost; Product=Paint           the same, with one value for another column
Lanes: Unit cost; add                     its values are added to those that the table has already
Demand: Demand; only negative             just its numbers below 0, without their sign. Or "only positive".
Lanes; to facilities                      a To that is a customer too means the facility. Or "to customers".
"""

import re
from dataclasses import dataclass, field

from cflp_xl.model import InputError
from cflp_xl.model.network import schema
from cflp_xl.model.network.faults import likely_match
from cflp_xl.model.network.schema import Column, Kind, TableSchema
from cflp_xl.model.wording import join_names
from cflp_xl.reading.lines import IGNORE

IGNORE_OTHERS = "ignore others"
ADD = "add"
TO_FACILITIES, TO_CUSTOMERS = "to facilities", "to customers"
_SIGNS = {"only positive": 1, "only negative": -1}
ALL_TABLES = (*schema.TABLES, schema.SETTINGS)

_LABELS = re.compile(r"(rows?|columns?)\b\s*(?:are\b|[:=])?(.+)", re.IGNORECASE)
_CONSTANT = re.compile(r"([^:=]+)[:=](.+)")


@dataclass
class Role:
    """What a range is read as. With no `table`, it is ignored.

    Attributes:
        table: The standard table that it feeds.
        column: The column that its cells hold. None if it is a whole table with a header row.
        labels: For "rows" and "columns", the keys that the planner says their labels are.
        constants: A value for all its rows, by standard header.
        ignores_others: Whether a table's unknown columns are left out, and are no faults.
        adds: Whether its values are added to those of other rows with the same keys.
        sign: 1 or -1 if only the numbers of that sign are read. 0 if all are.
        leads_to: TO_FACILITIES or TO_CUSTOMERS, if the planner says what a name that is both means as a To.
    """

    table: TableSchema | None = None
    column: Column | None = None
    labels: dict[str, list[str]] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    ignores_others: bool = False
    adds: bool = False
    sign: int = 0
    leads_to: str | None = None

    @property
    def gives_keys(self) -> bool:
        """Whether its cells are names that say what rows are about, and not values."""
        if self.table is None or self.column is None:
            return False
        return self.column in self.table.keys or self.column.kind is Kind.KEY


def role_name(table: TableSchema, header: str) -> str:
    """The role of one column, such as "Lanes: Unit cost"."""
    return f"{table.name}: {header}"


def all_roles() -> tuple[str, ...]:
    """The roles that the drop-down on the Reading offers."""
    columns = [role_name(table, column.header) for table in ALL_TABLES for column in table.columns]
    return (IGNORE, *(table.name for table in ALL_TABLES), f"Shipments; {IGNORE_OTHERS}", *columns)


def parse_role(text: str, source: str) -> Role:
    """The role that `text` spells. An InputError names `source`, the cell or flag where it was typed."""
    head, *clauses = (piece.strip() for piece in text.split(";"))
    if head.casefold() == IGNORE:
        return Role()
    table_name, _, header = head.partition(":")
    table = schema.find_table(table_name)
    if table is None:
        raise InputError(f'{source}: there is no standard table "{table_name}". {_advice_on_role(head)}')
    role = Role(table, _column(table, header, source) if header.strip() else None)
    holds_numbers = role.column is not None and role.column.kind is Kind.NUMBER
    for clause in filter(None, clauses):
        words = " ".join(clause.casefold().split())
        if words == IGNORE_OTHERS and role.column is None:
            role.ignores_others = True
        elif words == ADD and holds_numbers:
            role.adds = True
        elif words in _SIGNS and holds_numbers:
            role.sign = _SIGNS[words]
        elif words in (TO_FACILITIES, TO_CUSTOMERS) and table is schema.LANES:
            role.leads_to = words
        elif (labels := _LABELS.fullmatch(clause)) and role.column and not _is_constant(table, clause):
            direction = "rows" if labels[1].casefold().startswith("row") else "columns"
            role.labels[direction] = [_column(table, key, source).header for key in labels[2].split(",")]
        elif constant := _CONSTANT.fullmatch(clause):
            role.constants[_column(table, constant[1], source).header] = constant[2].strip()
        else:
            example = '"rows From", "columns To"' if role.column else f'"{IGNORE_OTHERS}"'
            raise InputError(
                f'{source}: "{clause}" is not understood. After a semicolon, type the like of {example} or '
                '"Product=Paint".'
            )
    named = [*role.constants, *(key for keys in role.labels.values() for key in keys)]
    named += [role.column.header] if role.column else []
    if repeated := [header for header in named if named.count(header) > 1]:
        raise InputError(f"{source} names {repeated[0]} twice. Name each column once.")
    return role


def _is_constant(table: TableSchema, clause: str) -> bool:
    """Whether the clause sets a column, as "Column=Rate" does in Scenarios."""
    constant = _CONSTANT.fullmatch(clause)
    return bool(constant and table.find(constant[1]))


def _column(table: TableSchema, header: str, source: str) -> Column:
    column = table.find(header)
    if column is None:
        headers = [column.header for column in table.columns]
        match = likely_match(header.strip(), headers)
        cure = f"Did you mean {match}?" if match else f"It has {join_names(headers, len(headers))}."
        raise InputError(f'{source}: {table.name} has no column "{header.strip()}". {cure}')
    return column


def _advice_on_role(text: str) -> str:
    with_column = [role_name(table, column.header) for table in ALL_TABLES if (column := table.find(text))]
    if match := likely_match(text, all_roles()) if not with_column else None:
        return f'Did you mean "{match}"?'
    examples = " or ".join(f'"{role}"' for role in with_column[:3] or ["Lanes: Unit cost"])
    return f'Type a table such as "Lanes", a table and its column such as {examples}, or "{IGNORE}".'
