"""Builds the sheets of the three workbooks, other than Start and Examples."""

from dataclasses import replace
from itertools import groupby

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from cflp_xl.actions.study_settings import FIELDS
from cflp_xl.cells.page import LISTS, Box, Page
from cflp_xl.model.rules import OBJECTIVES
from cflp_xl.reports.inputs.input_sheets import data_pages
from cflp_xl.reports.inputs.simple_layout import HEADER_ROW, SETTINGS, input_page, settings_page
from cflp_xl.reports.inputs.standard_tables import standard_pages
from cflp_xl.reports.layout.styles import ENTRY, HEADER, INPUT_TAB, LABEL, NOTE, TITLE
from cflp_xl.reports.studies.greenfield_inputs import greenfield_settings
from cflp_xl.solvers import METHODS
from workbook.buttons import Place, start_places, title_places
from workbook.examples import add_examples
from workbook.network_sample import network_sample
from workbook.painting import add_page, zero_based
from workbook.sample import SCENARIOS, sample
from workbook.standard_sample import standard_sample
from workbook.start import add_start

_LAST_STEP = "{}. Click Solve. The plan appears on new sheets, which stay readable without Python."
_STEPS = (
    "1. Type over the sample on Inputs, or click New problem. A row is a site, and a column a customer.",
    _LAST_STEP.format(2),
    "No sites yet? Delete the sheet Inputs, list Town and Demand on a new sheet, and click Greenfield.",
)
_NETWORK_STEPS = (
    "1. Type over the sample on Plants, Production, Depots, Customers and Demand. Add rows below the last.",
    "2. On Settings, give the rates that price the lanes from the coordinates, and the service target.",
    _LAST_STEP.format(3),
)
_STANDARD_STEPS = (
    "1. The yellow tabs hold the network, a table on each. Change them, or click New problem to empty them.",
    "2. Only Facilities, Production, Lanes and Demand are needed. In them, a blank name means all.",
    _LAST_STEP.format(3),
)
# The actions whose buttons stand beside the title of each sheet, in the first two workbooks.
_BESIDE_TITLES = {
    "Inputs": ("solve", "greenfield", "stop"),
    "Settings": ("solve", "greenfield", "stop"),
    "Plants": ("solve", "stop"),
    "Depots": ("solve", "stop"),
    "Scenarios": ("scenarios",),
    "Study": ("generate", "experiment"),
}
# The paper's methods solve only the simplest networks, and the tables need no converting.
_NOT_FOR_STANDARD = ("greenfield", "convert", "method1", "method2", "compare", "generate", "experiment")
_NETWORK_LISTS = ("Plants", "Production", "Depots", "Customers", "Demand")
_GREENFIELD_SITES = 4
_SPARE_ROWS = 500  # For sites that are typed below the sample.
_SPARE_SCENARIOS = 6
_HINTS = {
    "Capacity": "The most units that the site can ship. Type unlimited for no limit.",
    "Status": "Optional. Choose must open to force the site open, or closed to keep it shut.",
    "Open today": "Optional. Choose yes if the site is open now, for the button Today's network.",
    "Min throughput": "Optional. If the site opens, it ships at least this much.",
    "Group": "Optional. At most one site of a group opens. Use it for alternative sizes of one site.",
    "Latitude": "Optional, for the map. If your places are not the sample's, retype or clear these.",
}
_CHOICES = {
    "Status": ["must open", "closed"],
    "Open today": ["yes"],
    "Method": list(METHODS),
    "Single sourcing": ["yes", "no"],
    "Keep sites": ["yes", "no"],
    "Distance unit": ["km", "miles"],
    "Objective": list(OBJECTIVES),
}


def add_sheets(book: Workbook) -> list[Place]:
    """Add the sheets of CFLP.xlsm, whose sample has sites and customers. Return where its buttons stand."""
    on_start = start_places(without=("baseline",))  # It has no table Shipments.
    add_start(book, _STEPS, on_start)
    _add_inputs(book)
    _add_settings(book, settings_page(more=greenfield_settings(_GREENFIELD_SITES)))
    return on_start + _add_common_sheets(book)


def add_network_sheets(book: Workbook) -> list[Place]:
    """Add the sheets of CFLP-network.xlsm, with plants and products. Return where its buttons stand."""
    pages = {page.name: page for page in data_pages(network_sample())}
    on_start = start_places(without=("baseline", "new"))  # It has neither Shipments nor Inputs.
    add_start(book, _NETWORK_STEPS, on_start)
    for name in _NETWORK_LISTS:
        _add_list(book, pages[name])
    _add_settings(book, pages[SETTINGS])
    return on_start + _add_common_sheets(book)


