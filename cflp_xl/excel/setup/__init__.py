"""Installing the add-in on a computer, checking it, and refreshing a workbook's macros."""
