import os
import subprocess
import sys

from cflp_xl.cli import terminal
from cflp_xl.model import Progress


def test_a_log_gets_announcements_at_once_and_figures_once_a_second(capfd, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(terminal, "monotonic", lambda: clock[0])
    with terminal.progress() as report:
        report(Progress("Compiling"))
        for tick in range(1, 6):
            clock[0] = tick / 2
            report(Progress("Solving", clock[0], cost=100.0))
    out, err = capfd.readouterr()
    assert (out, err.splitlines()) == (
        "",
        ["Compiling", *(f"Solving: best cost 100.00, {s} s" for s in (1, 2))],
    )


def test_a_terminal_gets_one_line_that_is_cleared_at_the_end(capfd, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with terminal.progress() as report:
        report(Progress("Compiling"))
    assert capfd.readouterr().err == "\rCompiling\r" + " " * 11 + "\r"


def test_a_solvers_stray_lines_stay_off_standard_output(capfd):
    with terminal.progress():
        os.write(1, b"stray\n")
    os.write(1, b"result\n")
    assert tuple(capfd.readouterr()) == ("result\n", "stray\n")


def test_a_name_cannot_steer_the_terminal(capsys):
    terminal.say("a\x1b[2Jb")
    assert capsys.readouterr().out == "a [2Jb\n"


def test_a_reader_that_stops_early_causes_no_error():
    reading, writing = os.pipe()
    os.close(reading)
    script = "from cflp_xl.cli.terminal import say; say('a'); say('b')"
    run = subprocess.run([sys.executable, "-c", script], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (run.returncode, run.stderr) == (0, b"")


def test_help_imports_nothing_heavy():
    script = "import sys; from cflp_xl.cli import main; main(['--help']); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
