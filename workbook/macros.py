"""Collects the modules of the VBA project: those in vba/, xlwings' own, and those made from our lists."""

from collections.abc import Sequence
from pathlib import Path

from cflp_xl.actions.formulas import FUNCTIONS
from cflp_xl.registry import ACTIONS
from workbook.buttons import HEIGHT, TOP_MARGIN, WIDTH, Place
from workbook.xlwings_module import xlwings_module

_SOURCES = Path(__file__).parent / "vba"
_VBA_NAMES = {"open": "open_sites"}  # For arguments whose own name is a reserved word of VBA.
_POINTS_PER_PIXEL = 0.75
_LONGEST_HELP = 255


def modules(add_in: bool, places: Sequence[Place] = ()) -> dict[str, str]:
    """Return the source of each module by its name, for the add-in or for a workbook with these buttons."""
    sources = {path.stem: path.read_text("ascii") for path in sorted(_SOURCES.glob("*.bas"))}
    if not add_in:
        del sources["CflpRibbon"]
    sources["CflpButtons"] += _action_macros(hand_written=sources["CflpButtons"])
    sources["CflpFormulas"] = _formulas_module()
    sources["CflpPlaces"] = _places_module(places)
    sources["xlwings"] = xlwings_module()
    return {name: source.replace("\n", "\r\n") for name, source in sources.items()}


def _action_macros(hand_written: str) -> str:
    """Write a macro for each action's button, unless the VBA source `hand_written` has one."""
    lines = ["", "' The rest is made by workbook/macros.py from cflp_xl.registry."]
    for action in ACTIONS.values():
        if action.button and f"Sub {action.button.macro}(" not in hand_written:
            lines += ["", f"Public Sub {action.button.macro}()", f'    RunAction "{action.name}"', "End Sub"]
    return "\n".join([*lines, ""])


def _formulas_module() -> str:
    """Write a VBA function for each CFLP_ formula, and a macro that gives them their help in Excel."""
    lines = ["' Made by workbook/macros.py from cflp_xl.actions.formulas.", "Option Explicit"]
    descriptions = []
    for function in FUNCTIONS:
        names = [_VBA_NAMES.get(argument.name, argument.name) for argument in function.arguments]
        optional = [argument.name for argument in function.arguments if argument.optional]
        # All are optional to VBA, so that Python can name one that is missing, in place of #VALUE!.
        parameters = ", ".join(f"Optional {name}" for name in names)
        lines += [
            "",
            f"Public Function {function.name}({parameters})",
            # LibreOffice cannot put a missing argument in an array.
            *(f"    If IsMissing({name}) Then {name} = Empty" for name in names),
            *(f"    If Skipped({name}) Then {name} = Empty" for name in optional),
            f'    {function.name} = Answer("{function.name}", Array({", ".join(names)}))',
            "End Function",
        ]
        helps = ", _\n        ".join(_vba_string(argument.help) for argument in function.arguments)
        descriptions.append(
            f'    Describe "{function.name}", {_vba_string(function.help)}, Array( _\n        {helps})'
        )
    # An argument keeps a macro out of the list that Excel shows.
    lines += ["", "Public Sub DescribeFormulas(Optional unlisted)", *descriptions, "End Sub", ""]
    return "\n".join(lines)


def _places_module(places: Sequence[Place]) -> str:
    """Write the list from which vba/CflpCalcButtons.bas makes the buttons again in LibreOffice."""
    lines = [
        "' Made by workbook/macros.py from workbook/buttons.py.",
        "Option Explicit",
        "Option Private Module",
        "",
        "Public Function ButtonPlaces() As Variant",
    ]
    if places:
        lines.append(f"    Dim found(1 To {len(places)}) As Variant")
    for number, (sheet, row, column, offset, button) in enumerate(places, 1):
        pixels = offset, TOP_MARGIN, WIDTH, HEIGHT
        points = ", ".join(f"{_POINTS_PER_PIXEL * length:g}" for length in pixels)
        labels = f'{_vba_string(button.caption)}, "{button.macro}"'
        lines.append(f'    found({number}) = Array("{sheet}", {row - 1}, {column - 1}, {points}, {labels})')
    return "\n".join([*lines, f"    ButtonPlaces = {'found' if places else 'Array()'}", "End Function", ""])


def _vba_string(text: str) -> str:
    """Quote a caption or a line of help as a VBA string literal."""
    if len(text) > _LONGEST_HELP or not (text.isascii() and text.isprintable()):
        raise ValueError(f"Help must be one line of at most {_LONGEST_HELP} plain characters: {text!r}")
    return '"{}"'.format(text.replace('"', '""'))
