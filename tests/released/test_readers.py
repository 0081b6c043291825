"""What a release read correctly, today's reader reads as the same problem.

Each release is taken from the repository's history, and reads all the inputs in one process of its own.
"""

import io
import json
import os
import pickle
import subprocess
import sys
import zipfile
from dataclasses import asdict
from pathlib import Path

import pytest

from cflp_xl import cli
from cflp_xl.cli.common import read_options
from cflp_xl.files.read import read_dataset
from cflp_xl.model import InputError
from cflp_xl.reading.options import NO_OPTIONS, ReadOptions
from tests.reading.random_layouts import LAYOUTS, RandomInput, facts
from tests.reading.shared_inputs import expected_rows
from tests.released.interface import HERE, STUDIES

pytestmark = pytest.mark.slow

RELEASES = ("2a827f7", "5637400")
SEEDS = range(100, 104)  # The tests of the layouts use others.
# The shared inputs that a release reads without an error, but wrongly. test_field checks today's answers.
MISREAD = {
    "2a827f7": {
        "code-page-chinese",
        "code-page-cyrillic",
        "compulsory-flows.xlsx",
        "cost-times-flow.xlsx",
        "customer-called-total",
        "distances-one-way",
        "names-like-remarks.xlsx",
        "old-report.xlsx",
        "one-list-of-lanes",
        "plant-in-a-depot-town.xlsx",
        "shipment-lines",
        "supply-corner",
        "unknown-count",
        "unknown-penalty",
        "unknown-rule",
    },
    "5637400": {row["input"] for row in expected_rows("misreads")},
}


@pytest.fixture(scope="module")
def random_inputs(tmp_path_factory):
    """The path of each random input, with the problem that it holds."""
    folder = tmp_path_factory.mktemp("random")
    examples = [RandomInput(layout, seed) for layout in LAYOUTS for seed in SEEDS]
    return {str(example.write(folder)): example.problem for example in examples}


def shared_inputs():
    """The path and the options of each shared input, by its name. Towns are left out: gazetteers differ."""
    inputs = {}
    for row in (row for folder in ("layouts", "field", "misreads") for row in expected_rows(folder)):
        if row.get("group") != "places":
            options = read_options(cli._parser().parse_args(["inspect", str(row["path"]), *row["flags"]]))
            given = {
                key: value for key, value in asdict(options).items() if value != getattr(NO_OPTIONS, key)
            }
            inputs[row["input"]] = (str(row["path"]), given)
    return inputs


WORKBOOKS = {name: (str(HERE / name), {}) for name in STUDIES}


@pytest.fixture(scope="module", params=RELEASES)
def release(request, random_inputs, tmp_path_factory):
    """A release's commit, and the problem that it reads from each input, or None."""
    commit, folder = request.param, tmp_path_factory.mktemp("release")
    command = ["git", "archive", "--format=zip", commit, "cflp_xl"]
    archive = subprocess.run(command, cwd=HERE.parents[1], capture_output=True)
    if archive.returncode:
        pytest.skip(f"commit {commit} is not in this copy of the repository")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
    inputs = {path: (path, {}) for path in random_inputs} | shared_inputs() | WORKBOOKS
    (folder / "inputs.json").write_text(json.dumps(inputs))
    command = [sys.executable, HERE / "read_inputs.py", "inputs.json", "problems.pickle"]
    subprocess.run(command, cwd=folder, env={**os.environ, "PYTHONPATH": str(folder)}, check=True)
    module, problems = pickle.loads((folder / "problems.pickle").read_bytes())
    assert Path(module).is_relative_to(folder)
    return commit, problems


def facts_today(path, options):
    try:
        return facts(read_dataset(path, ReadOptions(**options)).problem)
    except InputError as error:
        return str(error)


def differing(inputs, problems):
    """The names of the inputs that today's reader does not read as these `problems`."""
    return [name for name, arguments in inputs.items() if facts_today(*arguments) != facts(problems[name])]


def test_random_layouts_are_read_as_they_were(release, random_inputs):
    _, problems = release
    correct = {
        path: (path, {})
        for path, truth in random_inputs.items()
        if problems[path] and facts(problems[path]) == facts(truth)
    }
    assert len(correct) >= len(random_inputs) // 10
    assert differing(correct, problems) == []


def test_shared_inputs_are_read_as_they_were(release, shared):
    commit, problems = release
    readable = {name: arguments for name, arguments in shared_inputs().items() if problems[name]}
    assert len(readable) >= 20
    assert set(differing(readable, problems)) - MISREAD[commit] == set()


def test_released_workbooks_are_read_as_they_were(release):
    _, problems = release
    readable = {name: arguments for name, arguments in WORKBOOKS.items() if problems[name]}
    assert readable
    assert differing(readable, problems) == []
