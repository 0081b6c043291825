"""`cflp convert` and `cflp export`. Each saves any input in another form, and overwrites nothing."""

import argparse
from dataclasses import replace
from pathlib import Path

from cflp_xl.cli.common import SOLVED, Subparsers, add_reading_arguments, progress, read_inputs, show


def register(subparsers: Subparsers) -> None:
    """Add the two subcommands and their flags."""
    convert = subparsers.add_parser(
        "convert",
        help="save any input as the standard tables",
        description="Save any input that can be read as the standard tables, with the same optimum. There it "
        "can gain periods, stock, recipes and more echelons. No file is changed or overwritten.",
    )
    _add_output(convert, "a new .xlsm (with buttons) or .xlsx file, or a new folder for CSV files")
    add_reading_arguments(convert)
    convert.set_defaults(run=_convert)
    export = subparsers.add_parser(
        "export",
        help="save the model for another solver",
        description="Save the mixed-integer program of any input, with readable names, for a solver such as "
        "HiGHS, Gurobi or CPLEX. No file is changed or overwritten.",
    )
    _add_output(export, "a new file that ends in .lp or .mps")
    export.add_argument(
        "--time-limit",
        type=float,
        metavar="S",
        help="the most seconds to spend on an objective such as fewest sites, whose best level the model "
        "needs (default: the workbook's setting, or 10)",
    )
    add_reading_arguments(export)
    export.set_defaults(run=_export)


def _add_output(parser: argparse.ArgumentParser, help: str) -> None:
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help=help)


def _convert(arguments: argparse.Namespace) -> int:
    """Run `cflp convert`, which saves the inputs as standard tables. Return the exit code."""
    from cflp_xl.actions.conversion import Conversion
    from cflp_xl.actions.dispatch import run_on
    from cflp_xl.excel.conversion import convert
    from cflp_xl.files.standard_tables import check_target

    path = arguments.output
    check_target(path)
    with progress() as report:
        outcome = run_on("convert", read_inputs(arguments), report)
        assert isinstance(outcome, Conversion)
        convert(outcome.network, path)
    text = f'{outcome.text.rstrip()}\n\nSaved in {path}. To solve it, run: cflp solve "{path}"'
    show(replace(outcome, text=text, data={"file": str(path)} | outcome.data), arguments.json)
    return SOLVED


def _export(arguments: argparse.Namespace) -> int:
    """Run `cflp export`, which saves the mathematical model for another solver. Return the exit code."""
    from cflp_xl.cells.page import Outcome
    from cflp_xl.files.export import check_target, save_model
    from cflp_xl.model.wording import counted
    from cflp_xl.reading.standard.conversion import as_network_dataset
    from cflp_xl.solvers import check_time_limit

    path = arguments.output
    check_target(path)
    with progress() as report:
        dataset = as_network_dataset(read_inputs(arguments))
        seconds = check_time_limit(
            dataset.time_limit if arguments.time_limit is None else arguments.time_limit
        )
        program = save_model(dataset.network, path, seconds, report)
    variables, rows = len(program.column_names), len(program.row_names)
    whole = 0 if program.model.integer is None else int(program.model.integer.sum())
    sense = "maximises the profit" if program.maximises_profit else "minimises the cost"
    summary = (
        f"Saved in {path}: {counted(variables, 'variable')} ({whole:,} integer) and "
        f"{counted(rows, 'constraint')}. It {sense}."
    )
    lines = [summary, *(f"Warning: {warning}" for warning in dataset.warnings)]
    lines += [f"Note: {note}" for note in program.notes]
    data = {
        "file": str(path),
        "variables": variables,
        "integer_variables": whole,
        "constraints": rows,
        "objective": "profit" if program.maximises_profit else "cost",
        "warnings": list(dataset.warnings),
        "notes": list(program.notes),
    }
    show(Outcome([], summary, "\n".join(lines), data), arguments.json)
    return SOLVED
