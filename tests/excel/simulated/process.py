"""The start and the end of a Python that Excel runs, acted out inside this one."""

import atexit
import sys
from contextlib import contextmanager
from unittest.mock import patch

import xlwings
from xlwings.utils import read_config_sheet

_OURS = ("xlwings", "cflp_xl.excel")
_ACT_ON_IMPORT = [f"cflp_xl.excel.{name}" for name in ("engine", "desktop.link", "macros", "udfs")]
_LICENCE_SEARCHES = 3  # Counted in a real `import xlwings`.


@contextmanager
def exit_hooks(hooks):
    """Within this, what xlwings and we register to run at exit goes into `hooks`, not to pytest's exit."""
    register = atexit.register

    def registered(hook, *arguments, **options):
        if not getattr(hook, "__module__", "").startswith(_OURS):
            return register(hook, *arguments, **options)
        hooks.append((hook, arguments))
        return hook

    def unregistered(hook):
        hooks[:] = [entry for entry in hooks if entry[0] != hook]

    with patch.multiple(atexit, register=registered, unregister=unregistered):
        yield hooks


@contextmanager
def process(armed):
    """It begins with the hooks that importing xlwings has `armed`, and ends by running any that are left."""
    for name in _ACT_ON_IMPORT:
        sys.modules.pop(name, None)
    with exit_hooks(list(armed)) as hooks:
        try:
            yield
        finally:
            for hook, arguments in reversed(hooks):
                hook(*arguments)


def seek_licence():
    """What `import xlwings` asks of the calling workbook, unless its paid part has been shut out."""
    for _ in range(_LICENCE_SEARCHES):
        read_config_sheet(xlwings.Book.caller())
