"""The stamp: a file that vouches for the compiled kernels in numba's cache.

numba's cache has two weaknesses. It notices a change in a kernel's own file, but not in the files of the
kernels that it calls. And it trusts its files, so a damaged one raises an error or crashes the process.

So the stamp's name holds a digest of all the source files, and its text holds a checksum of each cache file.
For each entry, numba keeps an index (.nbi) and a file of machine code (.nbc) for each signature.
"""

import hashlib
import json
import pickle
import platform
import sys
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numba

from cflp_xl.solvers.kernels.jit import USES_NUMBA_INTERNALS, Entry

_PYTHON = "py{}{}".format(*sys.version_info)  # As in the names of numba's files.


class Stamp:
    """Vouches for the cache files of `entries`, which are compiled from the files `sources`."""

    def __init__(self, entries: Sequence[Entry], sources: Sequence[Path]) -> None:
        # numba has a cache folder for each folder of kernels.
        self._folders = list(dict.fromkeys(Path(entry.dispatcher.stats.cache_path) for entry in entries))
        digest = hashlib.sha256(f"{numba.__version__} {platform.machine()} {USES_NUMBA_INTERNALS}".encode())
        for source in sources:
            digest.update(f"{source.name} {source.stat().st_mtime} {source.stat().st_size}".encode())
        self._path = self._folders[0] / f"compiled.{_PYTHON}.{digest.hexdigest()[:16]}"

    def exists(self) -> bool:
        """Return whether today's sources were compiled. Their cache files may have been damaged since."""
        return bool(self._recorded_checksums())

    def damaged_files(self) -> list[Path]:
        """Return the cache files that are missing, or are not as they were when the stamp was written."""
        damaged = []
        for key, checksum in self._recorded_checksums().items():
            folder_number, name = key.split("/")
            path = self._folders[int(folder_number)] / name
            if _checksum(path) != checksum and not _is_readable_index(path):
                damaged.append(path)
        return damaged

    def discard_kernels_of(self, files: Sequence[Path]) -> None:
        """Delete all the cache files of each entry that one of `files` belongs to."""
        for path in files:
            entry_name = path.name.partition(f".{_PYTHON}")[0]
            _delete(path.parent, f"{entry_name}.{_PYTHON}*")

    def discard_all(self) -> None:
        """Delete the cache files of all the entries, and any stamp for other sources."""
        for folder in self._folders:
            _delete(folder, f"*.{_PYTHON}*")

    def write(self) -> None:
        """Record the cache files as they are now. A stamp that cannot be written only costs time."""
        checksums = {key: _checksum(path) for key, path in self._cache_files().items()}
        with suppress(OSError):
            self._path.write_text(json.dumps(checksums), "utf-8")

    def lists_every_file(self) -> bool:
        """Return whether numba has added no cache file since the stamp was written."""
        return self._cache_files().keys() <= self._recorded_checksums().keys()

    def _cache_files(self) -> dict[str, Path]:
        """Return the cache files by a key that stays the same if the installation is moved."""
        return {
            f"{number}/{path.name}": path
            for number, folder in enumerate(self._folders)
            for path in folder.glob(f"*.{_PYTHON}*.nb[ic]")
        }

    def _recorded_checksums(self) -> dict[str, int]:
        """Return what the stamp holds, or nothing if it is missing or is itself damaged."""
        try:
            checksums = dict(json.loads(self._path.read_text("utf-8")))
        except (OSError, ValueError, TypeError):
            return {}
        folder_numbers = {str(number) for number in range(len(self._folders))}
        return checksums if all(key.rpartition("/")[0] in folder_numbers for key in checksums) else {}


def _checksum(path: Path) -> int | None:
    try:
        return zlib.crc32(path.read_bytes())
    except OSError:
        return None


def _is_readable_index(path: Path) -> bool:
    """Return whether the file is an index that numba can read: its version, and then its contents.

    An index changes for a good reason when numba adds a signature, or code for another processor.
    """
    if path.suffix != ".nbi":
        return False
    try:
        with path.open("rb") as file:
            pickle.load(file)
            pickle.load(file)
    except Exception:  # Unpickling garbage can raise nearly any error.
        return False
    return True


def _delete(folder: Path, pattern: str) -> None:
    for path in folder.glob(pattern):
        with suppress(OSError):
            path.unlink()
