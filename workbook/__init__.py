"""The sources of CFLP.xlsm and CFLP.xlam. `python -m workbook` builds both."""
