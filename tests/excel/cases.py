"""Data and answers that the tests of every host share."""

import re
from functools import cache
from itertools import combinations
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np
import openpyxl
from openpyxl.worksheet.table import Table
from scipy.optimize import linprog

from cflp_xl.cells.address import range_name
from workbook.sample import sample

NAMES = ["=1+1", "007", "<b>&", "3-4", "'quoted", "TRUE", "Łódź 東京"]
# A1:F4 holds the costs with their labels. D2:F4 holds them without.
SMALL = [
    ["Site", "Fixed cost", "Capacity", "Bath", "Derby", "Hull"],
    ["Bristol", 100.25, 50, 1.123456, 6, 9],
    ["Leeds", 120, 60, 8, 3, 2],
    ["Luton", 500, 90, 4, 4, 4],
    ["Demand", None, None, 30, 20, 25],
]
SMALL_COST = 100.25 + 120 + 30 * 1.123456 + 20 * 3 + 25 * 2
STANDARD_OPTIMUM = 268_984_858.34  # Of CFLP-standard.xlsm.
SMALL_ARGUMENTS = "D2:F4,C2:C4,D5:F5,B2:B4"
# Each site is free, and can only afford to serve the customer of its own name.
AWKWARD = [
    ["Site", "Fixed cost", "Capacity", *(f"{name} shop" for name in NAMES[1:]), NAMES[0]],
    *([name, 1, 5, *(1 if j == i else 50 for j in range(len(NAMES)))] for i, name in enumerate(NAMES)),
    ["Demand", None, None, *[5] * len(NAMES)],
]
# Just over ten of twenty like sites are needed, so no bound helps, and enumeration takes minutes.
SLOW = [
    ["Site", "Fixed cost", "Capacity", *(f"C{j}" for j in range(101))],
    *([f"S{i}", 1e6, 100, *((i * 7 + j * 13) % 29 + 1 for j in range(101))] for i in range(20)),
    ["Demand", None, None, *[10] * 101],
]
# Button, and the sheet that it shows.
BUTTONS = {
    "Solve": "CFLP Results",
    "Solve (Method 1)": "CFLP Results",
    "Solve (Method 2)": "CFLP Results",
    "Compare": "CFLP Compare",
    "Greenfield": "CFLP Greenfield",
    "Why this plan": "CFLP Why",
    "Number of sites": "CFLP Site count",
    "Today's network": "CFLP Today",
    "Cost against service": "CFLP Service",
    "Scenarios": "CFLP Scenarios",
    "Same facilities": "CFLP Scenarios",
    "Lose each facility": "CFLP Losses",
    "One plan for all": "CFLP Robust",
    "Business case": "CFLP Business case",
    "Summary": "CFLP Summary",
    "Convert": "CFLP Convert",
    "Experiment": "CFLP Experiment",
    "Check set-up": "CFLP Check",
}
SELF_TESTS = [
    "Text stays text",
    "An error cell",
    "A date",
    "A currency",
    "A chart",
    "A formula",
    "A known answer",
]
SMALL_STUDY = {
    "Small instances": 2,
    "Small sites": 6,
    "Small customers": 20,
    "Large instances": 2,
    "Large sites": 8,
    "Large customers": 30,
}


@cache
def sample_optimum():
    """By a linear program for each set of sites that could be best, with none of our solvers."""
    problem = sample().problem
    m, n = problem.shape

    def bound(sites):
        return problem.fixed_costs[sites].sum() + problem.costs[sites].min(axis=0) @ problem.demands

    sets = [list(sites) for count in range(1, m + 1) for sites in combinations(range(m), count)]
    best = np.inf
    for sites in sorted((s for s in sets if problem.capacities[s].sum() >= problem.demands.sum()), key=bound):
        if bound(sites) >= best:
            break
        loads, served = np.kron(np.eye(len(sites)), np.ones(n)), np.tile(np.eye(n), len(sites))
        plan = linprog(
            problem.costs[sites].ravel(), loads, problem.capacities[sites], served, problem.demands
        )
        best = min(best, plan.fun + problem.fixed_costs[sites].sum())
    return best


def add_excel_tables(path):
    """Put four standard tables side by side on one sheet, as Excel Tables. Returns their optimum."""
    tables = {
        "Facilities": [["Facility", "Fixed cost"], ["Leeds", 100], ["York", 80]],
        "Production": [["Facility", "Unit cost"], ["Leeds", 1], ["York", 2]],
        "Lanes": [["From", "Unit cost"], ["Facilities", 1]],
        "Demand": [["Customer", "Demand"], ["Hull", 30], ["Ripon", 20], ["Total", 50]],
    }
    book = openpyxl.load_workbook(path, keep_vba=path.suffix == ".xlsm")
    sheet = book.create_sheet("Model")
    for left, (name, rows) in zip(range(1, 12, 3), tables.items(), strict=True):
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values, left):
                sheet.cell(row, column, value)
        area = range_name(1, left, len(rows), left + 1)
        sheet.add_table(Table(displayName=name, ref=area, totalsRowCount=1 if name == "Demand" else None))
    book.create_sheet("Settings").append(["Layout", "standard"])
    book.save(path)
    return 100 + 50 * (1 + 1)


def check_paper(excel):
    """After a click on Solve in the imitated Excel."""
    results, the_map, customers = (excel.paper(f"CFLP {name}") for name in ("Results", "Map", "Customers"))
    assert (results["fittopagestall"], the_map["fittopagestall"], the_map["orientation"]) == (1, 1, 2)
    assert re.fullmatch(r"A1:[H-J]\d\d", the_map["printarea"])
    assert (customers["fittopagestall"], customers["printtitlerows"]) == (False, "$4:$4")


def beside(rows, label):
    """The value to the right of a label."""
    return next(row[at + 1] for row in rows for at, value in enumerate(row) if value == label)


def was_stopped(results):
    """With a plan for SLOW, before its proof and its time limit of a minute."""
    return (
        beside(results, "Sites open") >= 11
        and beside(results, "Status") != "optimal"
        and beside(results, "Seconds") < 50
    )


def cells(rows):
    return [value for row in rows for value in row if value not in (None, "")]


def words(rows):
    return " ".join(" ".join(value.split()) for value in cells(rows) if isinstance(value, str))


def buttons(path):
    """The macro behind each (sheet, caption), as the file has them."""
    found = {}
    with ZipFile(path) as package:
        sheets = ElementTree.fromstring(package.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for number, sheet in enumerate(sheets, 1):
            if (links := f"xl/worksheets/_rels/sheet{number}.xml.rels") not in package.namelist():
                continue
            for drawing in re.findall(r"drawings/\w+\.vml", package.read(links).decode()):
                for shape in ElementTree.fromstring(package.read(f"xl/{drawing}")).iterfind("{*}shape"):
                    macro = shape.findtext(".//{*}FmlaMacro").removeprefix("[0]!")
                    found[sheet.get("name"), shape.findtext(".//{*}font")] = macro
    return found
