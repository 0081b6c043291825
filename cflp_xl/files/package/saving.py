"""Replaces a file in one step, so that a kill or a full disk leaves the old one whole."""

import errno
import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path

_ELSEWHERE = "or use -o to write the results to another file"


class WriteError(OSError):
    """A file cannot be written now, and is as it was. The message gives the cure."""


def check_writable(path: Path) -> None:
    """Raise a WriteError if `path` is open in a spreadsheet, read-only, or in a read-only folder."""
    real = Path(os.path.realpath(path))
    if real.exists():
        if not real.is_file():
            raise WriteError(f"{path} is not an ordinary file. Choose another name.")
        _check_locks(path, real)
        # The mode is checked as well, because an administrator may write anything.
        if not real.stat().st_mode & 0o222 or not os.access(real, os.W_OK):
            raise WriteError(f"{path} is read-only, and was not changed. Make it writable, {_ELSEWHERE}.")
        try:
            real.open("r+b").close()  # Windows refuses this while a program holds the file.
        except OSError as error:
            raise _explained(path, error) from None
    if real.parent.is_dir() and not os.access(real.parent, os.W_OK):
        raise WriteError(f"The folder of {path} is read-only. Move the file, {_ELSEWHERE}.")


def replace_file(path: Path, content: bytes | memoryview) -> None:
    """Write `content` beside `path` and rename it into place. Links and permissions are kept."""
    check_writable(path)
    real = Path(os.path.realpath(path))
    draft = real.with_name(f".cflp-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            if real.exists():
                _copy_permissions(real, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, real)
    except OSError as error:
        raise _explained(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _check_locks(path: Path, real: Path) -> None:
    """Outside Windows nothing stops the write, and the spreadsheet's next save would silently undo it."""
    for file in (path, real):
        for program, name in (("Excel", f"~${file.name}"), ("LibreOffice", f".~lock.{file.name}#")):
            if os.path.lexists(file.with_name(name)):
                raise WriteError(
                    f"{path} is open in {program}, and was not changed. Close it, {_ELSEWHERE}. "
                    f"If it is not open anywhere, delete the hidden file {name} beside it."
                )


def _copy_permissions(old: Path, new: Path) -> None:
    status = old.stat()
    if hasattr(os, "chown"):
        for owner in (-1, status.st_uid):  # Anyone may be able to keep the group, but few the owner.
            with suppress(OSError):
                os.chown(new, owner, status.st_gid)
    with suppress(OSError):  # Some network drives have no permissions.
        new.chmod(stat.S_IMODE(status.st_mode))


def _explained(path: Path, error: OSError) -> WriteError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return WriteError(f"The disk is full, so {path} was not changed. Free some space, {_ELSEWHERE}.")
    if isinstance(error, PermissionError):
        return WriteError(
            f"{path} is open in Excel or is read-only, and was not changed. Close it, {_ELSEWHERE}."
        )
    return WriteError(f"{path} cannot be written, and was not changed: {error.strerror or error}.")
