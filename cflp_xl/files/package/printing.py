"""Writes a sheet's print set-up. Part of it belongs in the sheet, and part in the workbook's names."""

from cflp_xl.cells.address import area_name
from cflp_xl.cells.grid import Area
from cflp_xl.cells.printing import PrintSetup
from cflp_xl.files.package.markup import Element, child


def fit_to_paper(sheet: Element, paper: PrintSetup) -> None:
    """Set a worksheet's orientation, and how many sheets of paper it is scaled to.

    The paper's size, margins, header and footer stay. The caller puts the new elements in the schema's order.
    """
    if paper.length is None:
        return
    child(child(sheet, "sheetPr"), "pageSetUpPr").set("fitToPage", "1")
    child(sheet, "pageSetup").attrib.update(
        {
            "fitToWidth": "1",
            "fitToHeight": str(paper.length),
            "orientation": "portrait" if paper.upright else "landscape",
        }
    )


def print_names(sheet: str, paper: PrintSetup) -> dict[str, str | None]:
    """Return what the sheet's print area and repeated header row must refer to, by their defined names.

    None means that the sheet must not have that name.
    """
    quoted_sheet, row = "'{}'".format(sheet.replace("'", "''")), paper.header_row
    return {
        "_xlnm.Print_Area": area_name(Area(sheet, *paper.area), absolute=True) if paper.area else None,
        "_xlnm.Print_Titles": f"{quoted_sheet}!${row}:${row}" if row else None,
    }
