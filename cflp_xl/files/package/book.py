"""The workbook part: its list of sheets, its names, and its calculation."""

import re
from collections.abc import Sequence
from io import BytesIO
from zipfile import ZipFile

from cflp_xl.cells.address import area_name
from cflp_xl.cells.grid import Area
from cflp_xl.cells.page import PREFIX, Page
from cflp_xl.cells.printing import print_setup
from cflp_xl.cells.stamp import new_title
from cflp_xl.files.package import styles
from cflp_xl.files.package import worksheet as sheet
from cflp_xl.files.package.archive import Archive
from cflp_xl.files.package.dependents import forget_values, mentions
from cflp_xl.files.package.markup import (
    LINK,
    MAIN,
    OFFICE_TYPE,
    PACKAGE,
    RELATIONSHIPS,
    Element,
    child,
    fragment,
)
from cflp_xl.files.package.printing import print_names
from cflp_xl.files.package.titles import read_titles, write_title
from cflp_xl.model import InputError

_TYPE = f"{OFFICE_TYPE}.spreadsheetml.{{}}+xml"
_MACRO_BOOK = "application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_AFTER_CALCULATION = (
    *("oleSize", "customWorkbookViews", "pivotCaches", "smartTagPr", "smartTagTypes", "webPublishing"),
    *("fileRecoveryPr", "webPublishObjects", "extLst"),
)


def blank_archive() -> Archive:
    """A package with no sheets yet."""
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
    archive.add("", "officeDocument", "xl/workbook.xml", _TYPE.format("sheet.main"), book.encode())
    return archive


