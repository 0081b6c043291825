"""`cflp solve` and `cflp compare`."""

from functools import partial

from cflp_xl.cli.common import Subparsers, add_input_arguments, run_action


def register(subparsers: Subparsers) -> None:
    solve = subparsers.add_parser(
        "solve",
        help="find which sites to open and who ships to whom",
        description="Find the cheapest plan, and print it. A workbook also gains sheets whose names "
        "begin with CFLP, and nothing else in it changes. Ctrl-C stops the search and keeps the best plan.",
    )
    solve.add_argument(
        "--method",
        metavar="M",
        help="auto, method1, method2, both, exhaustive or milp (default: the workbook's setting, or auto)",
    )
    compare = subparsers.add_parser(
        "compare",
        help="set the paper's two methods beside the best plan",
        description="Solve with Method 1, Method 2 and auto, and show them side by side. "
        "A workbook also gains the sheet CFLP Compare.",
    )
    for action, parser in (("solve", solve), ("compare", compare)):
        add_input_arguments(parser)
        parser.set_defaults(run=partial(run_action, action))
