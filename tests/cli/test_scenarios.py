"""The commands on scenarios, and the other what-ifs on the standard tables."""

import csv
import json

import openpyxl
import pytest
from pytest import approx

from cflp_xl.cli import main

SITES = "Site,Capacity,Fixed cost\nNear,40,10\nFar,100,20\n"
CUSTOMERS = "Customer,Region,Demand\nX,West,20\nY,East,5\nZ,West,5\n"
COSTS = "Cost,X,Y,Z\nNear,1,1,1\nFar,3,3,3\n"
CHANGES = (
    "Scenario,Probability,Table,Column,From,To,Times,Set to\n"
    "West boom,0.25,Demand,Demand,,West,2,\n"
    "Fire,0.75,Facilities,Capacity,Near,,,0\n"
)
STANDARD = {
    "Settings": "Setting,Value\nLayout,standard\n",
    "Facilities": SITES,
    "Production": "Unit cost\n0\n",
    "Demand": "Customer,Demand\nX,20\nY,5\nZ,5\n",
    "Customers": "Customer,Group\nX,West\nY,East\nZ,West\n",
    "Lanes": "From,To,Unit cost,Distance\nNear,Customers,1,50\nFar,Customers,3,10\n",
}
DETECTED = {"Sites": SITES, "Customers": CUSTOMERS, "Costs": COSTS}
LAYOUTS = pytest.mark.parametrize("layout", [STANDARD, DETECTED], ids=["standard", "detected"])


@pytest.fixture
def run(tmp_path, capsys):
    """Runs a command on some CSV files, and gives its JSON or else its error."""

    def run_command(files, command, *flags):
        (tmp_path / "in").mkdir(exist_ok=True)
        for name, text in files.items():
            (tmp_path / "in" / f"{name}.csv").write_text(text)
        code = main([command, str(tmp_path / "in"), "--json", *flags])
        out, err = capsys.readouterr()
        return json.loads(out) if code == 0 else err

    return run_command


def figures(data, *keys):
    return {scenario["name"]: tuple(scenario[key] for key in keys) for scenario in data["scenarios"]}


@LAYOUTS
def test_a_table_of_changes_works_in_either_layout(run, layout):
    files = layout | {"Scenarios": CHANGES}
    free = run(files, "scenarios")
    assert free["warnings"] == []
    assert figures(free, "cost") == {"Base case": (40,), "West boom": (approx(115),), "Fire": (110,)}
    kept = figures(run(files, "scenarios", "--keep-facilities"), "cost", "unserved")
    assert kept == {"Base case": (40, 0), "West boom": approx((50, 15)), "Fire": (10, 30)}
    assert figures(run(files, "losses"), "unserved") == {"Base case": (0,), "Lose Near": (30,)}
    robust = run(files, "robust")
    assert robust.keys() == {"status", "expected_cost", "open", "scenarios", "warnings", "notes"}
    assert robust["scenarios"] == [
        {"name": "West boom", "cost": approx(115), "regret": 0},
        {"name": "Fire", "cost": approx(120), "regret": approx(10)},
    ]
    assert robust["expected_cost"] == approx(0.25 * 115 + 0.75 * 120)
    assert "unserved in West boom" in robust["notes"][0]


@LAYOUTS
def test_percentages_work_in_either_layout(run, layout):
    files = layout | {"Scenarios": "Scenario,Demand %,Closed sites\nBoom,100,\nFire,,Near\n"}
    data = run(files, "scenarios")
    assert figures(data, "status", "cost", "profit", "unserved")["Boom"] == ("optimal", 130, -130, 0)
    assert figures(data, "open")["Fire"] == ([{"facility": "Far", "size": None, "period": None}],)
    assert run(files, "robust")["expected_cost"] == approx(120)
    flagged = run(files, "scenarios", "--keep-facilities", "--scenario", "Up", "demand=50")
    assert figures(flagged, "unserved") == {"Base case": (0,), "Up": (approx(5),)}


@LAYOUTS
def test_a_fault_in_scenarios_stops_only_the_scenarios(run, layout):
    files = layout | {"Scenarios": CHANGES.replace("West,2", "Wst,two").replace("Set to", "Set too")}
    assert run(files, "solve", "--strict")["cost"] == 40
    error = run(files, "scenarios")
    assert all(words in error for words in ('"Set too"', 'G2 holds "two"', 'F2 holds "Wst"'))


@pytest.mark.parametrize(
    ("command", "sheet"),
    [
        *(("why", "Why"), ("sites", "Site count"), ("service", "Service")),
        *(("scenarios", "Scenarios"), ("losses", "Losses"), ("robust", "Robust")),
    ],
)
def test_each_what_if_writes_its_sheet_for_the_standard_tables(run, tmp_path, command, sheet):
    data = run(STANDARD | {"Scenarios": CHANGES}, command, "-o", str(tmp_path / "out.xlsx"))
    assert data.get("proven") or data["status"] == "optimal"
    values = {
        cell for row in openpyxl.load_workbook(tmp_path / "out.xlsx")[f"CFLP {sheet}"].values for cell in row
    }
    assert {"proven", "optimal", 120 if command == "robust" else 40} <= values


def test_flags_choose_the_distance_and_the_group(run):
    assert run(STANDARD, "service", "--distance", "20")["highest"]["cost"] == approx(110)
    assert [row["cost"] for row in run(STANDARD, "sites", "--group", "Far")["counts"]] == [40, 60]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["futures-1", "futures-2"])
def test_the_shared_futures_have_their_expected_values(shared, capsys, name):
    found = {}
    for command in ("scenarios", "robust"):
        assert main([command, str(shared / "networks" / name), "--json", "--time-limit", "120"]) == 0
        data = json.loads(capsys.readouterr().out)
        found[command] = data | {f"cost of {each['name']}": each["cost"] for each in data["scenarios"]}
    with open(shared / "networks" / "expected.csv", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["input"] == name]
    assert [found[row["command"]][row["key"]] for row in rows] == approx(
        [float(row["value"]) for row in rows]
    )
    assert len(rows) == 4
