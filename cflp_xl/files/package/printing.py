"""A sheet's print set-up: part of it is in the sheet, and part in the workbook's names."""

from cflp_xl.cells.address import area_name
from cflp_xl.cells.grid import Area
from cflp_xl.cells.printing import PrintSetup
from cflp_xl.files.package.markup import Element, child


def fit_sheet(sheet: Element, paper: PrintSetup) -> None:
    """The size of the paper, its margins, header and footer stay. The caller puts the elements in order."""
    if paper.length is None:
        return
    child(child(sheet, "sheetPr", []), "pageSetUpPr", []).set("fitToPage", "1")
    child(sheet, "pageSetup", []).attrib.update(
        {
            "fitToWidth": "1",
            "fitToHeight": str(paper.length),
            "orientation": "portrait" if paper.upright else "landscape",
        }
    )


def print_names(sheet: str, paper: PrintSetup) -> dict[str, str | None]:
    """What each of the sheet's own names must refer to. None is for a name that it must not have."""
    quoted, row = "'{}'".format(sheet.replace("'", "''")), paper.header_row
    return {
        "_xlnm.Print_Area": area_name(Area(sheet, *paper.area), absolute=True) if paper.area else None,
        "_xlnm.Print_Titles": f"{quoted}!${row}:${row}" if row else None,
    }
