"""`cflp setup`, and taking it back. A list in ~/.cflp names each file and folder that set-up made."""

import json
from contextlib import suppress
from pathlib import Path

from cflp_xl.excel.setup.computer import INSTALL_CPP_RUNTIME, Computer, Piece
from cflp_xl.model import InputError, Progress, Reporter
from cflp_xl.places.gazetteer import gazetteer, index_file

_PACKAGE = Path(__file__).parents[2]


def set_up(computer: Computer, progress: Reporter | None = None) -> list[Piece]:
    """Point the spreadsheets at this Python, compile the solver and index the towns. Gives the files."""
    from cflp_xl.solvers import warm_up

    pieces, made = computer.pieces(), _made(computer)
    cached = _compiled_files()
    try:
        for piece in pieces:
            _write(computer, piece, made)
        warm_up(progress)
        _index_towns(made, progress)
    except ImportError as error:
        if computer.lacks_cpp_runtime(str(error)):
            raise InputError(f"The solver cannot be loaded ({error}). {INSTALL_CPP_RUNTIME}") from None
        raise
    finally:
        made |= _compiled_files() - cached
        if computer.folder.is_dir():
            _ledger(computer).write_text(json.dumps(sorted(map(str, made)), indent=1), "utf-8")
    return pieces


def remove(computer: Computer) -> list[Path]:
    """Delete what set-up made, but for folders that now hold something else. Returns the deleted files."""
    made = _made(computer)
    files = []
    for path in sorted(made):
        try:
            if path.is_file():
                path.unlink()
                files.append(path)
        except OSError as error:
            cure = computer.cure_for_refusal(path, error)
            raise InputError(f"{path} cannot be deleted: {error.strerror}. {cure}") from None
    _ledger(computer).unlink(missing_ok=True)
    for folder in sorted(made - set(files), reverse=True):
        with suppress(OSError):
            folder.rmdir()
    return files


def _write(computer: Computer, piece: Piece, made: set[Path]) -> None:
    path = piece.path
    try:
        if not (piece.shared and path.exists()):
            made.update([path, *(folder for folder in path.parents if not folder.exists())])
        # Excel locks an open add-in, so one that is already right is left alone.
        if not path.is_file() or path.read_bytes() != piece.content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(piece.content)
        if piece.executable:
            path.chmod(0o755)
    except OSError as error:
        cure = computer.cure_for_refusal(path, error)
        raise InputError(f"{path} cannot be written: {error.strerror}. {cure}") from None


def _index_towns(made: set[Path], progress: Reporter | None) -> None:
    """So that the first click on a list of towns does not wait for it."""
    if not (path := index_file()).exists():
        made.update([path, *(folder for folder in path.parents if not folder.exists())])
        if progress:
            progress(Progress("Indexing the towns"))
        gazetteer()


def _ledger(computer: Computer) -> Path:
    return computer.folder / "installed.json"


def _made(computer: Computer) -> set[Path]:
    try:
        return set(map(Path, json.loads(_ledger(computer).read_text("utf-8"))))
    except (OSError, ValueError, TypeError):  # With no list, the files that only set-up writes.
        own = {piece.path for piece in computer.pieces() if not piece.shared and piece.path.is_file()}
        return own | ({computer.folder} if own else set())


def _compiled_files() -> set[Path]:
    return {*_PACKAGE.rglob("*.nb[ic]"), *_PACKAGE.rglob("__pycache__/compiled.py3*")}
