"""A stand-in for Excel: the built workbook's VBA and cells in pyOpenVBA, under xlwings' real engines.

Only what lies beneath those is imitated here: COM, Apple events, the shell, files, the DLL and charts.
This shows that our code and xlwings' fit together. It cannot show how Excel itself behaves.
"""
