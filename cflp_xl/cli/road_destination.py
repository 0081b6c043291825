"""Where `cflp roads` saves its table: in INPUT, in the file after -o, or in a CSV file beside the inputs."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from cflp_xl.cells.grid import Grid, Source
from cflp_xl.cells.page import Page
from cflp_xl.cells.stamp import UNREAD
from cflp_xl.files import csv_writing, write
from cflp_xl.files.read import load
from cflp_xl.model import InputError
from cflp_xl.reading.dataset import Dataset
from cflp_xl.reading.detection.overrides.road_tables import is_road_table
from cflp_xl.reading.layouts import read_source
from cflp_xl.reading.options import ReadOptions
from cflp_xl.reading.values.road_request import RoadRequest
from cflp_xl.reports.inputs.read_back import copy_inputs
from cflp_xl.reports.inputs.roads import SHEET, fits_a_sheet

_FILE = "road-distances.csv"


class RoadDestination:
    """Saves the table of road distances, and replaces nothing but an earlier such table.

    It is made before the server is asked, so that a bad file name wastes no waiting.
    """

    def __init__(
        self,
        inputs: Sequence[Path],
        output: Path | None,
        source: Source,
        options: ReadOptions,
        request: RoadRequest,
    ) -> None:
        self._inputs, self._options = inputs, replace(options, strict=False)
        self._other_data = replace(source, grids=[grid for grid in source.grids if not is_road_table(grid)])
        self._workbook = inputs[0] if len(inputs) == 1 and write.is_workbook(inputs[0]) else None
        self._earlier_tables = [grid for grid in source.grids if is_road_table(grid)]
        self.target = target = output or self._workbook or self._default_csv(source)
        self.journal = target.with_name(f".{target.name}.cflp-roads")
        self._is_csv = target.suffix.lower() == ".csv"
        if self._is_csv:
            self._check_csv()
        elif target.suffix.lower() in (".xlsx", ".xlsm"):
            self._check_workbook(request)
        else:
            raise InputError(f"{target} must end in .csv, .xlsx or .xlsm.")

    def _default_csv(self, source: Source) -> Path:
        """Choose the CSV file: that of an earlier table, or else a new one beside the inputs.

        It goes outside a folder of workbooks, since a CSV file inside would be read in place of them.
        """
        for path in self._inputs:
            for grid in self._earlier_tables:
                file = path / grid.file if path.is_dir() else path
                if file.name == grid.file and file.suffix.lower() == ".csv":
                    return file
        first = self._inputs[0]
        if not first.is_dir():
            return first.with_name(_FILE)
        if any(grid.file.lower().endswith((".csv", ".tsv")) for grid in source.grids):
            return first / _FILE
        return first.resolve().with_name(f"{first.resolve().name}-{_FILE}")

    def _check_csv(self) -> None:
        """Refuse to overwrite a CSV file that is not an earlier table of road distances."""
        csv_writing.check_target(self.target)
        if self.target.exists() and self.target.stat().st_size:
            with suppress(InputError):
                if any(map(is_road_table, load(self.target).grids)):
                    return
            raise InputError(
                f"{self.target} exists, and was not saved by cflp roads. Choose another name after -o."
            )

    def _check_workbook(self, request: RoadRequest) -> None:
        """Refuse a workbook if the table does not fit on a sheet, or if saving it would lose data."""
        write.check_target(self.target)
        if not fits_a_sheet(request):
            raise InputError(f"A table of so many places does not fit on a sheet. Add -o {_FILE}.")
        if self._workbook and any(grid.tab.casefold() == SHEET.casefold() for grid in self._other_data.grids):
            raise InputError(
                f"{self._workbook} has a sheet {SHEET} of your own, which would be lost. Rename it, or add "
                f"-o {_FILE}."
            )
        if not self._workbook and self._is_read():
            raise InputError(
                f"{self.target} is one of the inputs, and would be lost. Choose another name after -o."
            )

    def _is_read(self) -> bool:
        """Return whether the target is among the inputs, or will be found in a folder that is."""
        target, inputs = self.target.resolve(), [path.resolve() for path in self._inputs]
        is_listed = any(grid.file == target.name for grid in self._other_data.grids)
        return target in inputs or (target.parent in inputs and (self._is_csv or is_listed))

    def save(self, page: Page) -> str:
        """Save the table, and return a message that says where it is and how to solve with it."""
        if self._workbook and self._earlier_tables:
            page = replace(page, name=self._earlier_tables[0].tab)
        digest, fault = self._digest_or_fault(page)
        solve_inputs = list(self._inputs)
        if not self._is_read():
            solve_inputs.append(self.target)
        if self._is_csv:
            csv_writing.write_rows(self.target, page.rows)
        elif self._workbook:
            write.write_pages(self._workbook, [page], self.target, digest)
            solve_inputs = [self.target]
        else:
            data = [] if fault else self._data_pages()
            write.new_workbook(self.target, [*data, page])
            if data:
                solve_inputs = [self.target]
        files = " ".join(f'"{path}"' if " " in str(path) else str(path) for path in solve_inputs)
        where = str(self.target) if self._is_csv else f"{self.target}: {page.name}"
        confirmation = f"Saved in {where}. To use it: cflp solve {files}"
        return f"{confirmation}\nBefore that, mend this: {fault}" if fault else confirmation

    def _digest_or_fault(self, page: Page) -> tuple[str, str]:
        """Read the inputs with this table. Return their digest, and why they cannot be solved, if so."""
        name = page.name if self._workbook and not self._is_csv else self.target.name
        source = replace(self._other_data, grids=[*self._other_data.grids, Grid(name, page.rows)])
        try:
            return read_source(source, self._options).digest, ""
        except InputError as error:
            return UNREAD, str(error)

    def _data_pages(self) -> list[Page]:
        """Return the input data as sheets for a new workbook, or none if it cannot be read yet."""
        with suppress(InputError):
            dataset = read_source(self._other_data, self._options)
            if isinstance(dataset, Dataset):  # The standard tables are solved together with the new file.
                return copy_inputs(dataset, write.fits).pages
        return []
