"""Windows' loader is imitated: it finds a library by its path, or by its name if the computer has it."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from cflp_xl.solvers import cpp_runtime


@pytest.mark.parametrize(
    ("installed", "bundled", "expected"),
    [(True, True, [b"system"]), (False, True, [b"llvmlite"]), (False, False, [])],
)
def test_llvmlites_copy_is_loaded_only_if_windows_has_none(
    tmp_path, monkeypatch, installed, bundled, expected
):
    loaded = []

    def load(name):
        assert Path(name).name == "msvcp140.dll"
        if not Path(name).is_absolute() and not installed:
            raise FileNotFoundError(name)
        loaded.append(Path(name).read_bytes() if Path(name).is_absolute() else b"system")

    (tmp_path / "llvmlite.libs").mkdir()
    if bundled:  # As in llvmlite 0.50's wheel.
        (tmp_path / "llvmlite.libs/msvcp140-8f141b4454fa78db34bc1f28c571b4da.dll").write_bytes(b"llvmlite")
    package = SimpleNamespace(origin=str(tmp_path / "llvmlite/__init__.py"))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "cache"))
    monkeypatch.setattr(cpp_runtime, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(cpp_runtime, "ctypes", SimpleNamespace(WinDLL=load))
    monkeypatch.setattr(cpp_runtime, "find_spec", lambda _: package)
    cpp_runtime.load_cpp_runtime()
    assert loaded == expected
