"""Saves the model of any input as an .lp or .mps file, for another solver."""

from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from cflp_xl.files.read import NetworkSource, read_as_network
from cflp_xl.files.saving.atomic import replace_file
from cflp_xl.files.saving.new_file import check_new_file
from cflp_xl.model import InputError, Reporter
from cflp_xl.model.network import Network
from cflp_xl.solvers.general.export import NamedProgram, named_program
from cflp_xl.solvers.highs.library import write_model

_ENDINGS = (".lp", ".mps")


def export(source: NetworkSource, output: str | PathLike[str], **options: Any) -> Path:
    """Save the mixed-integer program of any input for another solver, and return the path.

    Args:
        source: A `Problem`, a `Network`, or the files of either, as for `read`.
        output: A new file that ends in .lp or .mps. Nothing is overwritten.
        **options: How the files are read, as for `read`.
    """
    path = Path(output)
    check_target(path)
    network = read_as_network(source, **options)
    save_model(network, path, network.settings.time_limit)
    return path


def check_target(path: Path) -> None:
    """Raise the error that saving a model to `path` would raise."""
    if path.suffix.lower() not in _ENDINGS:
        raise InputError(f"{path} must end in .lp or .mps, such as model.lp.")
    check_new_file(path)


def save_model(
    network: Network, path: Path, time_limit: float, progress: Reporter | None = None
) -> NamedProgram:
    """Save a network's program, and return it. `time_limit` is for an objective such as the fewest sites."""
    program = named_program(network, time_limit, progress)
    with TemporaryDirectory() as folder:  # HiGHS takes the format from the name, and cannot save atomically.
        draft = Path(folder, f"model{path.suffix.lower()}")
        write_model(
            program.model, draft, program.column_names, program.row_names, negated=program.maximises_profit
        )
        replace_file(path, draft.read_bytes(), alternative="choose another place")
    return program
