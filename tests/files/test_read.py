import csv
import subprocess
import sys

import numpy as np
import pytest
from openpyxl import Workbook

from cflp_xl import InfeasibleError, InputError, read, solve
from cflp_xl.cells.page import READING
from cflp_xl.excel.setup.templates import copy_workbook
from cflp_xl.files.read import load, read_dataset
from tests.reading.typed import COSTS, CUSTOMERS, SITES, assert_usual, grid, notes


def test_every_shared_layout_gives_its_answer_or_its_refusal(shared):
    with (shared / "layouts" / "expected.csv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    assert cases
    for case in cases:
        path = shared / "layouts" / case["input"]
        if case["exit_code"] == "0":
            solution = solve(read(path), "milp")
            assert solution.cost == pytest.approx(float(case["cost"]), abs=1e-4), path.name
            assert solution.open.sum() == int(case["open_sites"]), path.name
        else:
            with pytest.raises(InputError if case["exit_code"] == "2" else InfeasibleError) as caught:
                solve(read(path), "milp")
            assert all(part in str(caught.value) for part in case["message_mentions"].split("|")), path.name


def save(path, text):
    rows = grid(text).rows
    if path.suffix == ".xlsx":
        book = Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return path


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_folder_or_several_files_are_read_together(tmp_path, suffix):
    paths = [save(tmp_path / f"{k}{suffix}", text) for k, text in enumerate((COSTS, SITES, CUSTOMERS))]
    (tmp_path / "~$0.xlsx").write_bytes(b"lock")
    (tmp_path / "photo.png").write_bytes(b"\x89PNG")
    assert_usual(read_dataset(paths))
    assert_usual(read_dataset(str(tmp_path)))
    assert "photo.png" in notes(read_dataset(tmp_path))


@pytest.mark.filterwarnings("ignore:.*is not used")
def test_a_range_can_name_a_file_with_or_without_its_ending(tmp_path):
    for name, text in {"road": COSTS, "rail": COSTS.replace("1.5", "9"), "lists": SITES + CUSTOMERS}.items():
        save(tmp_path / f"{name}.csv", text)
    assert read(tmp_path, costs="road.csv!B2:E4").costs[0, 0] == 1.5
    assert read(tmp_path, costs="rail!B2:E4").costs[0, 0] == 9
    np.testing.assert_array_equal(read(tmp_path, costs="rail!B2:E4", capacity=7).capacities, 7)


def test_a_missing_file_and_an_empty_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.xlsx does not exist"):
        read(tmp_path / "gone.xlsx")
    with pytest.raises(InputError, match="holds no CSV"):
        read(tmp_path)


def test_reading_imports_no_heavy_package(tmp_path):
    path = save(tmp_path / "data.xlsx", SITES + CUSTOMERS + COSTS)
    code = (
        "import sys, cflp_xl; cflp_xl.read(sys.argv[1]); print({'numba', 'scipy', "
        "'openpyxl'} & {*sys.modules})"
    )
    assert (
        subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True).stdout == "set()\n"
    )


def test_the_template_reads_with_nothing_left_over_and_two_of_them_are_two_problems(tmp_path):
    for name in ("a.xlsm", "b.xlsm"):
        copy_workbook(tmp_path / name)
    dataset = read_dataset(tmp_path / "a.xlsm")
    assert dataset.scenarios
    assert "Not used" not in notes(dataset)
    with pytest.raises(InputError, match="Give one of them"):
        read(tmp_path)


def test_among_several_files_each_sheet_names_its_file(tmp_path):
    for folder in ("old", "new"):
        (tmp_path / folder).mkdir()
    paths = [save(tmp_path / name, SITES) for name in ("old/a.xlsx", "new/a.xlsx", "b.xlsx", "c.csv")]
    grids = load([*paths, tmp_path / "old" / ".." / "c.csv"]).grids
    assert [grid.sheet for grid in grids] == [
        "[old/a.xlsx]Sheet",
        "[new/a.xlsx]Sheet",
        "[b.xlsx]Sheet",
        "c.csv",
    ]
    assert [grid.file for grid in grids] == ["old/a.xlsx", "new/a.xlsx", "b.xlsx", "c.csv"]
    assert [(grid.sheet, grid.file) for grid in load(paths[0]).grids] == [("Sheet", "a.xlsx")]


def test_names_follow_their_sheets(tmp_path):
    copy_workbook(tmp_path / "a.xlsm")
    source = load([tmp_path / "a.xlsm", save(tmp_path / "b.csv", SITES)])
    assert source.names["Costs"].sheet == "[a.xlsm]Inputs"


def test_of_the_result_sheets_only_the_reading_is_loaded(tmp_path):
    book = Workbook()
    for name in (READING, "CFLP Results"):
        book.create_sheet(name).append(["Where"])
    book.save(tmp_path / "a.xlsx")
    assert [grid.sheet for grid in load(tmp_path / "a.xlsx").grids if grid.rows] == [READING]


def test_a_folder_warns_of_data_that_it_leaves_unread(tmp_path):
    save(tmp_path / "sites.csv", SITES)
    book = Workbook()
    book.create_sheet("CFLP Results")
    book.save(tmp_path / "solved.xlsx")
    assert not load(tmp_path).warnings
    save(tmp_path / "rates.xlsx", COSTS)
    (warning,) = load(tmp_path).warnings
    assert "holds rates.xlsx, left unread" in warning
    (tmp_path / "sites.csv").rename(tmp_path / "sites.txt")
    (tmp_path / "readme.txt").write_text("Figures for 2024, from the depots.")
    (warning,) = load(tmp_path).warnings
    assert "holds sites.txt, left unread" in warning


def test_read_issues_the_warnings_and_takes_their_cures(tmp_path):
    path = tmp_path / "plan.csv"
    sites = "Site,Fixed cost,Toll,Capacity\nКиев,5,7,9\nB,6,8,9"
    path.write_text(f"{sites}\n\nCost,P,Q\nКиев,1,2\nB,3,4\nDemand,1,1", "cp1251")
    with pytest.warns(UserWarning, match="Toll") as issued:
        assert read(path, encoding="cp1251").sites == ("Киев", "B")
    assert issued[0].filename == __file__
    with pytest.raises(InputError, match="Toll"):
        read(path, encoding="cp1251", strict=True)
    cures = {"use": {"C2:C3": "handling cost"}, "scale": {"fixed cost": 10}}
    problem = read(path, encoding="cp1251", strict=True, **cures)
    assert (problem.costs.tolist(), problem.fixed_costs.tolist()) == ([[8, 9], [11, 12]], [50, 60])
