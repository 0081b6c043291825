"""Replaces a file in one step, so that a kill or a full disk leaves the old one whole."""

import errno
import os
import secrets
import sys
from contextlib import suppress
from pathlib import Path

from cflp_xl.files.saving import attributes, windows

USE_OUTPUT_FLAG = "use -o to write the results to another file"
_ANY_WRITE_PERMISSION = 0o222


class WriteError(OSError):
    """A file cannot be written now, and is as it was. The message gives the cure."""


def check_writable(path: Path, alternative: str = USE_OUTPUT_FLAG) -> None:
    """Raise a WriteError if a file is open in a spreadsheet, read-only, or in a read-only folder.

    Args:
        path: The file, which need not exist yet.
        alternative: What else the user can do. It ends the cure in the message.
    """
    real = Path(os.path.realpath(path))
    if real.exists():
        if not real.is_file():
            raise WriteError(f"{path} is not an ordinary file. Choose another name.")
        _check_lock_files(path, real, alternative)
        # The mode is checked as well, because an administrator may write anything.
        if not real.stat().st_mode & _ANY_WRITE_PERMISSION or not os.access(real, os.W_OK):
            raise WriteError(f"{path} is read-only, and was not changed. Make it writable, or {alternative}.")
        try:
            real.open("r+b").close()  # Windows refuses this while a program holds the file.
        except OSError as error:
            raise _explain(path, error, alternative) from None
    if real.parent.is_dir() and not os.access(real.parent, os.W_OK):
        raise WriteError(f"The folder of {path} is read-only. Move the file, or {alternative}.")


def replace_file(
    path: Path,
    content: bytes | memoryview,
    *,
    copy_of: Path | None = None,
    alternative: str = USE_OUTPUT_FLAG,
) -> None:
    """Write a draft beside a file, and then move the draft into the file's place.

    The file keeps its permissions, its download mark and its other attributes. A symbolic link stays a link.

    Args:
        path: The file, which need not exist yet.
        content: All of its new content.
        copy_of: The file that the content was made from, if another. Its download mark is passed on.
        alternative: What else the user can do, for the message of a WriteError.
    """
    check_writable(path, alternative)
    real = Path(os.path.realpath(path))
    draft = real.with_name(f".cflp-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            if real.exists():  # Before any content, which the old permissions may keep private.
                attributes.copy_attributes(real, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        for original in (real, copy_of):
            if original and original.exists():
                _pass_on_download_mark(original, draft, path)
        if sys.platform == "win32":
            windows.move_into_place(draft, real)
        else:
            os.replace(draft, real)
    except WriteError:
        raise
    except windows.StrandedFileError as error:
        raise WriteError(f"{path} could not be saved. {error}") from None
    except OSError as error:
        raise _explain(path, error, alternative) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _pass_on_download_mark(original: Path, draft: Path, target: Path) -> None:
    """Give the draft the original's download mark. Macros are not saved where the mark would be lost."""
    try:
        attributes.copy_download_mark(original, draft)
    except OSError:
        if target.suffix.lower() == ".xlsm":
            raise WriteError(
                f"{target} was not written. {original.name} came by mail or download, and this drive cannot "
                "keep the mark that blocks its macros. Save it on another drive, or as .xlsx without macros."
            ) from None


def _check_lock_files(path: Path, real: Path, alternative: str) -> None:
    """Raise a WriteError if a spreadsheet's lock file says that the workbook is open.

    Outside Windows nothing else stops the write, and the spreadsheet's next save would silently undo it.
    """
    for file in (path, real):
        for program, name in (("Excel", f"~${file.name}"), ("LibreOffice", f".~lock.{file.name}#")):
            if os.path.lexists(file.with_name(name)):
                raise WriteError(
                    f"{path} is open in {program}, and was not changed. Close it, or {alternative}. "
                    f"If it is not open anywhere, delete the hidden file {name} beside it."
                )


def _explain(path: Path, error: OSError, alternative: str) -> WriteError:
    """Turn the system's error into one that names the likely cause and its cure."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return WriteError(f"The disk is full, so {path} was not changed. Free some space, or {alternative}.")
    if isinstance(error, PermissionError):
        return WriteError(
            f"{path} was not changed. It is open in Excel, held by another program such as a virus scanner, "
            f"or read-only. Close it and try again, or {alternative}."
        )
    return WriteError(f"{path} cannot be written, and was not changed: {error.strerror or error}.")
