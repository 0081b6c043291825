import json
from dataclasses import replace
from itertools import pairwise

import openpyxl
import pytest

from cflp_xl import InputError, business_case, write_summary
from cflp_xl.actions import dispatch
from cflp_xl.cells.printing import covered, print_setup
from cflp_xl.cli import main
from cflp_xl.reading.standard.dataset import NetworkDataset
from cflp_xl.reports.baseline.wording import Words, rounded
from tests.actions.looking import assert_sound, rows, words
from tests.analysis.baseline.studies import AS_SHIPPED, FACILITIES, REROUTED, crossed, facilities_with
from tests.conftest import SHARED
from workbook.sample import sample

YEARS = [2027, 2028, 2029]
DEMAND = [{"Customer": "York", "Demand": 40}, {"Customer": "Hull", "Demand": 60}]
NOT_OPEN = [{key: value for key, value in row.items() if key != "Open today"} for row in FACILITIES]


def located(facilities=FACILITIES, **tables):
    """The crossed network over three years, on a plane."""
    points = {"Works": (0, 50), "A": (90, 0), "B": (90, 100), "C": (60, 50)}
    return crossed(
        **{"periods": YEARS, "settings": {"Currency": "£", "Discount rate": 0.1}} | tables,
        facilities=[row | dict(zip("XY", points[row["Facility"]], strict=True)) for row in facilities],
        customers=[{"Customer": "Hull", "X": 100, "Y": 0}, {"Customer": "York", "X": 100, "Y": 100}],
    )


def run(action, network):
    outcome = dispatch.run_on(action, NetworkDataset(network))
    assert_sound(action, replace(outcome, pages=[page for page in outcome.pages if "Lists" not in page.name]))
    return outcome


