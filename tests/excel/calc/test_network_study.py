"""The tutorial's study, by real clicks in LibreOffice. Its page must quote the figures that come out."""

import shutil

import pytest

from cflp_xl.excel.setup.templates import template
from tests.excel.calc import tutorial
from tests.excel.cases import beside, words


@pytest.fixture
def workbook(tmp_path):
    return shutil.copyfile(template("CFLP-standard.xlsm"), tmp_path / "study.xlsm")


def test_a_shipment_file_becomes_the_summary_page(calc):
    page = " ".join(tutorial.PAGE.read_text("utf-8").replace("\n>", "\n").split())
    tutorial.load_the_files(calc)
    calc.click("Baseline")
    assert "Order No" in words(calc.values("CFLP Baseline"))

    tutorial.ignore_the_order_numbers(calc)
    assert (calc.click("Baseline"), calc.active()) == ([], "CFLP Baseline")
    _, _, unit_cost, rate = calc.values("CFLP Fitted lanes")[-1][:4]
    assert (unit_cost, rate) == pytest.approx(
        (38, 0.21), rel=0.03
    )  # The tariff behind the invented invoices.
    assert len(calc.charts("CFLP Freight fit")) == 1

    tutorial.use_the_fitted_lanes(calc)
    assert calc.click("Baseline") == []
    baseline = calc.values("CFLP Baseline")
    assert beside(baseline, "Freight modelled") == pytest.approx(beside(baseline, "Freight paid"), rel=1e-4)

    tutorial.add_the_years(calc)
    assert (calc.click("Business case"), calc.active()) == ([], "CFLP Business case")
    case = calc.values("CFLP Business case")
    figures = [beside(baseline, "As shipped"), beside(baseline, "Saving from rerouting")]
    figures += [beside(case, "One-off costs"), beside(case, "Net present value")]

    assert (calc.click("Summary"), calc.active()) == ([], "CFLP Summary")
    summary = calc.values("CFLP Summary", "A1:J50")
    assert "Warning" not in words(summary)
    assert len(calc.charts("CFLP Summary")) == 3
    assert calc.printed()["CFLP Summary"] == 1
    assert [figure for figure in figures if f"${round(figure, -3):,.0f}" not in page] == []
    assert summary[3][0] in page
