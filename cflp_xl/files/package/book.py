"""Edits the workbook part of a package: its list of sheets, its defined names, and its calculation."""

import re
from collections.abc import Sequence
from io import BytesIO
from zipfile import ZipFile

from cflp_xl.cells.address import area_name
from cflp_xl.cells.grid import Area
from cflp_xl.cells.page import PREFIX, Page
from cflp_xl.cells.printing import print_setup
from cflp_xl.cells.stamp import new_title
from cflp_xl.files.package import styles, worksheet
from cflp_xl.files.package.archive import Archive
from cflp_xl.files.package.dependents import drop_stale_values, mentions
from cflp_xl.files.package.markup import (
    MAIN,
    OFFICE_TYPE,
    PACKAGE,
    RELATIONSHIP_ID,
    RELATIONSHIPS,
    Element,
    child,
    fragment,
)
from cflp_xl.files.package.printing import print_names
from cflp_xl.files.package.titles import read_titles, write_title
from cflp_xl.model import InputError

_CONTENT_TYPE = f"{OFFICE_TYPE}.spreadsheetml.{{}}+xml"
_LONGEST_SHEET_NAME = 31
_MACRO_WORKBOOK_TYPE = "application/vnd.ms-excel.sheet.macroEnabled.main+xml"
# The elements that the schema puts after calcPr, the settings for calculation.
_AFTER_CALC_PR = (
    *("oleSize", "customWorkbookViews", "pivotCaches", "smartTagPr", "smartTagTypes", "webPublishing"),
    *("fileRecoveryPr", "webPublishObjects", "extLst"),
)


def blank_archive() -> Archive:
    """Return the package of a workbook that has no sheets yet."""
    content = BytesIO()
    with ZipFile(content, "w") as package:
        package.writestr(
            "[Content_Types].xml",
            f'<Types xmlns="{PACKAGE}/content-types"><Default Extension="xml" ContentType="application/xml"/>'
            '<Default Extension="rels" '
            'ContentType="application/vnd.openxmlformats-package.relationships+xml"/></Types>',
        )
    archive = Archive(ZipFile(content))
    book = f'<workbook xmlns="{MAIN}" xmlns:r="{RELATIONSHIPS}"><sheets/></workbook>'
    archive.add("", "officeDocument", "xl/workbook.xml", _CONTENT_TYPE.format("sheet.main"), book.encode())
    return archive


