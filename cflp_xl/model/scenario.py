"""A named change to a problem."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scenario:
    """A named change to a problem. Changes are in percent: 10 is a tenth more, and -100 leaves nothing.

    Attributes:
        name: What the results call it.
        demand: The change in every demand.
        transport: The change in the freight on every leg. Handling and production costs stay as they are.
        fixed_cost: The change in the fixed cost of every site and plant.
        capacity: The change in the capacity of every site and plant.
        closed: The indices of the sites that must stay closed.
        closed_plants: The indices of the plants that must stay closed.
    """

    name: str
    demand: float = 0.0
    transport: float = 0.0
    fixed_cost: float = 0.0
    capacity: float = 0.0
    closed: tuple[int, ...] = ()
    closed_plants: tuple[int, ...] = ()
