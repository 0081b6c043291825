"""Writes sheets as each type of file. A writer takes the sheets and a path with no ending."""

import csv
import zipfile
from functools import partial
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import xlwt


def write_text(sheets, stem, *, separator=",", ending="csv", decimal_mark="."):
    """A folder with a file for each sheet."""

    def text(cell):
        return f"{cell:.15g}".replace(".", decimal_mark) if isinstance(cell, float) else cell

    stem.mkdir()
    for name, rows in sheets.items():
        width = max(map(len, rows))
        with (stem / f"{name}.{ending}").open("w", encoding="utf-8", newline="") as file:
            lines = ([*map(text, row), *[None] * (width - len(row))] for row in rows)
            csv.writer(file, delimiter=separator).writerows(lines)
    return stem


def write_xlsx(sheets, stem):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path := stem.with_suffix(".xlsx"))
    return path


def write_xls(sheets, stem):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if cell is not None:
                    sheet.write(row, column, cell)
    book.save(path := stem.with_suffix(".xls"))
    return path


def write_ods(sheets, stem):
    def cell_xml(cell):
        if cell is None:
            return "<table:table-cell/>"
        if isinstance(cell, float):
            return f'<table:table-cell office:value-type="float" office:value="{cell!r}"/>'
        return (
            f'<table:table-cell office:value-type="string"><text:p>{escape(cell)}</text:p></table:table-cell>'
        )

    content = ""
    for name, rows in sheets.items():
        lines = (
            f"<table:table-row>{''.join(map(cell_xml, row or [None]))}</table:table-row>" for row in rows
        )
        content += f"<table:table table:name={quoteattr(name)}>{''.join(lines)}</table:table>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    manifest = f'<manifest:manifest><manifest:file-entry manifest:media-type="{kind}"/></manifest:manifest>'
    with zipfile.ZipFile(path := stem.with_suffix(".ods"), "w") as archive:
        archive.writestr("mimetype", kind)
        archive.writestr("META-INF/manifest.xml", manifest)
        archive.writestr("content.xml", f"<office:document-content>{content}</office:document-content>")
    return path


WRITERS = {
    "csv": write_text,
    "csv with semicolons": partial(write_text, separator=";", decimal_mark=","),
    "tsv": partial(write_text, separator="\t", ending="tsv"),
    "xlsx": write_xlsx,
    "xls": write_xls,
    "ods": write_ods,
}
