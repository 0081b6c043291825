"""The actions that a planner can ask for: each one's button, command, result sheets and handlers.

The workbook's buttons, the command line, the dispatcher and the reports all read this one table.

To add a what-if, write its handler in the package `actions` and add an entry to `ACTIONS`. To let an action
take a new kind of input, add one item to its `handlers`.

Functions are named here as "module.function" within `actions`, and are imported only when they run. That
keeps a click and `cflp --help` quick, and lets the reports read the table from below.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cflp_xl.cells.page import PREFIX

# The groups of buttons, on the sheet Start and on the ribbon.
PLAN, WHAT_IF, DATA = "Plan", "What if", "Workbook"
STUDY = "Network study"
PAPER_METHODS, PAPER_STUDY = "The paper's methods", "The paper's study"


@dataclass(frozen=True)
class Button:
    """A button on the sheet Start and on the ribbon. `icon` names one of Office's own pictures."""

    group: str
    caption: str
    macro: str
    icon: str
    help: str


@dataclass(frozen=True)
class Flag:
    """A command-line flag that overrides a part of the input.

    Attributes:
        name: The flag as it is typed, such as "--open".
        apply: The function `(dataset, value) -> dataset` that is called if the flag is given.
        help: Its line in `--help`.
        options: Further keywords for argparse's `add_argument`.
    """

    name: str
    apply: str
    help: str
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Switch:
    """A command-line flag, such as "--keep-facilities", that runs another `action` than its command's own."""

    name: str
    action: str
    help: str


@dataclass(frozen=True)
class Command:
    """A subcommand that reads INPUT, runs its action, and saves and prints the outcome."""

    help: str
    flags: tuple[Flag, ...] = ()
    switches: tuple[Switch, ...] = ()


@dataclass(frozen=True)
class Action:
    """One thing that a planner can ask for.

    Attributes:
        name: What the macro passes to Python, and the name of the subcommand.
        sheets: The result sheets, the main one first. A failure replaces their contents with its reason.
        handlers: For the class name of each kind of input, the function `(input, progress) -> Outcome`.
        button: The action's button, if it has one.
        command: The subcommand to generate. None if there is none, or if `cli` has a hand-written one.
        reader: The function that makes the input from a workbook's cells. With None, the handler gets the
            cells themselves, a `Source`.
    """

    name: str
    sheets: tuple[str, ...]
    handlers: Mapping[str, str]
    button: Button | None = None
    command: Command | None = None
    reader: str | None = "solving.read_problem"


def _sheets(*names: str) -> tuple[str, ...]:
    return tuple(PREFIX + name for name in names)


# Those of a problem's plan and of a network's together, so that either kind wipes what the other left.
_PLAN_SHEETS = _sheets(
    *("Results", "Timeline", "Costs by period", "Map", "Facility use", "Customers", "Cost to serve"),
    *("Constraint values", "Flows", "Inbound", "Production plan", "Stock levels", "Shortfalls", "Moves"),
)

_OPEN = Flag(
    "--open",
    "flags.with_open_sites",
    'the sites that are open today (default: those marked in the column "Open today")',
    {"nargs": "+", "action": "extend", "metavar": "SITE"},
)
_OPEN_PLANTS = Flag(
    "--open-plants",
    "flags.with_open_plants",
    'the plants that are open today (default: those marked "Open today", or else the best for those sites)',
    {"nargs": "+", "action": "extend", "metavar": "PLANT"},
)
_DISTANCE = Flag(
    "--distance",
    "flags.with_service_distance",
    'the service distance (default: the setting "Service distance", or else the average distance of the '
    "cheapest plan, rounded)",
    {"type": float, "metavar": "D"},
)
_SCENARIO = Flag(
    "--scenario",
    "flags.with_scenarios",
    "a scenario's name and its changes, as in: --scenario Boom demand=20 closed=Lyon. Give demand=, "
    "transport=, fixed_cost= or capacity= with a percentage, and closed=SITE or closed_plant=PLANT. Repeat "
    "the flag for each scenario (default: the workbook's table of scenarios)",
    {"nargs": "+", "action": "append", "metavar": ("NAME", "CHANGE")},
)
_GROUP = Flag(
    "--group",
    "flags.with_counted_group",
    'the group of facilities to count, in the standard tables (default: the setting "Sites to count", or '
    "else the group Sites, or else the facilities that deliver to customers)",
    {"metavar": "GROUP"},
)
_KEEP_FACILITIES = Switch(
    "--keep-facilities",
    "same-facilities",
    "keep the facilities of the base case's plan, and report the demand that they cannot serve",
)


