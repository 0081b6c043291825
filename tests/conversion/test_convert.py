"""`cflp convert` and its button keep the optimum and the planner's own form, and overwrite nothing."""

import json
from dataclasses import replace

import numpy as np
import pytest

from cflp_xl import InputError, Network, Problem, Scenario, compare_scenarios, convert, generate, read, solve
from cflp_xl.analysis.what_ifs.scenarios import changed
from cflp_xl.cli import _parser, common, main
from cflp_xl.excel.bridge import answer
from cflp_xl.excel.protocol import wire
from cflp_xl.excel.setup import templates
from cflp_xl.files.read import read_dataset
from cflp_xl.reading.dataset import Dataset
from cflp_xl.reading.pipeline import read_tables
from cflp_xl.reading.standard.conversion import as_network_dataset
from cflp_xl.solvers.network_routing import restate
from tests.conversion.test_from_problem import AWKWARD_NAMES, cost_or_none, general_cost
from tests.reading.random_layouts import LAYOUTS, RandomInput
from tests.reading.shared_inputs import expected_rows
from tests.solvers.two_echelon.oracle import random_network

FILES = {
    "sites": "Site,Size,Capacity,Fixed cost,Handling cost,Latitude,Longitude,Open today\n"
    "Leeds,small,40,500,0.1,53.8,-1.55,yes\nLeeds,large,90,800,0.1,53.8,-1.55,\n"
    "Bath,small,70,600,0.3,51.38,-2.36,",
    "customers": "Customer,Demand,Latitude,Longitude\nHull,30,53.74,-0.33\n"
    "Leeds,25,53.8,-1.55\nExeter,20,50.7,-3.5",
    "settings": "Setting,Value\nCost per unit per mile,0.2\nRoad factor,1.25\nMax distance,260\nTime limit,7",
}


def folder_of(tmp_path, **files):
    folder = tmp_path / "mine"
    folder.mkdir()
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


