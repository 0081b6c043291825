"""The format version that marks a workbook as one made by cflp.

A release refuses a workbook whose version is higher than it knows. So a workbook states the lowest version
that reads it rightly, and the version is raised whenever an older release would misread a new workbook.
"""

# The workbook's format version stands in the cell that has this defined name.
FORMAT_NAME = "CFLP_Format"

# Workbooks that are read by detection. The reader of format 1 would ignore their plants, service targets
# and corrections on the Reading sheet.
DETECTED_FORMAT = 2

# Workbooks of standard tables, and the newest format. The reader of format 2 would guess at their columns.
FORMAT = 3
