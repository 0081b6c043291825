"""All that a release offered is still there. Additions are free if no old call notices them."""

import json
import tomllib

import pytest

from cflp_xl import InputError, __version__, read
from cflp_xl.cli import main
from tests.released import interface

PINS = {path.stem: json.loads(path.read_text()) for path in sorted(interface.HERE.glob("*.json"))}
OPTIONAL_KINDS = ("VAR_POSITIONAL", "VAR_KEYWORD")


@pytest.mark.parametrize(
    ("release", "name"), [(key, name) for key in PINS for name in PINS[key]["callables"]]
)
def test_every_old_call_still_fits(release, name):
    old, new = PINS[release]["callables"][name], interface.callables()[name]
    required = {one[0] for one in old if one[2] == "required"}  # These may gain a default.
    new = [[*one[:2], "required"] if one[0] in required else one for one in new]
    in_order = [one for one in old if one[1] == "POSITIONAL_OR_KEYWORD"]
    assert new[: len(in_order)] == in_order
    assert [one for one in old if one not in new] == []
    assert [
        one for one in new if one not in old and one[2] == "required" and one[1] not in OPTIONAL_KINDS
    ] == []


def lost(part, now):
    """What any release had in one part of its interface, and is not in `now`."""
    pinned = [(release, *item) for release, pin in PINS.items() for item in pin.get(part, {}).items()]
    assert pinned
    missing = {(release, name): set(old) - set(now.get(name, ())) for release, name, old in pinned}
    return {where: gone for where, gone in missing.items() if gone}


def test_classes_keep_their_members():
    assert lost("members", interface.members()) == {}


def test_commands_keep_their_flags():
    assert lost("flags", interface.flags()) == {}


def test_workbooks_keep_their_macros_and_formulas():
    assert lost("macros", interface.macros()) == {}


@pytest.mark.slow
@pytest.mark.parametrize("workbook", interface.STUDIES)
def test_json_keys_result_cells_and_names_stay(workbook, tmp_path):
    # B6 keeps its number. Where that includes production or handling, its label now says so.
    relabelled = {("5637400", "result cells"): {"A6 Transport cost"}} if "network" in workbook else {}
    assert lost(workbook, interface.outputs(tmp_path, workbook)) == relabelled


def test_the_version_is_above_the_releases_and_stands_alike_in_the_package():
    project = tomllib.loads((interface.HERE.parents[1] / "pyproject.toml").read_text())["project"]
    assert project["version"] == __version__ != "1.0.0"


def test_read_keeps_its_options():
    ranges = {"costs": "Costs", "capacities": "Capacities", "demands": "Demands", "fixed_costs": "FixedCosts"}
    problem = read(interface.WORKBOOK, **ranges, whole_demand=False, decimal="point")
    assert (problem.costs == read(interface.WORKBOOK).costs).all()
    assert set(read(interface.WORKBOOK, capacity=5).capacities) == {5}
    with pytest.raises(InputError):
        read(interface.WORKBOOK, decimal="dash")


@pytest.mark.parametrize(
    ("flags", "code"), [([], 0), (["--costs", "Nowhere!A1:B2"], 2), (["--capacity", "1"], 3)]
)
def test_exit_codes_stay(flags, code, tmp_path):
    assert main(["solve", str(interface.WORKBOOK), "-o", str(tmp_path / "out.xlsm"), *flags]) == code
