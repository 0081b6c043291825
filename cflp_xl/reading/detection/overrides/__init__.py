"""Obeys what the planner has stated: flags, workbook names and corrections on the Reading."""
