"""The registry names its functions in text, so these tests follow every name."""

import json
from dataclasses import dataclass, replace
from inspect import signature

import pytest

from cflp_xl import InputError, registry
from cflp_xl.actions import dispatch
from cflp_xl.cli import main
from cflp_xl.reading.dataset import Dataset
from cflp_xl.registry import ACTIONS
from tests.reports.plans import problem


@pytest.mark.parametrize("action", ACTIONS.values(), ids=ACTIONS)
def test_every_function_named_exists_and_takes_what_it_is_given(action):
    flags = action.command.flags if action.command else ()
    for name in [*action.handlers.values(), *(flag.apply for flag in flags)]:
        assert not name.startswith("roads."), "No button may lead to a server."
        signature(dispatch.function_named(name)).bind("input", "progress or value")
    if action.reader:
        signature(dispatch.function_named(action.reader)).bind("source")


def test_one_entry_makes_a_new_command(monkeypatch, tmp_path, capsys):
    monkeypatch.setitem(ACTIONS, "baseline", replace(ACTIONS["today"], name="baseline"))
    file = tmp_path / "problem.txt"
    file.write_text("2 1\n10 5\n10 7\n4\n8 4\n")  # The first site costs 5 + 8, and the second 7 + 4.
    assert main(["baseline", str(file), "--open", "Site 1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["saving"] == 2


def test_a_new_kind_of_input_is_refused_until_the_action_lists_it(monkeypatch):
    @dataclass(frozen=True)
    class Richer(Dataset):
        pass

    with pytest.raises(dispatch.ActionError, match='"Solve" does not work on this kind') as caught:
        dispatch.run_on("solve", Richer(problem()))
    assert isinstance(dispatch.cause(caught.value), InputError)
    monkeypatch.setitem(registry.ACTIONS["solve"].handlers, "Richer", "solving.solve")
    assert dispatch.run_on("solve", Richer(problem())).data["status"] == "optimal"
