import json
from pathlib import Path

import openpyxl
import pytest

from cflp_xl.cli import main

# Two squares, whose centres are 5 from their corners.
CORNERS = [(left + x, y) for left in (0, 100) for x in (0, 6) for y in (0, 8)]
CUSTOMERS = "Customer,X,Y,Demand\n" + "".join(f"C{at},{x},{y},2\n" for at, (x, y) in enumerate(CORNERS))
TOWNS = "Town,Volume\nHamburg,80\nBremen,22\nMünchen,90\nAugsburg,10\n"


@pytest.fixture
def cflp(tmp_path, monkeypatch, capsys):
    """Writes the files and runs a command that must end with `code`. Gives its JSON, or else its errors."""
    monkeypatch.chdir(tmp_path)

    def run(command, code=0, **files):
        for name, text in ({"customers": CUSTOMERS} | files).items():
            Path(f"{name}.csv").write_text(text, "utf-8")
        ended = main([*command.split(), "--json"])
        out, err = capsys.readouterr()
        assert ended == code, err
        return err if code else json.loads(out)

    return run


def spots(answer):
    return sorted((round(one["x"], 3), round(one["y"], 3)) for one in answer["centres"])


def test_without_a_rate_the_cost_is_demand_times_distance(cflp):
    answer = cflp("greenfield customers.csv --sites 2")
    assert (answer["cost"], spots(answer), answer["warnings"]) == (pytest.approx(80), [(3, 4), (103, 4)], [])
    settings = "Setting,Value\nGreenfield sites,2\nCost per unit per km,3\n"
    assert cflp("greenfield customers.csv settings.csv", settings=settings)["cost"] == pytest.approx(240)


def test_a_service_asks_how_many(cflp):
    settings = "Setting,Value\nGreenfield sites,7\n"
    for flags, count in ("--distance 5.5", 2), ("--distance 5.5 --level 50", 1), ("--average 5.1", 2):
        assert (
            len(cflp(f"greenfield customers.csv settings.csv {flags}", settings=settings)["centres"]) == count
        )
    assert "can be given with 2" in cflp("greenfield customers.csv --sites 1 --distance 6 --level 100", 3)


def test_a_bare_list_of_towns_gives_sites_named_after_towns(cflp):
    answer = cflp("greenfield towns.csv --sites 2", towns=TOWNS)
    assert [one["name"] for one in answer["centres"]] == ["Hamburg", "Munich"]
    assert (answer["cost"], answer["warnings"]) == (pytest.approx(22 * 95 + 10 * 56, rel=0.02), [])
    kept = cflp("greenfield towns.csv --sites 2 --keep Bremen")["centres"]
    assert [(one["name"], one["kept"]) for one in kept] == [("Bremen", True), ("Munich", False)]
    assert "cflp greenfield" in cflp("solve towns.csv", 2)


def test_the_sites_open_today_can_be_kept_and_their_limits_are_warned_of(cflp):
    sites = "Site,X,Y,Capacity,Open today\nOld,0,0,3,yes\nSpare,50,50,9,\n"
    answer = cflp("greenfield customers.csv sites.csv --sites 2 --keep", sites=sites)
    assert (spots(answer), answer["cost"]) == ([(0, 0), (103, 4)], pytest.approx(40 + 2 * (6 + 8 + 10)))
    assert "the capacity of Old" in answer["warnings"][0]
    assert spots(cflp("greenfield customers.csv sites.csv --sites 2")) == [(3, 4), (103, 4)]
    assert '"Spare"' in cflp("greenfield customers.csv sites.csv --sites 2 --keep Spar", 2)


@pytest.mark.parametrize("customers", [CUSTOMERS, TOWNS])
def test_the_list_of_sites_solves_to_the_same_cost_and_is_not_replaced(cflp, customers):
    command = "greenfield own.csv --sites 2 --write-sites sites.csv"
    cost, settings = cflp(command, own=customers)["cost"], "Setting,Value\nCost per unit per km,1\n"
    assert cflp("solve own.csv sites.csv settings.csv", settings=settings)["cost"] == pytest.approx(cost)
    assert "--force" in cflp(command, 2)


def test_a_new_workbook_takes_real_costs_and_solves(cflp):
    cost = cflp("greenfield towns.csv --sites 2 -o plan.xlsx", towns=TOWNS)["cost"]
    assert cflp("greenfield plan.xlsx")["cost"] == pytest.approx(cost)
    book = openpyxl.load_workbook("plan.xlsx")
    book["Sites"]["B5"] = book["Sites"]["B6"] = 100
    (rate,) = (row[1] for row in book["Settings"] if row[0].value == "Cost per unit per km")
    rate.value = 2
    book.save("plan.xlsx")
    plan = cflp("solve plan.xlsx")
    assert (plan["cost"], plan["warnings"]) == (pytest.approx(200 + 2 * cost), [])
