"""Where the table is saved, and how later solves use it."""

import shutil

import numpy as np
import openpyxl
import pytest

from cflp_xl import read
from cflp_xl.cells.stamp import CHANGED
from cflp_xl.excel.setup.templates import template
from cflp_xl.files.read import read_dataset
from tests.roads.mock import CUSTOMERS, RATE, SITES, folder, km, optimum

SHEET = "Road distances"


def workbook(path, **more):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in ({"Sites": SITES, "Customers": CUSTOMERS, "Settings": RATE} | more).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def edit(path, sheet, cell, value):
    book = openpyxl.load_workbook(path)
    book[sheet][cell] = value
    book.save(path)


@pytest.mark.slow
def test_a_workbook_gains_a_sheet_that_is_replaced_and_can_be_corrected_or_ignored(mock, cflp, tmp_path):
    path = workbook(tmp_path / "plan.xlsx")
    straight = cflp("solve", path)["cost"]
    for _ in range(2):
        cflp("roads", path, "--server", mock.url)
    assert openpyxl.load_workbook(path)["CFLP Results"]["A1"].value.startswith(CHANGED)
    plan = cflp("solve", path)
    assert (plan["cost"], plan["warnings"]) == (pytest.approx(optimum()), [])
    assert cflp("greenfield", path, "--sites", 1)["warnings"] == []

    edit(path, SHEET, "D7", 123)
    assert read(path).costs[0, 0] == 123
    edit(path, SHEET, "D7", None)
    assert "'Road distances'!D7 is blank" in cflp("solve", path, code=2)
    edit(path, SHEET, "A6", None)
    assert "'Road distances'!A6 is blank" in cflp("solve", path, code=2)
    (row,) = (row for row in openpyxl.load_workbook(path)["CFLP Reading"] if row[2].value == "road distances")
    edit(path, "CFLP Reading", row[3].coordinate, "ignore")
    assert cflp("solve", path)["cost"] == pytest.approx(straight)


def test_places_may_be_renamed_or_removed_but_one_that_is_added_or_moved_stops_a_solve(mock, cflp, tmp_path):
    cflp("roads", folder(tmp_path), "--server", mock.url)
    fewer = [CUSTOMERS[0], *([f"Shop {row[0]}", *row[1:]] for row in CUSTOMERS[:2:-1])]
    plan = cflp("solve", folder(tmp_path, customers=fewer))
    assert (plan["cost"], plan["warnings"]) == (pytest.approx(optimum(customers=fewer)), [])

    sites, customers = [*SITES[:2], ["South", 10, 50.01, 10.1]], [*CUSTOMERS, ["New", 1, 50.2, 10.0]]
    said = cflp("solve", folder(tmp_path, sites=sites, customers=customers), code=2)
    assert all(words in said for words in ("saved: South.", "saved: New.", "Run cflp roads again"))
    cflp("roads", tmp_path, "--server", mock.url)
    assert cflp("solve", tmp_path)["cost"] == pytest.approx(optimum(sites, customers))


def test_awkward_names_and_shared_spots_keep_their_distances(mock, cflp, tmp_path):
    names = ["=1+1", "007", "Latitude", "North", "Łódź; 東京", "x"]
    customers = [CUSTOMERS[0], *([name, *row[1:]] for name, row in zip(names, CUSTOMERS[1:], strict=True))]
    customers += [["Twin", 3, *customers[2][2:]], ["At home", 1, *SITES[1][2:]]]
    cflp("roads", folder(tmp_path, customers=customers), "--server", mock.url)
    assert cflp("solve", tmp_path)["cost"] == pytest.approx(optimum(customers=customers))
    assert "\n'=1+1," in (tmp_path / "road-distances.csv").read_text("utf-8")


def test_miles_hold_and_the_road_factor_is_left_out(mock, cflp, tmp_path):
    settings = [RATE[0], ["Cost per unit per mile", 1.609344], ["Road factor", 1.3]]
    assert (
        cflp("roads", folder(tmp_path, settings=settings), "--server", mock.url)["distance_unit"] == "miles"
    )
    assert cflp("solve", tmp_path)["cost"] == pytest.approx(optimum(), rel=1e-5)
    assert cflp("solve", folder(tmp_path))["cost"] == pytest.approx(optimum(), rel=1e-5)


def test_its_decimal_points_decide_nothing_in_other_files(mock, cflp, tmp_path):
    (tmp_path / "sites.csv").write_text("Site;Fixed cost;Latitude;Longitude\nA;1.500;50;10\nB;2.500;51;10\n")
    (tmp_path / "customers.csv").write_text(
        "Customer;Demand;Latitude;Longitude\nP;1;50,5;10,25\nQ;1;51,5;10\n"
    )
    (tmp_path / "settings.csv").write_text("Setting;Value\nCost per unit per km;1\n")
    cflp("roads", tmp_path, "--server", mock.url)
    for options in ({}, {"decimal": "comma"}):
        problem = read(tmp_path, **options)
        assert problem.fixed_costs.tolist() == [1500, 2500]
        assert problem.costs[0, 0] == pytest.approx(km((50, 10), (50.5, 10.25)))


