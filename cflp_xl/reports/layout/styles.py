"""The colours and cell styles that all sheets share. Colours are written as RRGGBB."""

from cflp_xl.cells.page import Style

NAVY = "1F3864"
BLUE = "2F6FB5"
ORANGE = "E8963A"
GREEN = "2E7D32"
RED = "C00000"
GREY = "8C8C8C"
AMBER = "B45F06"
EDGE = "E3E3E3"  # Parts the cells of a sheet to type in, since no sheet has gridlines.

# The colours of tabs, which group the sheets of a workbook.
INPUT_TAB = "FFD34D"  # Sheets that the planner types in.
PLAN_TAB = BLUE  # The plan that Solve found.
STUDY_TAB = GREEN  # What-ifs and other studies.
DIAGNOSTIC_TAB = GREY  # How the inputs were read, and how the methods performed.

TITLE = Style(bold=True, size=16, colour=NAVY)
HEADING = Style(bold=True, size=12, colour=NAVY)
NOTE = Style(italic=True, colour="595959")
SMALL_PRINT = Style(size=9, colour=NOTE.colour)
COLUMN_HELP = Style(size=9, colour=NOTE.colour, fill="F3F5F9", wrap=True, border=EDGE)  # Above a header.
HEADER = Style(bold=True, colour="FFFFFF", fill=NAVY)  # The first row of a table.
LABEL = Style(bold=True, fill="DDE5F3")
PLAIN = Style()
WARNING = Style(bold=True, colour=RED)
ENTRY = Style(colour="1F3FBF", fill="FFFBE6", border=EDGE)  # A yellow cell, in which the planner may type.