def _for_any_input(handler: str) -> dict[str, str]:
    return dict.fromkeys(("Dataset", "NetworkDataset"), handler)


# In the order of the buttons.
_ENTRIES = (
    Action(
        "solve",
        _PLAN_SHEETS,
        {"Dataset": "solving.solve", "NetworkDataset": "network_solving.solve"},
        Button(PLAN, "Solve", "CflpSolve", "MacroPlay", "The best of your sites, by the rules on Settings."),
    ),
    Action(
        "greenfield",
        _sheets("Greenfield", "Greenfield map", "Greenfield customers", "New sites"),
        {"GreenfieldDataset": "greenfield.run"},
        Button(
            PLAN,
            "Greenfield",
            "CflpGreenfield",
            "WebPagePreview",
            "Where new sites should stand, and how many.",
        ),
        reader="greenfield.read_customers",
    ),
    Action(
        "why",
        _sheets("Why", "Marginals"),
        _for_any_input("what_ifs.why_this_plan"),
        Button(
            WHAT_IF, "Why this plan", "CflpWhy", "Help", "What it would cost to lose or to add each site."
        ),
        Command("show what losing or opening each site would cost, and the marginal values"),
    ),
    Action(
        "sites",
        _sheets("Site count"),
        _for_any_input("what_ifs.number_of_sites"),
        Button(
            WHAT_IF,
            "Number of sites",
            "CflpSites",
            "ChartTypeLineInsertGallery",
            "The best cost with 1, 2, 3... sites.",
        ),
        Command("find the least cost for each number of open sites", (_GROUP,)),
    ),
    Action(
        "today",
        _sheets("Today"),
        {"Dataset": "what_ifs.todays_network", "NetworkDataset": "network_study.todays_network"},
        Button(
            WHAT_IF,
            "Today's network",
            "CflpToday",
            "CalendarInsert",
            "The sites marked Open today, against the best.",
        ),
        Command("show what today's sites cost, and what the best plan saves", (_OPEN, _OPEN_PLANTS)),
    ),
    Action(
        "service",
        _sheets("Service"),
        _for_any_input("what_ifs.cost_against_service"),
        Button(
            WHAT_IF,
            "Cost against service",
            "CflpService",
            "ChartTypeXYScatterInsertGallery",
            "What it costs to deliver more from nearby.",
        ),
        Command("find the least cost for each share of demand delivered within a distance", (_DISTANCE,)),
    ),
    Action(
        "scenarios",
        _sheets("Scenarios"),
        _for_any_input("scenarios.side_by_side"),
        Button(
            WHAT_IF,
            "Scenarios",
            "CflpScenarios",
            "WhatIfAnalysisMenu",
            "Each row of Scenarios, side by side.",
        ),
        Command("solve several scenarios, and show them side by side", (_SCENARIO,), (_KEEP_FACILITIES,)),
    ),
    Action(
        "same-facilities",
        _sheets("Scenarios"),
        _for_any_input("scenarios.with_same_facilities"),
        Button(
            WHAT_IF,
            "Same facilities",
            "CflpSameFacilities",
            "Lock",
            "The scenarios, with the plan's facilities kept.",
        ),
    ),
    Action(
        "losses",
        _sheets("Losses"),
        _for_any_input("scenarios.lose_each_facility"),
        Button(WHAT_IF, "Lose each facility", "CflpLosses", "Delete", "What goes unserved if one is lost."),
        Command("lose each open facility in turn, with no other opening, and show what goes unserved"),
    ),
    Action(
        "robust",
        _sheets("Robust"),
        _for_any_input("scenarios.one_plan_for_all"),
        Button(
            WHAT_IF,
            "One plan for all",
            "CflpRobust",
            "AcceptInvitation",
            "The best facilities over all the scenarios.",
        ),
        Command(
            "find the one set of facilities with the best expected result over all scenarios", (_SCENARIO,)
        ),
    ),
    Action(
        "baseline",
        _sheets("Baseline", "Freight by lane", "Freight fit", "Fitted lanes"),
        _for_any_input("network_study.cost_the_history"),
        Button(
            STUDY, "Baseline", "CflpBaseline", "ReviewCompareMenu", "Price Shipments, and fit freight rates."
        ),
        Command("price the shipment history, compare it with the invoices, and fit freight rates to them"),
    ),
    Action(
        "business-case",
        _sheets("Business case"),
        _for_any_input("network_study.make_business_case"),
        Button(
            STUDY,
            "Business case",
            "CflpBusinessCase",
            "AccountingFormat",
            "Savings, one-off costs and payback.",
        ),
        Command(
            "show what rerouting and redesign save, with payback and net present value", (_OPEN, _OPEN_PLANTS)
        ),
    ),
    Action(
        "summary",
        _sheets("Summary"),
        _for_any_input("network_study.summarise"),
        Button(STUDY, "Summary", "CflpSummary", "FilePrintPreview", "The recommendation on one page."),
        Command("put the recommendation, its maps and its savings on one page", (_OPEN, _OPEN_PLANTS)),
    ),
    Action(
        "new",
        (),  # It writes the sheets of inputs, which a failure must leave alone.
        {"Source": "new_problem.from_button"},
        Button(DATA, "New problem", "CflpNew", "FileNew", "An empty problem of any size. It asks first."),
        reader=None,
    ),
    Action(
        "convert",
        _sheets("Convert"),
        {"Dataset": "conversion.convert", "NetworkDataset": "conversion.convert"},
        Button(
            DATA,
            "Convert",
            "CflpConvert",
            "TableExcelSpreadsheetInsert",
            "Your data as standard tables, in a new file.",
        ),
    ),
    Action(
        "method1",
        _PLAN_SHEETS,
        {"Dataset": "solving.solve_by_method1", "NetworkDataset": "network_solving.solve_by_method1"},
        Button(
            PAPER_METHODS,
            "Solve (Method 1)",
            "CflpMethod1",
            "_1",
            "The paper's first heuristic, and its moves.",
        ),
    ),
    Action(
        "method2",
        _PLAN_SHEETS,
        {"Dataset": "solving.solve_by_method2", "NetworkDataset": "network_solving.solve_by_method2"},
        Button(
            PAPER_METHODS,
            "Solve (Method 2)",
            "CflpMethod2",
            "_2",
            "The paper's second heuristic, and its moves.",
        ),
    ),
    Action(
        "compare",
        _sheets("Compare"),
        {"Dataset": "solving.compare_methods"},
        Button(
            PAPER_METHODS,
            "Compare",
            "CflpCompare",
            "ChartTypeColumnInsertGallery",
            "Both heuristics beside the best plan.",
        ),
    ),
    Action(
        "generate",
        (),  # It writes the sheet of inputs, which a failure must leave alone.
        {"Source": "paper.generate_from_sheet"},
        Button(
            PAPER_STUDY,
            "Generate",
            "CflpGenerate",
            "TableInsert",
            "A random problem in place of Inputs. It asks first.",
        ),
        reader=None,
    ),
    Action(
        "experiment",
        _sheets("Experiment", "Small instances", "Large instances"),
        {"Source": "paper.experiment_from_sheet"},
        Button(
            PAPER_STUDY,
            "Experiment",
            "CflpExperiment",
            "FunctionWizard",
            "The paper's experiment, as set on Study.",
        ),
        reader=None,
    ),
)
ACTIONS: dict[str, Action] = {action.name: action for action in _ENTRIES}

# The result sheets of each action.
PAGES: dict[str, tuple[str, ...]] = {action.name: action.sheets for action in _ENTRIES}


def buttons_in(group: str) -> tuple[Button, ...]:
    """Return the buttons of one group, in order."""
    return tuple(action.button for action in _ENTRIES if action.button and action.button.group == group)
