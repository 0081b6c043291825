import re
from pathlib import Path

import pytest

from cflp_xl import InfeasibleError, Rules, read, solve

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("number", range(2))
def test_the_python_examples_hold(number):
    example = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/reference/python.md").read_text("utf-8"), re.S
    )[number]
    names = {}
    exec(example, names)
    assert names["plan"].status == "optimal"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_ci_runs_the_test_command_of_the_readme():
    (command,) = re.findall(r"^    (.*pytest.*)$", (ROOT / "README.md").read_text("utf-8"), re.M)
    assert command in (ROOT / ".ci/run").read_text("utf-8")


def test_the_worked_example_has_the_figures_of_the_sample():
    problem, text = (
        read(ROOT / "workbook/CFLP.xlsm"),
        (ROOT / "docs/tutorials/first-plan.md").read_text("utf-8"),
    )
    with_lyon = problem.replace(rules=Rules(must_open=[problem.sites.index("Lyon")]))
    for plan in solve(problem), solve(problem, "both"), solve(with_lyon):
        assert f"{plan.cost:,.0f}" in text
    with pytest.raises(InfeasibleError, match=r"42,000.*44,000"):
        solve(with_lyon.replace(rules=with_lyon.rules.replace(max_sites=3)))
