"""Edits the zip of XML parts that an .xlsx or .xlsm is, and leaves every part that is not ours as it was."""
