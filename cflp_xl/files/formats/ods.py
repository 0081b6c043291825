"""Reads OpenDocument spreadsheets, as LibreOffice saves them."""

import re
import zipfile
from pathlib import Path

from cflp_xl.cells.address import parse_area
from cflp_xl.cells.grid import UNCALCULATED, Area, Cell, CellError
from cflp_xl.files.formats.calamine import Survey, read_values
from cflp_xl.files.formats.text import ERROR
from cflp_xl.files.formats.workbooks import Defined, Workbook, damage_explained, workbook_names
from cflp_xl.files.formats.zipped import Package, parse

_SHEET = r"\$?(?:'((?:[^']|'')+)'|([^.'#]+))"
_RANGE = re.compile(rf"{_SHEET}\.([$\w]+)(?::(?:{_SHEET})?\.([$\w]+))?")
_CELLS = ("table:table-cell", "table:covered-table-cell")
_VALUES = tuple(f"office:{kind}value" for kind in ("", "date-", "time-", "boolean-", "string-"))
_TYPES = ("calcext:value-type", "office:value-type")
_LINKED = re.compile("'.*'#")  # Begins the name of a hidden copy of another file's sheet.


def read_workbook(path: Path, name: str) -> Workbook:
    """Read the file at `path`, which messages call `name`."""
    with damage_explained(name), zipfile.ZipFile(path) as archive:
        package, content = Package(archive, name), _Content()
        with package.open("content.xml") as stream:
            parse(stream, content.start, content.end, content.text)
        generators = package.elements("meta.xml")["generator"] if "meta.xml" in package.parts else []
    # Programs that cannot calculate may save 0 for every formula.
    if not content.calculated and not any("Office" in generator[""] for generator in generators):
        for survey, area in content.zeros:
            survey.missed.append((area, UNCALCULATED))
    surveys = [survey for survey in content.surveys if survey.name and not _LINKED.match(survey.name)]
    return read_values(path, name, surveys, workbook_names(content.defined))


class _Content:
    """Surveys the sheets as their XML streams by. One element may stand for many equal rows or cells."""

    def __init__(self) -> None:
        self.surveys: list[Survey] = []
        self.defined: list[Defined] = []
        self.zeros: list[tuple[Survey, Area]] = []  # Formulas saved with the value 0.
        self.calculated = False  # Whether any other formula has a value.
        self._in_sheet = False
        self._top = self._bottom = self._right = 0
        self._cell: dict[str, str] = {}
        self._within: list[str] = []  # The open elements, from the cell inwards.
        self._paragraphs: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Handle an opening XML tag: of a sheet, a row, a cell, a cell's text or a defined name."""
        if self._within:
            if tag == "text:p" and len(self._within) == 1:
                self._paragraphs.append("")
            self._within.append(tag)
        elif tag in _CELLS:
            self._cell, self._within, self._paragraphs = attributes, [tag], []
        elif tag == "table:table-row":
            self._top, self._right = self._bottom + 1, 0
            self._bottom += int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            self.surveys.append(Survey(attributes.get("table:name", "")))
            self._in_sheet, self._bottom = True, 0
        elif tag in ("table:named-range", "table:named-expression"):
            area = _area(attributes.get("table:cell-range-address", ""))
            self.defined.append(Defined(attributes["table:name"], area, self._in_sheet))

    def text(self, data: str) -> None:
        if self._within[1:2] == ["text:p"]:  # Not a comment's, nor a picture's.
            self._paragraphs[-1] += data

    def end(self, tag: str) -> None:
        if self._within:
            self._within.pop()
            if not self._within:
                self._note_cell(self._cell, self.surveys[-1])
        elif tag == "table:table":
            self._in_sheet = False

    def _note_cell(self, cell: dict[str, str], survey: Survey) -> None:
        """Record the size, the merge and any misread value of the cell whose element has just ended."""
        top, left = self._top, self._right + 1
        self._right += int(cell.get("table:number-columns-repeated", 1))
        has_formula = "table:formula" in cell
        has_value = any(key in cell for key in _VALUES)
        if not (self._paragraphs or has_formula or has_value):
            return
        survey.bottom, survey.right = self._bottom, max(survey.right, self._right)
        if "table:number-rows-spanned" in cell or "table:number-columns-spanned" in cell:
            down, across = (int(cell.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns"))
            survey.merged.append(Area("", top, left, top + down - 1, left + across - 1))
        if has_value and not has_formula and "error" not in map(cell.get, _TYPES):
            return
        area = Area("", top, left, self._bottom, self._right)
        if (value := self._missed(cell, has_formula, has_value)) is not None:
            survey.missed.append((area, value))
        elif has_formula and float(cell.get("office:value", 1)) == 0:
            self.zeros.append((survey, area))
        else:
            self.calculated |= has_formula

    def _missed(self, cell: dict[str, str], has_formula: bool, has_value: bool) -> Cell:
        """The cell's value, where calamine would give a blank or a 0 for it."""
        shown = "\n".join(self._paragraphs).strip()
        kinds = [cell.get(key) for key in _TYPES]
        if "error" in kinds or (has_formula and ERROR.fullmatch(shown)):
            return CellError(shown or "#ERROR!")
        if has_value or ("string" in kinds and self._paragraphs):
            return None
        return (shown or None) if self._paragraphs else UNCALCULATED


def _area(address: str) -> Area | None:
    """The area of an address such as $'My data'.$B$2:.$I$7, if it is one rectangle of one sheet."""
    if not (match := _RANGE.fullmatch(address)):
        return None
    sheet, other = ((match[at] or "").replace("''", "'") or match[at + 1] for at in (1, 4))
    area = parse_area(f"{match[3]}:{match[6] or match[3]}")
    return area._replace(sheet=sheet) if area and other in (None, sheet) else None
