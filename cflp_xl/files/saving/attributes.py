"""Copies what the system stores beside a file's content: its permissions, attributes and download mark.

The download mark says that a file came by mail or from the web. Excel blocks the macros of a marked workbook,
so a save that dropped the mark would unblock them. Windows calls it the Mark of the Web and keeps it in the
file's stream Zone.Identifier. macOS calls it quarantine and keeps it in an extended attribute.
"""

import ctypes
import errno
import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

_WINDOWS_MARK = "Zone.Identifier"
_MAC_MARK = b"com.apple.quarantine"
# On Linux: what browsers write, and Windows' mark as Samba and the NTFS driver keep it.
_LINUX_MARKS = ("user.xdg.origin.url", "user.xdg.referrer.url", "Zone.Identifier")
_LONGEST_MAC_MARK = 1 << 16
_COPYFILE_ACL, _COPYFILE_XATTR = 1, 4  # Flags of macOS's copyfile(3).
_KEEP_OWNER = -1


def copy_attributes(old: Path, new: Path) -> None:
    """Give `new` the owner, permissions and extended attributes of `old`, as far as the system allows.

    On Windows this copies little, since the system itself carries the rest over: see windows.py.
    """
    status = old.stat()
    if hasattr(os, "chown"):
        for owner in (_KEEP_OWNER, status.st_uid):  # Anyone may be able to keep the group, but few the owner.
            with suppress(OSError):
                os.chown(new, owner, status.st_gid)
    with suppress(OSError):  # Some network drives have no permissions.
        new.chmod(stat.S_IMODE(status.st_mode))
    if sys.platform == "darwin":
        _mac_library().copyfile(bytes(old), bytes(new), None, _COPYFILE_ACL | _COPYFILE_XATTR)
    elif sys.platform == "linux":
        for name in _linux_attribute_names(old):  # Access control lists are among them.
            with suppress(OSError):
                os.setxattr(new, name, os.getxattr(old, name))


def copy_download_mark(old: Path, new: Path) -> None:
    """Give `new` the download mark of `old`, if it has one. Raise an OSError if `new` cannot take it."""
    if sys.platform == "win32":
        _copy_windows_mark(old, new)
    elif sys.platform == "darwin":
        _copy_mac_mark(old, new)
    elif sys.platform == "linux":
        for name in _linux_attribute_names(old):
            if any(mark in name for mark in _LINUX_MARKS):
                os.setxattr(new, name, os.getxattr(old, name))


def _copy_windows_mark(old: Path, new: Path) -> None:
    try:
        mark = Path(f"{os.path.realpath(old)}:{_WINDOWS_MARK}").read_bytes()
    except OSError:  # There is no mark, or the drive has no streams.
        return
    Path(f"{new}:{_WINDOWS_MARK}").write_bytes(mark)


def _copy_mac_mark(old: Path, new: Path) -> None:
    """Copy the quarantine attribute through the C library, since Python has `os.getxattr` only on Linux."""
    library, mark = _mac_library(), ctypes.create_string_buffer(_LONGEST_MAC_MARK)
    position = options = 0
    size = library.getxattr(bytes(old), _MAC_MARK, mark, ctypes.c_size_t(len(mark)), position, options)
    if size < 0:  # There is no mark.
        return
    if library.setxattr(bytes(new), _MAC_MARK, mark, ctypes.c_size_t(size), position, options) != 0:
        raise OSError(errno.ENOTSUP, "The quarantine attribute cannot be written")


def _mac_library() -> ctypes.CDLL:
    return ctypes.CDLL(None)


def _linux_attribute_names(path: Path) -> list[str]:
    try:
        return os.listxattr(path)
    except OSError:  # The drive has no extended attributes.
        return []
