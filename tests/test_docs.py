"""The manual's links lead somewhere, its commands and examples run, and its generated pages are current.

"Changing the manual" in docs/how-to/development.md says what is run.
"""

import argparse
import csv
import re
import shlex
from pathlib import Path

import pytest

from cflp_xl import InfeasibleError, Network, Rules, cli, cost_by_site_count, explain, read, solve
from docs.generate import PAGES as GENERATED_PAGES

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
TEXTS = {page: page.read_text("utf-8") for page in [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]}

STEP = re.compile(
    r"<!-- file: (?P<file>\S+) -->\n(?P<table>(?:\|.*\n)+)"
    r"|(?:<!-- prints: (?P<printed>.*) -->\s+?)?(?P<commands>(?:^    cflp .*\n)+)"
    r"|^```python\n(?P<python>(?s:.*?))^```",
    re.MULTILINE,
)
# These change the computer or ask a server, so no page may run them.
NEVER_RUN = {"setup", "doctor", "roads"}


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def links(page):
    """The file and the heading of each link within the project."""
    for target, heading in re.findall(r"(?:\]\(|src=\")(?!http)([^)#\"]*)#?([^)\"]*)", TEXTS[page]):
        yield ((page.parent / target).resolve() if target else page), heading


def cells_of(table):
    lines = [line for line in table.splitlines() if not line.startswith("|--")]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def first_table(page, heading):
    """The first table under a heading, as a list of dicts."""
    section = TEXTS[DOCS / page].split(f"\n## {heading}\n")[1]
    headers, *rows = cells_of(re.search(r"(?:^\|.*\n)+", section, re.MULTILINE)[0])
    return [dict(zip(headers, row, strict=True)) for row in rows]


def save_as_csv(table, path):
    path.parent.mkdir(exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(cells_of(table))


def arguments_of(command):
    return shlex.split(command, comments=True)[1:]


def subcommands():
    (action,) = (
        action for action in cli._parser()._actions if isinstance(action, argparse._SubParsersAction)
    )
    return action.choices


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in TEXTS if STEP.search(TEXTS[page])], ids=page_name)
def test_the_commands_and_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    python_names = {}
    for step in STEP.finditer(TEXTS[page]):
        if step["file"]:
            save_as_csv(step["table"], tmp_path / step["file"])
        elif step["python"]:
            exec(step["python"], python_names)
        else:
            capsys.readouterr()
            for command in step["commands"].splitlines():
                arguments = arguments_of(command)
                assert arguments[0] not in NEVER_RUN
                assert cli.main(arguments) == 0, command
            if step["printed"]:
                assert step["printed"] in capsys.readouterr().out


def test_the_commands_that_are_not_run_have_valid_flags():
    blocks = re.findall(r"^```text\n(.*?)^```", "\n".join(TEXTS.values()), re.MULTILINE | re.DOTALL)
    commands = re.findall(r"^cflp .*", "\n".join(blocks), re.MULTILINE)
    assert commands
    for command in commands:
        assert "run" in cli._parser().parse_args(arguments_of(command))


def test_every_command_and_flag_is_described():
    manual, reference = "\n".join(TEXTS.values()), TEXTS[DOCS / "reference/command-line.md"]
    commands = subcommands()
    assert [name for name in commands if f"`{name}`" not in reference] == []
    # The experiment's many flags are described by their pattern.
    actions = [action for name in commands.keys() - {"experiment"} for action in commands[name]._actions]
    spellings = {tuple(action.option_strings) for action in actions if action.option_strings}
    assert [flags for flags in spellings if not any(flag in manual for flag in flags)] == []


@pytest.mark.parametrize("page", TEXTS, ids=page_name)
def test_every_link_leads_somewhere(page):
    for linked, heading in links(page):
        assert linked.exists(), linked
        if heading:
            titles = re.findall(r"^#+ (.*)", TEXTS[linked], re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_the_index_lists_every_page():
    listed = {linked for linked, _ in links(DOCS / "README.md")}
    assert [page_name(page) for page in TEXTS if page not in listed and page.name != "README.md"] == []


def test_every_source_path_and_module_exists():
    manual = "\n".join(TEXTS.values())
    folders = ("cflp_xl", "tests", "workbook", "benchmarks", "docs", ".ci")
    sources = [f"/{path.relative_to(ROOT).as_posix()}" for top in folders for path in (ROOT / top).rglob("*")]
    sources += [f"/{top}" for top in folders]
    paths = re.findall(r"`([\w/]+(?:\.py|\.bas|/)|\.ci/[\w.-]+)`", manual)
    modules = re.findall(r"python -m (\w[\w.]*\w)", manual)
    assert paths and modules
    endings = [(f"/{path.rstrip('/')}",) for path in paths]
    for module in modules:
        path = "/" + module.replace(".", "/")
        endings.append((path, f"{path}.py"))
    assert [ending for ending in endings if not any(source.endswith(ending) for source in sources)] == []


@pytest.mark.parametrize("page", GENERATED_PAGES, ids=page_name)
def test_the_generated_pages_are_current(page):
    assert TEXTS[page] == GENERATED_PAGES[page](), "Run python -m docs.generate"


def test_ci_runs_the_test_command_of_the_readme():
    (command,) = re.findall(r"^    (.*pytest.*)$", TEXTS[ROOT / "README.md"], re.MULTILINE)
    assert command in (ROOT / ".ci/run").read_text("utf-8")


def test_the_first_tutorial_has_the_figures_of_the_sample():
    problem, text = read(ROOT / "workbook/CFLP.xlsm"), TEXTS[DOCS / "tutorials/first-plan.md"]
    site = problem.sites.index
    with_lyon = problem.replace(rules=Rules(must_open=[site("Lyon")]))
    best, reversals = solve(problem), explain(problem).reversals
    figures = [best.cost, solve(problem, "both").cost, solve(with_lyon).cost]
    figures += [reversals[site("Zaragoza")].extra_cost, reversals[site("Antwerp")].extra_cost]
    figures += [cost_by_site_count(problem, counts=[4]).cases[4].cost - best.cost]
    assert [figure for figure in figures if f"{figure:,.0f}" not in text] == []
    with pytest.raises(InfeasibleError, match=r"42,000.*44,000"):
        solve(with_lyon.replace(rules=with_lyon.rules.replace(max_sites=3)))


@pytest.mark.parametrize(
    ("depot", "customer", "cost"), [("York", "Hull", 12), ("York", "Skye", 27), ("Leeds", "Skye", 34)]
)
def test_the_example_of_keys_prices_100_km_as_it_says(depot, customer, cost):
    network = Network(
        facilities={"Facility": ["Leeds", "York"], "Group": ["Depots", "Depots"]},
        customers={"Customer": ["Hull", "Skye"]},
        production=[{"Facility": depot}],
        lanes=[row | {"Distance": 100} for row in first_table("reference/keys-and-meanings.md", "Keys")],
        demand=[{"Customer": customer, "Demand": 1}],
    )
    assert solve(network).cost == pytest.approx(cost)


@pytest.mark.parametrize(("kind", "cost"), [("incremental", 700), ("all units", 600)])
def test_the_example_of_a_discount_costs_what_it_says(kind, cost):
    network = Network(
        facilities=[{"Facility": "Mill"}],
        production=[{"Facility": "Mill"}],
        lanes=[{"To": "Hull", "Unit cost": 0}],
        demand=[{"Customer": "Hull", "Demand": 150}],
        step_costs=[
            row | {"Kind": kind} for row in first_table("reference/keys-and-meanings.md", "Step costs")
        ],
    )
    assert solve(network).cost == pytest.approx(cost)
