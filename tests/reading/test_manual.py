"""The tables in the manual are read as it says."""

import re
from math import inf
from pathlib import Path

import pytest

from cflp_xl.model import Problem
from cflp_xl.reading.detection.overrides.pointers import role_named
from cflp_xl.reading.detection.settings.find_settings import setting_named
from tests.reading.layouts import by_name
from tests.reading.typed import read

DOCS = Path(__file__).parents[2] / "docs"
PROBLEM = Problem(
    [[4, 6, inf], [7, 3, 5]],
    [50, 60],
    [20, 30, 10],
    [900, 700],
    sites=["Leeds", "Lyon"],
    customers=["North", "South", "West"],
)


def section(page, title):
    return (DOCS / page).read_text(encoding="utf-8").split(f"\n## {title}\n")[1].split("\n## ")[0]


def tables(text):
    found = re.findall(r"(?:^\|.*\n)+", text, re.MULTILINE)
    return ["\n".join(line[1:-1] for line in table.splitlines() if "---" not in line) for table in found]


EXAMPLES = {
    part.partition("\n")[0]: tables(part)
    for part in section("reference/layouts.md", "Accepted layouts").split("### ")[1:]
}


@pytest.mark.parametrize("example", EXAMPLES)
def test_each_layout_holds_the_same_problem(example):
    assert by_name(read("\n\n".join(EXAMPLES[example])).problem) == by_name(PROBLEM)


def test_each_listed_setting_is_known():
    (table,) = tables(section("reference/rules.md", "Settings"))
    labels = [label for line in table.splitlines()[1:] for label in line.partition("|")[0].split(",")]
    assert len(labels) > 15
    assert [label for label in labels if setting_named(label.strip()) is None] == []


def test_both_ways_to_give_sizes_agree():
    rest = "\n\n".join(EXAMPLES["Separate tables"][1:])
    first, second = (
        read(table, Rest=rest).problem
        for table in tables(section("reference/rules.md", "Several sizes for a site"))
    )
    assert by_name(first) == by_name(second)
    assert first.sites == ("Leeds (Low)", "Leeds (High)", "Lyon (Low)")


def test_the_scenarios_are_read():
    table = tables(section("reference/rules.md", "Scenarios"))[0]
    growth, _, fire = read(EXAMPLES["One block"][0], Scenarios=table).scenarios
    assert (growth.demand, fire.capacity, fire.closed) == (20, -10, (0, 1))


def test_each_listed_role_is_known():
    (table,) = tables(section("reference/layouts.md", "Roles"))
    roles = re.findall(r"`(.*?)`", table)
    assert len(roles) > 25
    assert [role_named(role, "") for role in roles] == roles