@pytest.mark.skipif(not (SHARED / "networks").exists(), reason="the public data is not in ../shared")
def test_the_shared_history_has_its_known_figures(capsys):
    assert main(["baseline", str(SHARED / "networks" / "history"), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    lines = (line.split(",") for line in (SHARED / "networks" / "expected.csv").read_text().splitlines())
    expected = {key: float(value) for _, command, key, value, *_ in lines if command == "baseline"}
    assert len(expected) == 5
    assert {key: result[key] for key in expected} == pytest.approx(expected)


def test_the_baseline_shows_the_steps_the_worst_lane_and_a_broken_limit():
    outcome = run("baseline", located(facilities_with("B", capacity=50)))
    page = outcome.pages[0]
    assert rows(page, "As shipped")[0][0] == AS_SHIPPED
    assert rows(page, "B to Hull") == [[1, 60, 290, 300, 10, pytest.approx(10 / 290)]]
    assert "B ships 60 in 2027, against the Capacity of 50" in words(page)
    assert "B ships 60" in outcome.data["warnings"][0]


def test_without_lanes_the_baseline_offers_the_fit_or_says_what_it_needs():
    outcome = run("baseline", located(lanes=None, production=None))
    assert rows(outcome.pages[3], "Depots") == [["Customers", pytest.approx(420 / 85, rel=1e-4), 0]]
    assert (outcome.data["cost"], outcome.data["missing_tables"]) == (None, ["Production", "Lanes"])
    assert "no rates could be fitted" in words(run("baseline", crossed(lanes=None)).pages[0])


def test_a_model_that_is_far_from_the_invoices_is_not_shown_to_a_board_without_a_warning():
    lanes = [{"From": "Facilities", "To": "", "Unit cost": 1}]
    assert "80% less freight than was paid" in words(run("summary", located(lanes=lanes)).pages[0])


def test_the_summary_says_what_to_do_and_prints_on_one_sheet():
    outcome = run("summary", located())
    page = outcome.pages[0]
    assert outcome.summary == (
        "Open C, close A and B, and reroute the flows: this saves £580 a year, for £300 of one-off costs."
    )
    assert outcome.summary in words(page)
    assert [cell for cell in rows(page, "£580")[0] if cell] == ["£300", "1.7 years", "£1,290"]
    assert [chart.kind for chart in page.charts] == ["column", "scatter", "scatter"]
    assert page.charts[1].x_range == page.charts[2].x_range
    assert print_setup(page)[2:] == (1, False)
    assert min(series.y.top for chart in page.charts for series in chart.series) > covered(page).bottom
    service = {row["measure"]: (row["before"], row["after"]) for row in outcome.data["service"]}
    assert service["Average delivery"] == pytest.approx(((10**2 + 100**2) ** 0.5, (40**2 + 50**2) ** 0.5))


@pytest.mark.parametrize(("opening_cost", "levels"), [(0, [0, 400, 580, 520]), (900, [0, 400, 580, -380])])
def test_the_waterfalls_bars_run_from_level_to_level_even_through_zero(opening_cost, levels):
    forced = facilities_with("C", opening_cost=opening_cost, status="open")
    page = run("business-case", crossed(facilities=forced)).pages[0]
    base, *parts, _ = (page.values(series.y) for series in page.charts[0].series)
    for bar, ends in enumerate([*pairwise(levels), (0, levels[-1])]):
        assert base[bar] + sum(part[bar] for part in parts if part[bar] > 0) == max(ends)
        assert base[bar] + sum(part[bar] for part in parts if part[bar] < 0) == min(ends)


@pytest.mark.parametrize("action", ["today", "business-case", "summary"])
def test_without_a_history_nothing_is_called_as_shipped(action):
    outcome = run(action, located(shipments=None, demand=DEMAND))
    assert outcome.data["today_is"] == "rerouted"
    assert "not as shipped" in words(outcome.pages[0])
    assert "as shipped" not in words(outcome.pages[0]).lower().replace("not as shipped", "")


def test_a_case_of_one_step_splits_its_saving_by_kind():
    page = run("business-case", crossed(periods=YEARS, shipments=None, demand=DEMAND)).pages[0]
    labelled = page.charts[0].series[-1]
    assert page.values(labelled.x) == ["Fixed", "One-off", "Net saving"]
    assert page.values(labelled.labels) == ["+540", "-300", "240"]


def test_todays_network_shows_the_loads_of_each_step():
    outcome = run("today", crossed())
    assert rows(outcome.pages[0], "A") == [[40, 60, 60, "stays"]]
    assert (outcome.data["today_is"], outcome.data["saving"]) == ("as shipped", AS_SHIPPED - REROUTED)
    assert outcome.data["moved_customers"][0] == {"customer": "York", "today": ["A"], "best": ["B"]}


def test_with_nothing_open_today_there_is_a_summary_but_no_business_case():
    network = located(NOT_OPEN, shipments=None, demand=DEMAND, settings={})
    outcome = run("summary", network)
    assert outcome.summary == "Open Works and C, for a total cost of 2,100 over 3 years."
    assert [chart.kind for chart in outcome.pages[0].charts] == ["bar", "scatter"]
    with pytest.raises(dispatch.ActionError, match="No facility is marked as open today"):
        run("business-case", network)


@pytest.mark.slow
def test_a_detected_layout_gets_the_saving_of_todays_network_but_no_baseline():
    summary, today = (dispatch.run_on(action, sample()) for action in ("summary", "today"))
    assert summary.data["net_present_value"] == pytest.approx(today.data["saving"])
    assert summary.summary.endswith("before any one-off costs.")
    assert "Load today" not in words(today.pages[0])
    with pytest.raises(dispatch.ActionError, match="needs a shipment history"):
        dispatch.run_on("baseline", sample())


def test_a_history_without_the_setting_layout_is_pointed_to_it(tmp_path, capsys):
    (tmp_path / "Facilities.csv").write_text("Facility,Fixed cost,Opening cost\nA,1,2\nB,3,4\n")
    (tmp_path / "Shipments.csv").write_text("Date,Order,From,To,Quantity\n2026-01-01,X1,A,Hull,3\n")
    assert main(["baseline", str(tmp_path)]) == 2
    assert "--layout standard" in capsys.readouterr().err


def test_python_saves_the_summary(tmp_path):
    write_summary(business_case(located()), tmp_path / "board.xlsx")
    assert openpyxl.load_workbook(tmp_path / "board.xlsx").sheetnames == [
        "CFLP Summary",
        "CFLP Business case",
    ]
    with pytest.raises(InputError, match="result of business_case"):
        write_summary(located(), tmp_path / "board.xlsx")


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (12.345, "12.3"), (1234, "1,230"), (60_000, "60k"), (999_600, "1.00M"), (-2.845e9, "-2.84bn")],
)
def test_figures_are_rounded_to_three_digits(value, text):
    assert rounded(value) == text


@pytest.mark.parametrize(
    ("periods", "noun"),
    [
        (["FY27", "FY28"], "year"),
        (["2027/28", "2028/29"], "year"),
        (["2027-11", "2027-12"], "month"),
        (["Jan", "Feb"], "month"),
        (["Q1 2027", "Q2 2027"], "quarter"),
        (["Peak", "Low"], "period"),
    ],
)
def test_a_period_is_called_a_year_only_if_it_is_one(periods, noun):
    assert Words(crossed(periods=periods)).period == noun
