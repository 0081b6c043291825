"""Where a subcommand's sheets are saved: into INPUT, into the file after -o, or nowhere."""

import hashlib
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from cflp_xl.cells.page import CORRECTABLE_SHEETS, Page
from cflp_xl.cli.terminal import warn
from cflp_xl.files import write
from cflp_xl.files.formats import kinds
from cflp_xl.model import InputError
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import Dataset, GreenfieldDataset
from cflp_xl.reading.standard.dataset import AnyDataset
from cflp_xl.reports.inputs.reading import reading_pages


class Destination:
    """Saves a command's sheets. It is made before the inputs are read, so a bad -o wastes no solve."""

    def __init__(self, inputs: Sequence[Path], output: Path | None) -> None:
        self._workbook = inputs[0] if len(inputs) == 1 and write.is_workbook(inputs[0]) else None
        self._target = output or self._workbook
        self._input_workbooks = [path for path in inputs if path.suffix.lower() in kinds.WORKBOOKS]
        self._fingerprint_as_read = self._workbook and _fingerprint(self._workbook)
        if output:
            with suppress(write.WriteError):  # That may pass by the time of saving.
                write.check_target(output)
            overwritten = (
                path for path in inputs if path.exists() and output.exists() and output.samefile(path)
            )
            if not self._workbook and any(overwritten):
                raise InputError(
                    f"{output} is one of the inputs, and would be lost. Choose another name after -o."
                )

    def forewarn(self) -> None:
        """Warn if the target cannot be written now. During a long solve there is time to close it."""
        try:
            if self._target:
                write.check_target(self._target)
        except write.WriteError:
            warn(f"{self._target} cannot be written at present. Saving will be tried after the solve.")

    def save(self, pages: list[Page], dataset: AnyDataset, inputs: str = "") -> str | None:
        """Save the result `pages`, and return a line that says what was saved or why nothing was.

        `inputs` is the digest of the data, by which results that are out of date are recognised later.
        """
        if not self._target:
            return _how_to_get_sheets(self._input_workbooks)
        with _uninterrupted():
            if not self._workbook:
                written = _new_workbook(self._target, pages, dataset)
            elif _fingerprint(self._workbook) == self._fingerprint_as_read:
                written = write.write_pages(self._workbook, pages, self._target, inputs)
            else:
                raise write.WriteError(
                    f"{self._workbook} changed during the solve, so this result is for its earlier data and "
                    "was not saved. Solve it again."
                )
        return f"Saved in {self._target}: {', '.join(written)}."

    def withdraw(self, pages: list[Page], inputs: str = "") -> None:
        """Put a failure's pages in place of old results. A workbook that has none is not touched."""
        if not self._target or not write.is_workbook(self._target):
            return
        try:
            with suppress(InputError):  # It cannot be opened, and the error just shown says why.
                if written := write.write_pages(
                    self._target, [replace(page, if_present=True) for page in pages], inputs=inputs
                ):
                    warn(f"Rewritten in {self._target}, to show this failure: {', '.join(written)}.")
        except OSError as error:
            warn(f"The results in {self._target} are from an earlier run. {error}")


def _how_to_get_sheets(workbooks: Sequence[Path]) -> str | None:
    """Explain why these input workbooks got no result sheets. None if there are no such workbooks."""
    if not workbooks:
        return None
    return (
        f"Nothing was written into {join_names(path.name for path in workbooks)}: results go only into an "
        "xlsx or xlsm that is given alone. For sheets of results, add -o results.xlsx."
    )


def _new_workbook(target: Path, results: list[Page], dataset: AnyDataset) -> list[str]:
    """Write a workbook with the results and the input data, so that it can be changed and solved again.

    Returns the names of the sheets written.
    """
    from cflp_xl.reports.inputs.read_back import copy_inputs
    from cflp_xl.reports.studies.greenfield_inputs import as_workbook

    if isinstance(dataset, GreenfieldDataset):
        return write.new_workbook(target, as_workbook(results, dataset), dataset.digest)
    if isinstance(dataset, Dataset):
        copy = copy_inputs(dataset, write.fits)
    else:
        from cflp_xl.reports.inputs.network_copy import copy_network

        copy = copy_network(dataset, write.fits)
    if copy.fault:
        warn(copy.fault)
    pages = [page for page in results if page.name not in CORRECTABLE_SHEETS]
    if copy.reading.entries or copy.reading.warnings:
        pages += reading_pages(copy.reading)
    return write.new_workbook(target, [*pages, *copy.pages], copy.digest)


def _fingerprint(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C within the block, so that a second one does not lose the plan that the first kept."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous_handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous_handler)
