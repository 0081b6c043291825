"""A LibreOffice of our own: its own home, profile, temporary folder and pipe."""

import json
import os
import shutil
import signal
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from cflp_xl.excel.setup.computer import Computer

UNO_PYTHON = os.environ.get("CFLP_UNO_PYTHON", "/usr/bin/python3")
PATIENCE = 180

_SETTING = (
    '<item oor:path="/org.openoffice.{}"><prop oor:name="{}" oor:op="fuse"><value>{}</value></prop></item>'
)
_QUIET = [
    ("Office.Common/Misc", "ShowTipOfTheDay", "false"),
    ("Office.Common/Misc", "FirstRun", "false"),
    ("Setup/Product", "ooSetupLastVersion", "99.0"),
    ("Office.Linguistic/SpellChecking", "IsSpellAuto", "false"),
]


def available():
    if not (shutil.which("soffice") and shutil.which(UNO_PYTHON)):
        return False
    return subprocess.run([UNO_PYTHON, "-c", "import uno"], capture_output=True).returncode == 0


class Office:
    """Each method of `driver.Driver` can be called here. Dialogs are real, but drawn on no screen."""

    def __init__(self, folder, locale="en-US", display=None):
        self.home, self.temporary = folder / "home", folder / "tmp"
        profile = folder / "profile"
        for made in (self.home, self.temporary, profile / "user"):
            made.mkdir(parents=True, exist_ok=True)
        settings = [*_QUIET, ("Setup/L10N", "ooSetupSystemLocale", locale)]
        items = "".join(_SETTING.format(*setting) for setting in settings)
        (profile / "user/registrymodifications.xcu").write_text(
            f'<oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>'
        )
        pipe = f"cflp_{uuid4().hex}"
        screen = {"DISPLAY": display, "SAL_USE_VCLPLUGIN": "gen"} if display else {"SAL_USE_VCLPLUGIN": "svp"}
        own = {"HOME": str(self.home), "TMPDIR": str(self.temporary), "LC_ALL": "C.UTF-8", **screen}
        options = ["--norestore", "--nologo", "--nodefault", f"-env:UserInstallation={profile.as_uri()}"]
        self._office = subprocess.Popen(
            ["soffice", *options, f"--accept=pipe,name={pipe};urp;"],
            env=os.environ | own,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._driver = subprocess.Popen(
            [UNO_PYTHON, "-I", Path(__file__).with_name("driver.py"), pipe],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def point_at(self, python):
        """Write the settings that `cflp setup` would, had this Python run it."""
        for file in Computer("linux", self.home, Path(python), self.home).setup_files():
            file.path.parent.mkdir(exist_ok=True)
            file.path.write_bytes(file.content)

    def await_progress(self, words):
        deadline = time.monotonic() + PATIENCE
        while not any(words in file.read_text() for file in self.temporary.rglob("progress")):
            assert time.monotonic() < deadline, "no such progress was reported"
            time.sleep(0.05)

    def __getattr__(self, name):
        def call(*arguments, **options):
            plain = [value.as_uri() if isinstance(value, Path) else value for value in arguments]
            watchdog = threading.Timer(PATIENCE, self._kill)
            watchdog.start()
            try:
                print(json.dumps([name, plain, options]), file=self._driver.stdin, flush=True)
                reply = json.loads(self._driver.stdout.readline() or '{"error": "LibreOffice hung or ended"}')
            finally:
                watchdog.cancel()
            if "error" in reply:
                raise RuntimeError(reply["error"])
            return reply["value"]

        return call

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        with suppress(RuntimeError, OSError, subprocess.TimeoutExpired):
            if failure is None:
                self.quit()
                self._office.wait(10)
        self._kill()
        self._office.wait()
        with suppress(OSError):
            self._driver.communicate()

    def _kill(self):
        self._driver.kill()
        if self._office.poll() is None:
            os.killpg(self._office.pid, signal.SIGKILL)
