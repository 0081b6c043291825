"""The check for a command that makes a file, and never overwrites one."""

import os
from pathlib import Path

from cflp_xl.files.saving.atomic import check_writable
from cflp_xl.model import InputError


def check_new_file(path: Path) -> None:
    """Raise an error unless nothing is at `path` yet, and its folder exists and may be written."""
    if os.path.lexists(path):
        raise InputError(f"{path} already exists, and was left as it is. Choose another name.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Make it, or choose another place.")
    check_writable(path, "choose another place")