class Book:
    """A workbook into which pages are put. Every change goes to the archive that it was made from."""

    def __init__(self, archive: Archive) -> None:
        part = archive.linked("", "officeDocument")
        if (
            part is None
            or not part.lower().endswith(".xml")
            or archive.tree(part).tag != f"{{{MAIN}}}workbook"
        ):
            raise InputError(
                "Results can be added only to an ordinary Excel workbook, and this is another kind, such as "
                "Strict Open XML. In Excel, choose Save As > Excel Workbook (.xlsx)."
            )
        self._archive, self._part, self._root = archive, part, archive.edit(part)
        self._sheets = self._root.find("{*}sheets")

    def has(self, name: str) -> bool:
        """Tell whether the workbook has a sheet of that name, in either case."""
        return self._sheet_entry(name) is not None

    def put(self, pages: Sequence[Page]) -> None:
        """Replace the contents of the sheet of each page's name, or add the page as a new last sheet."""
        archive, is_new_workbook = self._archive, len(self._sheets) == 0
        self._check_replaceable(pages)
        recalculate = self._forget_old_results(pages)
        child(child(self._root, "bookViews", followers=["sheets"]), "workbookView")  # Sheets' views need one.
        cell_styles = styles.Styles(archive.edit(self._styles_part()))
        for page in pages:
            entry = self._sheet_entry(page.name)
            if entry is None:
                entry = self._add_sheet(page.name)
            entry.attrib.pop("state", None)  # A hidden sheet is shown again.
            select = is_new_workbook and page is pages[0]
            worksheet.replace_sheet(archive, self._sheet_part(entry), page, cell_styles, select=select)
            for name, box in page.names.items():
                self._define(name, area_name(Area(page.name, *box), absolute=True))
            sheet_index = self._sheets.findall("{*}sheet").index(entry)
            for name, reference in print_names(page.name, print_setup(page)).items():
                self._define(name, reference, local_sheet_id=str(sheet_index))
        # Excel calls a workbook damaged if its chain of formulas lists one that is gone.
        self._unlink("calcChain")
        if recalculate:  # Only then: on a computer without Python it costs CFLP_ formulas their values.
            child(self._root, "calcPr", _AFTER_CALC_PR).set("fullCalcOnLoad", "1")

    def mark_outdated(self, inputs: str, skip: Sequence[Page]) -> bool:
        """Mark the titles of result sheets made from other inputs, and unmark the rest.

        Args:
            inputs: The digest of the inputs as they are now.
            skip: The pages that are about to be written, whose sheets need no mark.

        Returns:
            Whether any title has changed.
        """
        archive, changed = self._archive, False
        strings = archive.linked(self._part, "sharedStrings")
        for name, part in self._other_parts(skip).items():
            if not name.startswith(PREFIX):
                continue
            if title := new_title(*read_titles(archive, part, strings), inputs):
                write_title(archive, part, title, styles.Styles(archive.edit(self._styles_part())))
                changed = True
        return changed

    def allow_macros(self, allowed: bool) -> None:
        """Make the workbook an .xlsm, or else an .xlsx, which loses its macros.

        Excel refuses a file whose ending disagrees with its content.
        """
        self._archive.set_type(
            self._part, _MACRO_WORKBOOK_TYPE if allowed else _CONTENT_TYPE.format("sheet.main")
        )
        if not allowed:
            self._unlink("vbaProject")

    def _unlink(self, kind: str) -> None:
        """Remove the workbook's parts of one kind."""
        for link in self._archive.links(self._part):
            if link.kind == kind:
                self._archive.unlink(self._part, link.id)

    def _sheet_entry(self, name: str) -> Element | None:
        """Return a sheet's element in the workbook's list of sheets, or None."""
        return next((entry for entry in self._sheets if entry.get("name", "").lower() == name.lower()), None)

    def _worksheets(self) -> dict[str, str]:
        """Return each worksheet's part, by the id of its relationship. Chart sheets are left out."""
        links = self._archive.links(self._part)
        return {link.id: link.part for link in links if link.kind == "worksheet" and link.part}

    def _sheet_part(self, entry: Element) -> str:
        if entry.get(RELATIONSHIP_ID) not in self._worksheets():
            raise InputError(
                f"The sheet {entry.get('name')} is not a worksheet, and results need its name. Rename it."
            )
        return self._worksheets()[entry.get(RELATIONSHIP_ID)]

    def _replaced_parts(self, pages: Sequence[Page]) -> dict[str, str]:
        """Return the part of each sheet that one of `pages` replaces, by the page's name."""
        return {
            page.name: self._sheet_part(self._sheet_entry(page.name)) for page in pages if self.has(page.name)
        }

    def _check_replaceable(self, pages: Sequence[Page]) -> None:
        """Raise an InputError if clearing a sheet would break a PivotTable, or a Table that is in use."""
        archive, replaced = self._archive, self._replaced_parts(pages)
        # The parts that can refer to a Table: the workbook's names, other sheets, and PivotTables' caches.
        referrers = [
            self._part,
            *(part for part in self._worksheets().values() if part not in replaced.values()),
        ]
        referrers += [
            link.part for link in archive.links(self._part) if link.kind.endswith("Definition") and link.part
        ]
        for name, part in replaced.items():
            for link in archive.links(part):
                if link.kind in ("pivotTable", "slicer"):
                    raise InputError(
                        f"The sheet {name} holds a PivotTable or a slicer, and solving replaces that sheet. "
                        "Move it to a sheet of your own."
                    )
                if link.kind != "table" or not link.part:
                    continue
                table = archive.tree(link.part).get("displayName")
                if table and any(mentions(archive, referrer, [table]) for referrer in referrers):
                    raise InputError(
                        f"The sheet {name} holds the Table {table}, which other sheets use, and solving "
                        "replaces that sheet. In Excel, choose Table Design > Convert to Range."
                    )

    def _other_parts(self, pages: Sequence[Page]) -> dict[str, str]:
        """Return the part of each worksheet that none of `pages` replaces, by the sheet's name."""
        replaced, parts = self._replaced_parts(pages), self._worksheets()
        return {
            entry.get("name", ""): part
            for entry in self._sheets
            if (part := parts.get(entry.get(RELATIONSHIP_ID))) and part not in replaced.values()
        }

    def _forget_old_results(self, pages: Sequence[Page]) -> bool:
        """Drop saved values that came from the old results. Return whether Excel must recalculate."""
        replaced, names = self._replaced_parts(pages), self._root.findall("{*}definedNames/{*}definedName")
        results = [name for name in replaced if name.startswith(PREFIX)]
        if results and drop_stale_values(self._archive, results, self._other_parts(pages), names):
            return True
        return len(results) < len(replaced)  # Other replaced sheets hold data, which any formula may use.

    def _styles_part(self) -> str:
        """Return the name of the workbook's styles part, and add one if it has none."""
        archive = self._archive
        if found := archive.linked(self._part, "styles"):
            return found
        self._unlink("styles")
        pattern = "xl/styles{}.xml" if "xl/styles.xml" in archive else "xl/styles.xml"
        return str(
            archive.add(self._part, "styles", pattern, _CONTENT_TYPE.format("styles"), styles.EMPTY).part
        )

    def _add_sheet(self, name: str) -> Element:
        """Add an empty last sheet, and return its element in the list of sheets."""
        if not 0 < len(name) <= _LONGEST_SHEET_NAME or re.search(r"[\\/?*:\[\]]|^'|'$", name):
            raise ValueError(f"{name!r} cannot name a sheet")
        pattern = "xl/worksheets/sheet{}.xml"
        link = self._archive.add(
            self._part, "worksheet", pattern, _CONTENT_TYPE.format("worksheet"), worksheet.EMPTY
        )
        number = 1 + max((int(entry.get("sheetId", 0)) for entry in self._sheets), default=0)
        entry = fragment(f'<sheet name="" sheetId="{number}" r:id="{link.id}"/>')
        entry.set("name", name)
        self._sheets.append(entry)
        return entry

    def _define(self, name: str, reference: str | None, local_sheet_id: str | None = None) -> None:
        """Point a defined name at `reference`, or remove the name if that is None.

        For a name that belongs to one sheet, `local_sheet_id` is that sheet's position, counted from 0.
        """
        names = child(self._root, "definedNames", ["calcPr", *_AFTER_CALC_PR])
        matches = (
            other
            for other in names
            if other.get("name", "").lower() == name.lower() and other.get("localSheetId") == local_sheet_id
        )
        entry = next(matches, None)
        if entry is None:
            entry = fragment("<definedName/>")
            entry.set("name", name)
            if local_sheet_id:
                entry.set("localSheetId", local_sheet_id)
            names.append(entry)
        entry.text = reference
        if reference is None:
            names.remove(entry)
        if not len(names):
            self._root.remove(names)
