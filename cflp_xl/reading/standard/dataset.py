"""The result of reading the standard tables."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from cflp_xl.model.scenario import Scenario
from cflp_xl.reading.dataset import Dataset, Reading

if TYPE_CHECKING:
    from cflp_xl.model.network import Network


@dataclass(frozen=True)
class NetworkDataset:
    """A network, with what the reader has to say about it.

    Attributes:
        network: The validated tables, and all the settings.
        notes: What was read from where, and what was assumed. They include the network's own.
        warnings: What may have been misread. They include the network's own.
        method, time_limit: Those of the network's settings, unless a flag has replaced them.
        reading: What each table and column was read as. None if the network was not read from cells.
        digest: A checksum of the inputs, by which a result sheet is known to be out of date.
        scenarios: Those of a table of percentages, as the other layouts have it. They close facilities by
            position. The standard table of scenarios is in the network.
        scenario_fault: What is wrong with that table. It stops only the studies that need it.
    """

    network: "Network"
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    method: str = "auto"
    time_limit: float = 10.0
    reading: Reading | None = field(default=None, repr=False)
    digest: str = ""
    scenarios: tuple[Scenario, ...] = ()
    scenario_fault: str = ""


AnyDataset: TypeAlias = Dataset | NetworkDataset
