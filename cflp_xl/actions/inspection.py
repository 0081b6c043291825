"""The action of `cflp inspect`: shows how the input is read, and what would stop a solve."""

from collections.abc import Callable

from cflp_xl.cells.page import Outcome
from cflp_xl.model.wording import counted, join_names
from cflp_xl.reading.dataset import Reading, ReadingError
from cflp_xl.reading.standard.dataset import AnyDataset, NetworkDataset
from cflp_xl.reports.inputs.places import places_data, places_text
from cflp_xl.reports.inputs.reading import reading_data, reading_text


def inspect(read: Callable[[], AnyDataset]) -> Outcome:
    """Call `read`, and describe how it interpreted the input. Nothing is solved.

    The outcome's `data` has the `reading`, the `places`, the `warnings`, and the `faults` that would stop a
    solve.
    """
    try:
        dataset = read()
        reading, faults, verdict = dataset.reading or Reading(), [], f"Ready to solve: {_size(dataset)}."
    except ReadingError as error:
        reading, faults, verdict = error.reading, str(error).splitlines(), "A solve would stop here:"
    warnings = "\n".join(f"Warning: {warning}" for warning in reading.warnings)
    tables = reading_text(reading), places_text(reading.places or ())
    text = "\n\n".join(filter(None, [*tables, warnings, "\n".join([verdict, *faults])]))
    data = {"reading": reading_data(reading), "warnings": list(reading.warnings), "faults": faults}
    data["places"] = places_data(reading.places or ())
    return Outcome([], verdict, text, data)


def _size(dataset: AnyDataset) -> str:
    """Return the problem's size in words, such as "4 sites and 20 customers"."""
    if isinstance(dataset, NetworkDataset):
        return dataset.network.size
    problem = dataset.problem
    names = {
        "plant": problem.plant_names,
        "site": problem.sites,
        "customer": problem.customers,
        "product": problem.products,
    }
    return join_names(counted(len(listed), noun) for noun, listed in names.items() if listed)
