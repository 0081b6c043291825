"""What a caller can tell the reader."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """The first four are ranges, such as "Sheet1!B2:I7", or workbook names. They overrule the search.

    `capacity` is given to every site, as OR-Library's capa, capb and capc need. `whole_demand` says that
    a cost covers all of a customer's demand and not one unit. `decimal`, "point" or "comma", settles text
    such as 1.234 where the other numbers do not.
    """

    costs: str | None = None
    capacities: str | None = None
    demands: str | None = None
    fixed_costs: str | None = None
    capacity: float | None = None
    whole_demand: bool = False
    decimal: str | None = None
