import json
import shutil

import numpy as np
import openpyxl
import pytest

from cflp_xl import compare, read
from cflp_xl.cli import main
from cflp_xl.excel.setup.templates import template
from cflp_xl.files.read import read_dataset
from tests.excel.cases import sample_optimum
from workbook.sample import sample


def test_the_heuristics_fall_short_of_the_optimum():
    plans = compare(sample().problem)
    assert plans["auto"].cost == pytest.approx(sample_optimum())
    assert min(plans["method1"].cost, plans["method2"].cost) > 1.001 * sample_optimum()


def test_the_workbook_holds_the_sample_with_no_rule_in_force():
    found, wanted = read(template("CFLP.xlsm")), sample().problem
    assert (found.sites, found.customers) == (wanted.sites, wanted.customers)
    assert np.array_equal(found.costs, wanted.costs)
    assert not found.rules.in_force()


def test_it_solves_twice_and_keeps_its_macros(tmp_path, capsys):
    path = shutil.copyfile(template("CFLP.xlsm"), tmp_path / "plan.xlsm")
    for _ in range(2):
        assert main(["solve", str(path), "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["cost"] == pytest.approx(sample_optimum())
    assert main(["refresh", str(path)]) == 0
    assert "already" in capsys.readouterr().out


def test_a_smaller_problem_typed_over_the_sample_is_read(tmp_path):
    book = openpyxl.load_workbook(template("CFLP.xlsm"))
    for row in book["Inputs"]["A4:AH17"]:
        for cell in row:
            if cell.row > 10 or cell.column > 12:
                cell.value = None
    book.save(tmp_path / "smaller.xlsx")
    assert read(tmp_path / "smaller.xlsx").shape == (3, 3)


def test_its_optional_settings_are_read_once_they_are_filled_in(tmp_path):
    assert read_dataset(template("CFLP.xlsm")).warnings == ()
    book = openpyxl.load_workbook(template("CFLP.xlsm"))
    typed = {"Service distance": 400, "Service level": 0.8, "Max average distance": 350}
    for label, value, _ in book["Settings"].rows:
        value.value = typed.get(label.value, value.value)
    book.save(tmp_path / "service.xlsx")
    rules = read(tmp_path / "service.xlsx", strict=True).rules
    assert (rules.service, rules.max_mean_distance) == (((400, 0.8),), 350)
