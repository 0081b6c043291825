"""Saves a business case as a workbook, for Python callers."""

from cflp_xl.analysis.baseline.business_case import BusinessCase
from cflp_xl.files.write import FilePath, is_workbook, new_workbook, write_pages
from cflp_xl.model import InputError
from cflp_xl.reports.baseline import business_case, summary


def write_summary(case: BusinessCase, path: FilePath) -> None:
    """Save the summary page of a business case, and the sheet with its figures.

    Args:
        case: The result of `business_case`.
        path: An .xlsx or .xlsm file. If it exists, its other sheets are kept.
    """
    if not isinstance(case, BusinessCase):
        raise InputError(f"write_summary takes the result of business_case, not {case!r}.")
    network = case.network
    pages = summary.outcome(case, network.warnings, network.notes).pages
    pages += business_case.outcome(case, network.notes).pages
    if is_workbook(path):
        write_pages(path, pages)
    else:
        new_workbook(path, pages)
