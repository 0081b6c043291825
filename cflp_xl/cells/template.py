"""The format version that marks a workbook as one made by cflp."""

# The workbook's format version stands in the cell that has this defined name.
FORMAT_NAME = "CFLP_Format"

# Raise the version whenever an older release would misread a new workbook. For example, the reader of
# format 1 would ignore plants, service targets and corrections on the Reading sheet.
FORMAT = 2
