"""Command-line hints in messages, which a terminal shows and a spreadsheet leaves out.

A message is written once, for a planner at a spreadsheet: it names the sheet, the cell or the button. Where
the command line has another way to do the same, the message adds that with `command_line_hint`. Whatever
puts a message in a cell or in a dialog passes it through `without_hints`.
"""

import re

_OPENING = " (command line: "
# A bracket inside quotation marks, as in the sheet name "Costs (2)", does not end the hint.
_HINT = re.compile(re.escape(_OPENING) + r'(?:"[^"\n]*"|[^"()\n])*\)')


def command_line_hint(words: str) -> str:
    """The remark, with its leading space, that tells what to type on the command line.

    `words` are flags or a command. Anything in them that comes from the planner must stand in double quotes.

    >>> f"Click Greenfield{command_line_hint('cflp greenfield INPUT')}."
    'Click Greenfield (command line: cflp greenfield INPUT).'
    """
    return f"{_OPENING}{words})"


def without_hints(message: str) -> str:
    """The message as a spreadsheet shows it: without its command-line hints."""
    return _HINT.sub("", message)
