"""Running inside a spreadsheet: xlwings macros and functions, the file bridge, setup and doctor."""