@pytest.mark.parametrize("name", ["CFLP.xlsm", "CFLP-network.xlsm"])
def test_every_leg_of_the_samples_goes_by_road(mock, cflp, tmp_path, name):
    path = shutil.copyfile(template(name), tmp_path / name)
    before = read_dataset(path)
    cflp("roads", path, "--server", mock.url)
    after, places = read_dataset(path), before.coordinates

    def by_road(starts, stops):
        return np.array([[km(start[::-1], stop[::-1]) for stop in stops] for start in starts])

    assert after.warnings == ()
    assert np.allclose(after.problem.distances, by_road(places.sites, places.customers))
    if before.problem.plants:
        inbound = before.pricing.inbound.rate * by_road(places.plants, places.sites)
        assert np.allclose(after.problem.plants.costs, inbound)
    else:
        assert np.array_equal(after.problem.costs, before.problem.costs)


def test_towns_are_measured_before_there_is_a_rate(mock, cflp, tmp_path):
    sites = [["Site", "Fixed cost", "Town"], ["N", 5, "Hamburg"], ["S", 5, "Stuttgart"]]
    customers = [["Town", "Demand"], ["Hamburg", 3], ["Leipzig", 2], ["Dresden", 1]]
    folder(tmp_path, sites=sites, customers=customers, settings=[])
    assert "no rate" in cflp("roads", tmp_path, "--server", mock.url)["said"]
    distances = read(folder(tmp_path, sites=sites, customers=customers)).distances
    assert distances[0, :2] == pytest.approx([0, km((53.55, 9.99), (51.34, 12.37))], abs=2)


@pytest.mark.parametrize("output", [None, "far.csv", "far.xlsx"])
@pytest.mark.parametrize("given", ["files", "workbook", "folder of a workbook"])
def test_the_command_that_it_names_solves_by_road(mock, cflp, tmp_path, monkeypatch, given, output):
    monkeypatch.chdir(tmp_path)
    (data := tmp_path / "data").mkdir()
    if given == "files":
        inputs = [f"data/{file.name}" for file in folder(data).iterdir()]
    else:
        inputs = ["data/plan.xlsx" if given == "workbook" else "data"]
        workbook(data / "plan.xlsx")
    said = cflp("roads", *inputs, "--server", mock.url, *["-o", output] * bool(output))["said"]
    assert cflp(*said.partition("To use it: cflp ")[2].split())["cost"] == pytest.approx(optimum())


def test_nothing_of_the_planners_is_replaced_or_overruled(mock, cflp, tmp_path):
    def refusal(*words):
        return cflp("roads", *words, "--server", mock.url, code=2)

    assert "not saved by cflp roads" in refusal(folder(tmp_path), "-o", tmp_path / "sites.csv")
    assert "of your own" in refusal(workbook(tmp_path / "a.xlsx", **{SHEET: [["My notes"]]}))
    lanes = [
        ["From", "To", "Distance"],
        *([site[0], row[0], 5] for site in SITES[1:] for row in CUSTOMERS[1:]),
    ]
    assert "already gives the distances" in refusal(workbook(tmp_path / "b.xlsx", Lanes=lanes))
    flat = {
        name: [[*rows[0][:2], "X", "Y"], *rows[1:]]
        for name, rows in (("Sites", SITES), ("Customers", CUSTOMERS))
    }
    assert "latitude and longitude" in refusal(workbook(tmp_path / "c.xlsx", **flat))
    assert mock.asked == []
    cflp("roads", workbook(tmp_path / "d.xlsx"), "--server", mock.url, "-o", tmp_path / "roads.csv")
    assert "Both" in cflp("solve", tmp_path / "b.xlsx", tmp_path / "roads.csv", code=2)


def test_the_standard_tables_go_by_road_too(mock, cflp, tmp_path):
    tables = {
        "Settings": "Layout,standard",
        "Facilities": "Facility,Latitude,Longitude\nWorks,50,8\nDepot,50.5,8.5",
        "Customers": "Customer,Latitude,Longitude\nShop,51,9.5",
        "Demand": "Customer,Demand\nShop,10",
        "Production": "Facility\nWorks",
        "Lanes": "From,To,Rate\nWorks,Depot,1\nDepot,Shop,2",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    for _ in range(2):
        assert cflp("roads", tmp_path, "--server", mock.url)["lanes"] == 2
    by_road = [km((50, 8), (50.5, 8.5)), km((50.5, 8.5), (51, 9.5))]
    assert read(tmp_path).data.lanes.distance.ravel() == pytest.approx(by_road, abs=1e-3)
