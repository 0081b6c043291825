"""The workbooks and the add-in that come with the package."""

from pathlib import Path

from cflp_xl.model import InputError


def template(name: str) -> Path:
    """A file such as CFLP.xlsm: inside an installed package, or in a checkout's workbook folder."""
    here = Path(__file__).parents[1]
    installed = here / "workbooks" / name
    return installed if installed.is_file() else here.parents[1] / "workbook" / name


def copy_workbook(path: Path, name: str = "CFLP.xlsm") -> Path:
    """A fresh copy of `name` at `path`, which gets that ending if it has none. Nothing is overwritten."""
    if path.suffix.lower() in {".xlsx", ".xls", ".xlsb", ".xlam", ".ods", ".csv"}:
        raise InputError(
            f'A workbook with buttons must end in .xlsm. Run: cflp new "{path.with_suffix(".xlsm")}"'
        )
    if path.is_dir():
        path = path / name
    if path.suffix.lower() != ".xlsm":
        path = path.with_name(path.name + ".xlsm")
    content = template(name).read_bytes()
    try:
        file = path.open("xb")
    except FileExistsError:
        raise InputError(f"{path} already exists, and was left as it is. Choose another name.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be made: {error.strerror}. Choose another folder.") from None
    try:
        with file:
            file.write(content)
    except OSError as error:
        path.unlink()
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    return path
