"""Reads xlsx and xlsm workbooks: the values of their sheets, their defined names and their Tables."""

import re
import zipfile
import zlib
from datetime import datetime
from pathlib import Path

from cflp_xl.cells.address import parse_area
from cflp_xl.cells.grid import UNCALCULATED, Area
from cflp_xl.cells.limits import check_cells
from cflp_xl.cells.page import PREFIX
from cflp_xl.files.formats.workbooks import (
    Defined,
    Saved,
    Workbook,
    damage_explained,
    is_read,
    workbook_names,
)
from cflp_xl.files.formats.xlsx_rows import Cells, read_strings, unescaped
from cflp_xl.files.formats.zipped import Element, Package

_LARGE_SHEET_BYTES = 500_000_000  # A smaller sheet is surely within the limit on cells.
_XLSXWRITER = "124519"  # The calcId that it saves.
_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_LITERALS = re.compile(r'"[^"]*"|\[(?![hms]+\])[^\]]*\]|[\\_*].', re.IGNORECASE)
_TABLE_COLUMNS = re.compile(r"([^\[\]]+)\[(?:\[([^\]]*)\](?::\[([^\]]*)\])?|([^\[\]]*))\]")


def read_workbook(path: Path, name: str) -> Workbook:
    """Read the file at `path`, which messages call `name`."""
    with damage_explained(name), zipfile.ZipFile(path) as archive:
        return _Reader(archive, name).read()


def has_results(path: Path) -> bool:
    """Whether the file is a sound xlsx or xlsm with sheets of ours."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("xl/workbook.xml") as part:
            return f' name="{PREFIX}'.encode() in part.read(1 << 20)
    except (zipfile.BadZipFile, zlib.error, KeyError, RuntimeError):
        return False


class _Reader(Package):
    """Reads a workbook from the XML parts of an .xlsx or .xlsm file."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        super().__init__(archive, name)
        self.tables: dict[str, tuple[Area, list[str]]] = {}  # Each Excel Table's body and column names.

    def read(self) -> Workbook:
        """Read the worksheets, with their Excel Tables and the defined names."""
        main = next(
            (part for kind, part in self.links("").values() if kind == "officeDocument"), "xl/workbook.xml"
        )
        book, links = self.elements(main), self.links(main)
        parts = dict(links.values())
        sheets = {
            unescaped(sheet["name"]): links[sheet["id"]][1]
            for sheet in book["sheet"]
            if links.get(sheet["id"], ("",))[0] == "worksheet"
        }
        for name, part in sheets.items():
            self._read_tables(name, part)
        names = self._names(book["definedName"])
        strings = []
        if parts.get("sharedStrings") in self.parts:
            with self.open(parts["sharedStrings"]) as stream:
                strings = read_strings(stream)
        dates = self._date_styles(parts.get("styles", ""))
        epoch = datetime(1904, 1, 1) if _is_set(book["workbookPr"], "date1904") else datetime(1899, 12, 30)
        contents = [Cells(name, strings, dates, epoch) for name in sheets]
        for cells in contents:
            if is_read(cells.name, names):
                self._count_cells(cells.name, sheets[cells.name])
                with self.open(sheets[cells.name]) as stream:
                    cells.read(stream)
        if _zeros_are_placeholders(book["calcPr"], contents):
            for cells in contents:
                for row, column in cells.zeros:
                    cells.rows[row][column] = UNCALCULATED
        return Workbook([Saved(cells.name, cells.rows, cells.merged) for cells in contents], names)

    def _count_cells(self, name: str, part: str) -> None:
        """Refuse a huge sheet before it is read. Counting its cells takes far less time."""
        if self.size(part) > _LARGE_SHEET_BYTES:
            cells = rows = 0
            with self.open(part) as stream:
                while chunk := stream.read(1 << 24):
                    cells, rows = cells + chunk.count(b"</c>"), rows + chunk.count(b"</row>")
            check_cells(name, cells, rows)

    def _date_styles(self, part: str) -> set[str | None]:
        """The styles that show a date. A cost typed as 3.5 may have become the 3rd of May."""
        if part not in self.parts:
            return set()
        styles = self.elements(part)
        dates = set(_DATE_FORMATS)
        for custom in styles["numFmt"]:
            if custom[".."] == "numFmts":
                code = _LITERALS.sub("", custom["formatCode"]).lower()
                is_date = re.fullmatch(r"[^0#?]*[dmyhs][^#?]*", code) and "standard" not in code
                if is_date:
                    dates.add(int(custom["numFmtId"]))
                else:
                    dates.discard(int(custom["numFmtId"]))
        formats = [int(style.get("numFmtId", 0)) for style in styles["xf"] if style[".."] == "cellXfs"]
        return {str(style) for style, number in enumerate(formats) if number in dates}

    def _read_tables(self, sheet: str, part: str) -> None:
        """Note where the body and the columns of each Excel Table on a sheet are."""
        for kind, target in self.links(part).values():
            if kind == "table" and target in self.parts:
                elements = self.elements(target)
                table = elements["table"][0]
                if area := parse_area(table["ref"]):
                    above, below = int(table.get("headerRowCount", 1)), int(table.get("totalsRowCount", 0))
                    body = area._replace(sheet=sheet, top=area.top + above, bottom=area.bottom - below)
                    columns = [unescaped(column["name"]).casefold() for column in elements["tableColumn"]]
                    self.tables[table["displayName"].casefold()] = body, columns

    def _names(self, defined: list[Element]) -> dict[str, Area | None]:
        """The areas of the defined names, and of the Tables' columns, named like sites[capacity]."""
        names = workbook_names(
            Defined(element["name"], self._area(element[""]), "localSheetId" in element)
            for element in defined
        )
        for table, (body, columns) in self.tables.items():
            for at, column in enumerate(columns, body.left):
                names[f"{table}[{column}]"] = body._replace(left=at, right=at)
        return names

    def _area(self, formula: str) -> Area | None:
        """The area of a name's formula, if it is one range of this workbook or a part of a Table."""
        match = _TABLE_COLUMNS.fullmatch(formula if "[" in formula else f"{formula}[]")
        if not match or match[1].casefold() not in self.tables:
            area = parse_area(formula)
            is_function = "(" in formula.partition("'")[0]
            is_in_this_workbook = area and area.sheet and "[" not in area.sheet
            return area if is_in_this_workbook and not is_function else None
        body, columns = self.tables[match[1].casefold()]
        ends = [name.casefold() for name in match.groups()[1:] if name]
        if not ends or ends == ["#data"]:
            return body
        if not set(ends) <= set(columns):
            return None
        return body._replace(
            left=body.left + columns.index(ends[0]), right=body.left + columns.index(ends[-1])
        )


def _zeros_are_placeholders(calculation: list[Element], sheets: list[Cells]) -> bool:
    """Whether the formulas that were saved as 0 have never been calculated.

    XlsxWriter and its like save 0 for every formula, and ask for a calculation on opening. We ask for one too
    when we add results, but the zeros of such a workbook may be true.
    """
    has_our_results = any(sheet.name.startswith(PREFIX) for sheet in sheets)
    if has_our_results and not _is_set(calculation, "calcId", _XLSXWRITER):
        return False
    return _is_set(calculation, "fullCalcOnLoad") and not any(sheet.calculated for sheet in sheets)


def _is_set(elements: list[Element], attribute: str, *values: str) -> bool:
    """Whether any element has the attribute with one of `values`, or else with a true value."""
    return any(element.get(attribute) in (values or ("1", "true")) for element in elements)
