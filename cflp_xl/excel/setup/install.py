"""Carries out `cflp setup`, and takes it back.

A manifest in ~/.cflp lists each file and folder that set-up created, so that removal deletes nothing else.
"""

import json
from contextlib import suppress
from pathlib import Path

from cflp_xl.excel.setup.computer import INSTALL_CPP_RUNTIME, Computer, SetupFile
from cflp_xl.model import InputError, Progress, Reporter
from cflp_xl.places.gazetteer import gazetteer, index_file

_PACKAGE = Path(__file__).parents[2]


def set_up(computer: Computer, progress: Reporter | None = None) -> list[SetupFile]:
    """Point the spreadsheets at this Python, compile the solver and index the towns.

    Args:
        computer: The computer to set up.
        progress: Is told of each slow step.

    Returns:
        The settings, add-in and scripts that are now in place.
    """
    from cflp_xl.solvers import warm_up_every_engine

    setup_files, created = computer.setup_files(), _created_paths(computer)
    compiled_before = _compiled_files()
    try:
        for file in setup_files:
            _write(computer, file, created)
        warm_up_every_engine(progress)
        _index_towns(created, progress)
    except ImportError as error:
        if computer.lacks_cpp_runtime(str(error)):
            raise InputError(f"The solver cannot be loaded ({error}). {INSTALL_CPP_RUNTIME}") from None
        raise
    finally:
        created |= _compiled_files() - compiled_before
        if computer.folder.is_dir():
            _manifest(computer).write_text(json.dumps(sorted(map(str, created)), indent=1), "utf-8")
    return setup_files


def remove(computer: Computer) -> list[Path]:
    """Delete what set-up created, except folders that now hold something else. Return the deleted files."""
    created = _created_paths(computer)
    files = []
    for path in sorted(created):
        try:
            if path.is_file():
                path.unlink()
                files.append(path)
        except OSError as error:
            cure = computer.cure_for_refusal(path, error)
            raise InputError(f"{path} cannot be deleted: {error.strerror}. {cure}") from None
    _manifest(computer).unlink(missing_ok=True)
    for folder in sorted(created - set(files), reverse=True):
        with suppress(OSError):  # It is not empty.
            folder.rmdir()
    return files


def _write(computer: Computer, file: SetupFile, created: set[Path]) -> None:
    """Put one file in place, and add to `created` what removal must later delete."""
    path = file.path
    try:
        if not (file.shared and path.exists()):
            created.update(_with_missing_folders(path))
        # Excel locks an open add-in, so one that is already right is left alone.
        if not path.is_file() or path.read_bytes() != file.content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(file.content)
        if file.executable:
            path.chmod(0o755)
    except OSError as error:
        cure = computer.cure_for_refusal(path, error)
        raise InputError(f"{path} cannot be written: {error.strerror}. {cure}") from None


def _index_towns(created: set[Path], progress: Reporter | None) -> None:
    """Build the index of towns now, so that the first click on a list of towns does not wait for it."""
    if not (path := index_file()).exists():
        created.update(_with_missing_folders(path))
        if progress:
            progress(Progress("Indexing the towns"))
        gazetteer()


def _with_missing_folders(path: Path) -> list[Path]:
    """Return a path, and the folders that would have to be made for it."""
    return [path, *(folder for folder in path.parents if not folder.exists())]


def _manifest(computer: Computer) -> Path:
    return computer.folder / "installed.json"


def _created_paths(computer: Computer) -> set[Path]:
    """Return the files and folders that earlier runs of set-up created."""
    try:
        return set(map(Path, json.loads(_manifest(computer).read_text("utf-8"))))
    except (OSError, ValueError, TypeError):  # With no manifest, the files that only set-up writes.
        ours = {file.path for file in computer.setup_files() if not file.shared and file.path.is_file()}
        return {*ours, computer.folder} if ours else set()


def _compiled_files() -> set[Path]:
    """Return the files of numba's cache inside our package."""
    return {*_PACKAGE.rglob("*.nb[ic]"), *_PACKAGE.rglob("__pycache__/compiled.py3*")}