def add_standard_sheets(book: Workbook) -> list[Place]:
    """Add the sheets of CFLP-standard.xlsm, the standard tables. Return where its buttons stand."""
    pages = standard_pages(standard_sample())
    tables = [page for page in pages if page.name != LISTS]
    on_start = start_places(without=_NOT_FOR_STANDARD)
    add_start(book, _STANDARD_STEPS, on_start, tables)
    for page in pages:
        add_page(book, page)
    beside_titles: dict[str, tuple[str, ...]] = {page.name: ("solve", "stop") for page in tables}
    beside_titles |= {
        "Scenarios": ("scenarios", "same-facilities", "robust"),
        "Shipments": ("baseline", "business-case", "summary"),
    }
    return on_start + title_places(beside_titles, column=3)


def _add_common_sheets(book: Workbook) -> list[Place]:
    """Add the sheets that the first two workbooks end with. Return the buttons beside all sheets' titles."""
    _add_scenarios(book)
    _add_study(book)
    add_examples(book)
    return [place for place in title_places(_BESIDE_TITLES, column=2) if place.sheet in book.sheetnames]


def _add_inputs(book: Workbook) -> None:
    """Add the sheet Inputs, with the sample, and with help for typing in its columns."""
    data = sample()
    page = input_page(data.problem, data.coordinates, data.open_today, every_rule=True)
    sheet = add_page(book, page)
    costs = page.names["Costs"]
    for column, label in enumerate(page.rows[HEADER_ROW - 1], 1):
        _add_entry_help(sheet, Box(costs.top, column, costs.bottom + _SPARE_ROWS, column), str(label))


def _add_list(book: Workbook, page: Page) -> None:
    """Add one table of the network sample, with drop-downs in its columns Status and Open today."""
    sheet = add_page(book, page)
    for column, label in enumerate(page.rows[HEADER_ROW - 1], 1):
        if label in ("Status", "Open today"):
            _add_entry_help(
                sheet, Box(HEADER_ROW + 1, column, len(page.rows) + _SPARE_ROWS, column), str(label)
            )


def _add_settings(book: Workbook, page: Page) -> None:
    sheet = add_page(book, page)
    for row, (label, *_) in enumerate(page.rows[HEADER_ROW:], HEADER_ROW + 1):
        _add_entry_help(sheet, Box(row, 2, row, 2), str(label))


def _add_scenarios(book: Workbook) -> None:
    headers = ["Scenario", "Demand %", "Transport %", "Fixed cost %", "Capacity %", "Closed sites"]
    note = "Each row is one scenario: 10 means 10% more, and -10 means 10% less. Separate closed sites with ;"
    page = _titled_page("Scenarios", note)
    page.rows += [list(headers), *map(list, SCENARIOS)]
    last = len(page.rows) + _SPARE_SCENARIOS
    page.styles += [
        (Box(HEADER_ROW, 1, HEADER_ROW, 6), HEADER),
        (Box(HEADER_ROW, 2, HEADER_ROW, 6), replace(HEADER, align="right")),
        (Box(HEADER_ROW + 1, 1, last, 1), ENTRY),
        (Box(HEADER_ROW + 1, 2, last, 6), replace(ENTRY, align="right")),
    ]
    page.widths, page.freeze = {1: 30, **dict.fromkeys(range(2, 6), 14), 6: 30}, (HEADER_ROW, 0)
    add_page(book, page)


def _add_study(book: Workbook) -> None:
    """Add the sheet of settings for Generate and Experiment, section by section."""
    page = _titled_page(
        "Study",
        "Settings for Generate and Experiment. As filled in, Experiment repeats the paper's full design.",
    )
    for section, fields in groupby(FIELDS, lambda field: field.section):
        page.rows.append([section])
        top = len(page.rows)
        page.rows += [[field.label, field.default, field.help] for field in fields]
        body = Box(top + 1, 1, len(page.rows), 3)
        page.styles += [
            (Box(top, 1, top, 3), HEADER),
            (body, NOTE),
            (body._replace(right=1), LABEL),
            (body._replace(left=2, right=2), replace(ENTRY, align="left")),
        ]
        page.rows.append([])
    page.widths = {1: 20, 2: 14, 3: 76}
    add_page(book, page)


def _titled_page(name: str, note: str) -> Page:
    """Start a page with its name as the title, and a note below that."""
    styles = [(Box(1, 1, 1, 1), TITLE), (Box(2, 1, 2, 1), NOTE)]
    return Page(name, [[name], [note], []], styles, heights={1: 30}, tab_colour=INPUT_TAB)


def _add_entry_help(sheet: Worksheet, box: Box, label: str) -> None:
    """Give cells the drop-down and the hint that belong to their label, if it has any.

    Neither refuses an entry, since the reader knows more words than the list.
    """
    options: dict[str, object] = {}
    if label in _HINTS:
        options |= {"validate": "any", "input_title": label, "input_message": _HINTS[label]}
    if label in _CHOICES:
        options |= {"validate": "list", "source": _CHOICES[label], "show_error": False}
    if options:
        sheet.data_validation(*zero_based(box), options)
