"""What passes between a workbook's macros and Python."""
