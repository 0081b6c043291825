import numpy as np
import pytest

from cflp_xl import Design, InputError, generate
from cflp_xl.actions.dispatch import run
from cflp_xl.analysis.experiment import Experiment
from cflp_xl.analysis.trials import Trial
from cflp_xl.cells.grid import Grid, Source
from cflp_xl.reading.pipeline import read_tables
from cflp_xl.reports.studies import experiment
from tests.actions.looking import assert_sound, cells, rows, words


def study(**settings):
    return Source([Grid("Study", [[label.replace("_", " "), value] for label, value in settings.items()])])


def test_generate_gives_a_sheet_that_reads_back_as_the_instance():
    (page,) = run("generate", study(Sites=6, Customers=6, Capacity_ratio=2.5, Type=2, Seed=9)).pages
    read, made = read_tables(Source([Grid(page.name, page.rows)])).problem, generate(6, 6, 2.5, 2, 9)
    for name in ("costs", "capacities", "demands", "fixed_costs"):
        np.testing.assert_array_equal(getattr(read, name), getattr(made, name))
    assert "Type 2, seed 9" in words(page)


@pytest.mark.parametrize("size", [{"Customers": 16_380}, {"Sites": 5000, "Customers": 5000}])
def test_an_instance_too_large_for_a_sheet_is_refused(size):
    with pytest.raises(InputError, match="too large for a sheet"):
        run("generate", study(**size))


def test_the_papers_small_part_gives_the_figures_of_an_independent_transcription():
    outcome = run("experiment", study(Large_instances=0))
    assert_sound("experiment", outcome)
    summary, small, large = outcome.pages
    for method in ("Method 1", "Method 2"):
        assert rows(summary, method) == [pytest.approx([30, 30, 16, 99.3, 94.6], abs=0.05)]
    assert rows(summary, "The paper, both") == [[30, 30, 20, 99.4, 88.9]]
    assert [rows(small, number)[0][2] for number in range(1, 31)] == list(range(30))
    assert min(cells(small, small.charts[0].series[1].y)) == pytest.approx(94.6, abs=0.05)
    assert "left this part out" in words(large)


def test_table_2_stands_beside_the_papers_where_it_has_that_row():
    def trial(ratio, first, second, bound):
        return Trial(3, ratio, 7, (first, second), (0.5, 0.25), (1, 1), 100.0, bound, bound == 100)

    trials = (
        trial(4, 110, 100, 100),
        trial(4, 100, 100, 100),
        trial(5, 104, 104, 80),
        trial(5, 100, 100, 100),
    )
    design = Design(
        small_instances=0, large_instances=2, large_ratios=(4, 5), large_types=(3,), optimum_seconds=1
    )
    outcome = experiment.outcome(Experiment(design, (), trials, 1.0))
    assert_sound("experiment", outcome)
    page = outcome.pages[0]
    wins, test, efficiency = rows(page, "Type 3, ratio 4")
    assert wins == pytest.approx([0, 1, 105, 10, 4, 8, 100.41])
    assert test == pytest.approx([0.5, 0.25, 0.5, 0.25, 1, 0.5, None, "No significant difference at 5%"])
    assert efficiency == pytest.approx([2, 95, 90, 100, 100, 100])
    wins, test, efficiency = rows(page, "Type 3, ratio 5")
    assert wins == [0, 0, 100, 0]
    assert test[-1].startswith("All differences are zero")
    assert efficiency == [1, *["at least 85.00%", "at least 70.00%"] * 2, 98]
    assert [cells(page, series.y) for series in page.charts[0].series] == [
        [0, 0],
        [1, 0],
        [4, None],
        [8, None],
    ]
    assert "Part 2 departs from the paper" in words(page)
    assert "3 of 4 optima were proven" in words(page)
