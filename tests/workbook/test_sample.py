import json
import shutil

import numpy as np
import openpyxl
import pytest

from cflp_xl import compare, read
from cflp_xl.cli import main
from cflp_xl.excel.templates import template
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