class Book:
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
        return self._entry(name) is not None

    def put(self, pages: Sequence[Page]) -> None:
        """Each page replaces the contents of the sheet of its name, or becomes a new last sheet."""
        archive, first = self._archive, not len(self._sheets)
        self._check_replaceable(pages)
        recalculate = self._forget_old_results(pages)
        child(self._root, "bookViews", ["sheets"])
        child(self._root.find("{*}bookViews"), "workbookView", [])
        looks = styles.Styles(archive.edit(self._styles_part()))
        for page in pages:
            entry = self._entry(page.name)
            if entry is None:
                entry = self._add_sheet(page.name)
            entry.attrib.pop("state", None)
            sheet.replace_sheet(archive, self._sheet_part(entry), page, looks, first and page is pages[0])
            for name, box in page.names.items():
                self._define(name, area_name(Area(page.name, *box), absolute=True))
            for name, reference in print_names(page.name, print_setup(page)).items():
                self._define(name, reference, str(self._sheets.findall("{*}sheet").index(entry)))
        # Excel calls a workbook damaged if its chain of formulas lists one that is gone.
        self._unlink("calcChain")
        if recalculate:  # Only then: on a computer without Python it costs CFLP_ formulas their values.
            child(self._root, "calcPr", _AFTER_CALCULATION).set("fullCalcOnLoad", "1")

    def mark_outdated(self, inputs: str, but: Sequence[Page]) -> bool:
        """Mark the result sheets of other inputs, and unmark those of these. Whether any has changed."""
        archive, changed = self._archive, False
        strings = archive.linked(self._part, "sharedStrings")
        for name, part in self._other_parts(but).items():
            if name.startswith(PREFIX) and (title := new_title(*read_titles(archive, part, strings), inputs)):
                write_title(archive, part, title, styles.Styles(archive.edit(self._styles_part())))
                changed = True
        return changed

    def allow_macros(self, allowed: bool) -> None:
        """Excel refuses a file whose ending disagrees with its content. An .xlsx copy has no macros."""
        self._archive.set_type(self._part, _MACRO_BOOK if allowed else _TYPE.format("sheet.main"))
        if not allowed:
            self._unlink("vbaProject")

    def _unlink(self, kind: str) -> None:
        for link in self._archive.links(self._part):
            if link.kind == kind:
                self._archive.unlink(self._part, link.id)

    def _entry(self, name: str) -> Element | None:
        return next((entry for entry in self._sheets if entry.get("name", "").lower() == name.lower()), None)

    def _worksheets(self) -> dict[str, str]:
        """Each worksheet's part, by the id of its relationship. A chart sheet is none."""
        links = self._archive.links(self._part)
        return {link.id: link.part for link in links if link.kind == "worksheet" and link.part}

    def _sheet_part(self, entry: Element) -> str:
        if entry.get(LINK) not in self._worksheets():
            raise InputError(
                f"The sheet {entry.get('name')} is not a worksheet, and results need its name. Rename it."
            )
        return self._worksheets()[entry.get(LINK)]

    def _replaced_parts(self, pages: Sequence[Page]) -> dict[str, str]:
        return {page.name: self._sheet_part(self._entry(page.name)) for page in pages if self.has(page.name)}

    def _check_replaceable(self, pages: Sequence[Page]) -> None:
        """A PivotTable on a sheet, or a Table that something refers to, would break if cleared away."""
        archive, replaced = self._archive, self._replaced_parts(pages)
        users = [self._part, *(part for part in self._worksheets().values() if part not in replaced.values())]
        users += [
            link.part for link in archive.links(self._part) if link.kind.endswith("Definition") and link.part
        ]
        for name, part in replaced.items():
            for link in archive.links(part):
                if link.kind in ("pivotTable", "slicer"):
                    raise InputError(
                        f"The sheet {name} holds a PivotTable or a slicer, and solving replaces that sheet. "
                        "Move it to a sheet of your own."
                    )
                table = (
                    archive.tree(link.part).get("displayName") if link.kind == "table" and link.part else None
                )
                if table and any(mentions(archive, user, [table]) for user in users):
                    raise InputError(
                        f"The sheet {name} holds the Table {table}, which other sheets use, and solving "
                        "replaces that sheet. In Excel, choose Table Design > Convert to Range."
                    )

    def _other_parts(self, pages: Sequence[Page]) -> dict[str, str]:
        """The part of each worksheet that none of `pages` replaces, by its name."""
        replaced, parts = self._replaced_parts(pages), self._worksheets()
        return {
            entry.get("name", ""): part
            for entry in self._sheets
            if (part := parts.get(entry.get(LINK))) and part not in replaced.values()
        }

    def _forget_old_results(self, pages: Sequence[Page]) -> bool:
        """Whether any formula may depend on the sheets that are replaced."""
        replaced, names = self._replaced_parts(pages), self._root.findall("{*}definedNames/{*}definedName")
        results = [name for name in replaced if name.startswith(PREFIX)]
        depend = bool(results) and forget_values(self._archive, results, self._other_parts(pages), names)
        return depend or len(results) < len(replaced)  # The rest hold data, which any formula may use.

    def _styles_part(self) -> str:
        archive = self._archive
        if found := archive.linked(self._part, "styles"):
            return found
        self._unlink("styles")
        pattern = "xl/styles{}.xml" if "xl/styles.xml" in archive else "xl/styles.xml"
        return str(archive.add(self._part, "styles", pattern, _TYPE.format("styles"), styles.EMPTY).part)

    def _add_sheet(self, name: str) -> Element:
        if not 0 < len(name) <= 31 or re.search(r"[\\/?*:\[\]]|^'|'$", name):
            raise ValueError(f"{name!r} cannot name a sheet")
        pattern = "xl/worksheets/sheet{}.xml"
        link = self._archive.add(self._part, "worksheet", pattern, _TYPE.format("worksheet"), sheet.EMPTY)
        number = 1 + max((int(entry.get("sheetId", 0)) for entry in self._sheets), default=0)
        entry = fragment(f'<sheet name="" sheetId="{number}" r:id="{link.id}"/>')
        entry.set("name", name)
        self._sheets.append(entry)
        return entry

    def _define(self, name: str, reference: str | None, sheet: str | None = None) -> None:
        """`sheet` is the place of the sheet that owns the name. With no `reference` the name is removed."""
        names = child(self._root, "definedNames", ["calcPr", *_AFTER_CALCULATION])
        same = (
            one
            for one in names
            if one.get("name", "").lower() == name.lower() and one.get("localSheetId") == sheet
        )
        entry = next(same, None)
        if entry is None:
            entry = fragment("<definedName/>")
            entry.attrib.update({"name": name} | ({"localSheetId": sheet} if sheet else {}))
            names.append(entry)
        entry.text = reference
        if reference is None:
            names.remove(entry)
        if not len(names):
            self._root.remove(names)