@pytest.mark.parametrize("name", ["tables", "tables.xlsx", "tables.xlsm"])
def test_rates_sizes_coordinates_and_settings_are_kept(name, tmp_path, capsys):
    folder = folder_of(tmp_path, **FILES)
    assert main(["convert", str(folder), "-o", str(tmp_path / name), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["rows"]["Lanes"] == 2
    network = read(tmp_path / name)
    rate, too_far = network.lanes
    assert (rate["From"], rate["To"], rate.keys()) == ("Sites", "Customers", {"From", "To", "Rate"})
    assert too_far == {"From": "Leeds", "To": "Exeter", "Status": "closed"}
    assert next(iter(network.facilities)) == {
        **{"Facility": "Leeds", "Size": "small", "Group": "Sites", "Latitude": 53.8, "Longitude": -1.55},
        **{"Open today": "yes", "Fixed cost": 500, "Capacity": 40, "Handling cost": 0.1},
    }
    assert (network.settings.road_factor, network.settings.time_limit) == (1.25, 7)
    assert solve(network).cost == pytest.approx(solve(read(folder)).cost, rel=1e-12)


def test_a_rate_for_each_lane_stays_a_rate(tmp_path):
    lanes = "Site,Customer,Distance,Cost per unit per km\nA,u,10,0.7\nA,v,30,0.1\nB,u,70,0.3\nB,v,3,1.1"
    folder = folder_of(
        tmp_path, lanes=lanes, sites="Site,Fixed cost\nA,5\nB,6", customers="Customer,Demand\nu,3\nv,4"
    )
    network = read(convert(folder, tmp_path / "tables"))
    assert [(row["Rate"], row["Distance"]) for row in network.lanes] == [
        (0.7, 10),
        (0.1, 30),
        (0.3, 70),
        (1.1, 3),
    ]


@pytest.mark.parametrize("name", ["tables", "tables.xlsx"])
def test_awkward_names_and_numbers_survive(name, tmp_path):
    names = [
        *AWKWARD_NAMES,
        "=1+1",
        "-",
        "@a",
        "007",
        "7",
        "1,234",
        "TRUE",
        "n/a",
        "Total",
        'a "b", c',
        "Москва",
    ]
    random = np.random.default_rng(0)
    costs, amounts = random.uniform(0, 9, (len(names),) * 2).round(3), [1.234] * len(names)
    problem = Problem(costs, [np.inf] * len(names), amounts, amounts, sites=names, customers=names)
    network = read(convert(problem, tmp_path / name))
    assert network.data.names.places.names == Network.from_problem(problem).data.names.places.names
    assert solve(network).cost == pytest.approx(solve(problem).cost, rel=1e-12)


def test_nothing_is_overwritten(tmp_path, capsys):
    folder, book = folder_of(tmp_path, **FILES), tmp_path / "mine.xlsx"
    book.write_text("precious")
    for target, words in (
        (book, "already exists"),
        (folder, "not empty"),
        (tmp_path / "a.csv", "new folder"),
    ):
        assert main(["convert", str(folder), "-o", str(target)]) == 2
        assert words in capsys.readouterr().err
    assert book.read_text() == "precious"
    assert {file.stem: file.read_text() for file in folder.iterdir()} == FILES


def test_a_copy_that_reads_back_differently_is_removed(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "cflp_xl.files.csv_writing._field", lambda v: f"{v:.2g}" if isinstance(v, float) else v
    )
    with pytest.raises(InputError, match="not saved"):
        convert(generate(3, 4), tmp_path / "tables")
    assert not list(tmp_path.iterdir())


def test_the_button_makes_a_new_workbook_and_draws_on_no_sheet_of_the_planners(tmp_path, monkeypatch):
    monkeypatch.setattr(templates, "documents_folder", lambda: tmp_path)
    cells = [[None, "u", "v", "Fixed cost"], ["A", 1, 5, 10], ["B", 4, 2, 30], ["Demand", 3, 4, None]]
    head = [wire.record(wire.VERSION, "action", "convert"), wire.record("grid", "Demand", 1, 1, len(cells))]
    for name in ("CFLP standard tables.xlsm", "CFLP standard tables 2.xlsm"):
        reply = answer(wire.message([*head, *wire.rows(cells)]))
        drawn = [record.split(wire.FIELD) for record in reply.split(wire.RECORD)]
        assert {fields[1] for fields in drawn if fields[0] == "sheet"} == {"CFLP Convert", "CFLP Reading"}
        assert str(tmp_path / name) in reply
        assert solve(read(tmp_path / name)).cost == 10 + 3 * 1 + 4 * 5


def test_a_model_that_detection_lacks_is_offered_the_standard_tables(tmp_path):
    files = FILES | {"customers": "Customer,Demand,Selling price,Latitude,Longitude\nHull,30,9,53.74,-0.33"}
    with pytest.warns(UserWarning, match="standard tables can state it, with a Price.*click Convert"):
        read(folder_of(tmp_path, **files))


@pytest.mark.slow
def test_every_shared_input_keeps_its_optimum_and_its_fast_engine(shared, tmp_path):
    rows = [row for folder in ("layouts", "field", "misreads") for row in expected_rows(folder)]
    solvable = [row for row in rows if row.get("must") == "solve" or row.get("exit_code") == "0"]
    assert solvable
    for number, row in enumerate(solvable):
        target = tmp_path / f"{number}{'.xlsx' * (number % 2)}"
        words = ["convert", str(row["path"]), "-o", str(target), *row["flags"]]
        assert main(words) == 0, row["input"]
        plan, problem = (
            solve(read_dataset(target).network),
            common.read_inputs(_parser().parse_args(words)).problem,
        )
        assert plan.cost == pytest.approx(solve(problem).cost, rel=1e-7), row["input"]
        assert plan.engine != "general", row["input"]


def test_scenarios_keep_their_optima(tmp_path):
    scenarios = (
        Scenario("As now"),
        Scenario("Boom", demand=20, capacity=10),
        Scenario("Dear", transport=30, fixed_cost=-50),
        Scenario("Fire", closed=(0, 1)),
        Scenario("No large Leeds", closed=(1,)),
    )
    files = FILES | {"settings": "Setting,Value\nCost per unit per mile,0.2\nShortage cost,90"}
    dataset = read_dataset(folder_of(tmp_path, **files))
    for listed in (scenarios[:-1], scenarios):  # To close one size, the sizes must become facilities.
        network = as_network_dataset(replace(dataset, scenarios=listed)).network
        expected = {scenario.name: solve(changed(dataset.problem, scenario)).cost for scenario in listed}
        cases = compare_scenarios(network, time_limit=600).cases
        assert {name: case.cost for name, case in cases.items()} == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_documented_layout_keeps_its_optimum_and_its_fast_engine(layout):
    for seed in range(3):
        assert_converts(read_tables(RandomInput(layout, seed).source))


def assert_converts(dataset):
    network = as_network_dataset(dataset).network
    expected = cost_or_none(lambda: solve(dataset.problem))
    assert cost_or_none(lambda: solve(restate(network).problem)) == (expected and pytest.approx(expected))
    assert general_cost(network) == (expected and pytest.approx(expected))


@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 30), marks=pytest.mark.slow)])
def test_sizes_keep_the_optimum_under_any_rules(seeds):
    for seed in seeds:
        random, problem = np.random.default_rng(seed), random_network(seed, (2, 6, 5, 2))
        m, rules = len(problem.sites), problem.rules
        first_size = np.arange(m) // 2 * 2  # Each two sites are the sizes of one place.
        labels = [f"Place {site}" if site < 2 or seed % 2 else "North" for site in first_size]
        rules = rules.replace(groups=labels, must_open_groups=[labels[0]] * (seed % 3 == 0))
        plants = problem.plants and problem.plants.replace(costs=problem.plants.costs[:, first_size])
        handling = random.integers(0, 3, m)
        costs = (problem.costs[first_size].T + handling).T
        problem = problem.replace(
            costs=costs,
            included_handling=handling,
            distances=problem.distances[first_size],
            plants=plants,
            rules=rules,
        )
        sizes = tuple((f"Place {first}", "SL"[site - first]) for site, first in enumerate(first_size))
        dataset = Dataset(problem, sizes=sizes)
        assert as_network_dataset(dataset).network.data.names.sizes.names[:2] == ("S", "L")
        assert_converts(dataset)
