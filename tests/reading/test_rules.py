"""Rules from optional columns and from settings. None is ever passed over."""

from math import inf

import pytest

from cflp_xl.model import Rules
from tests.reading.typed import (
    BLOCK,
    COSTS,
    CUSTOMERS,
    MATRIX,
    SITES,
    assert_usual,
    notes,
    read,
    refusal,
    with_column,
)


def sites_with(*cells):
    return {"Sites": with_column(SITES, *cells), "Rest": CUSTOMERS + COSTS}


@pytest.mark.parametrize(
    ("cells", "rules"),
    [
        (("Status", "Must open", "closed", "candidate"), Rules(must_open=[0], must_close=[1])),
        (("Must open?", "no", "YES", "x"), Rules(must_open=[1, 2])),
        (("must_close", 0, 0, 1), Rules(must_close=[2])),
        (("Minimum throughput (t)", 5, "", 7), Rules(min_throughput=[5, 0, 7])),
        (("Capacity (min)", 5, 6, 7), Rules(min_throughput=[5, 6, 7])),
        (("Group", "a", "A", ""), Rules(groups=["a", "a", None])),
    ],
)
def test_a_column_of_the_sites_gives_its_rule(cells, rules):
    assert read(**sites_with(*cells)).problem.rules == rules
    assert read(with_column(BLOCK, *cells)).problem.rules == rules


@pytest.mark.parametrize(
    ("settings", "rules"),
    [
        ("Maximum number of warehouses | 2", Rules(max_sites=2)),
        ("max_sites | '2\nMin. open DCs | 1", Rules(min_sites=1, max_sites=2)),
        ("Max sites | 0", Rules(max_sites=0)),
        ("Max open | 2", Rules(max_sites=2)),
        ("Number of sites to open | 2", Rules(min_sites=2, max_sites=2)),
        ("Exactly | \nExact number of sites | 2", Rules(min_sites=2, max_sites=2)),
        ("Max sites | Single sourcing\n2 | yes", Rules(max_sites=2, single_source=True)),
        ("Single-source: | TRUE", Rules(single_source=True)),
        ("Allow split deliveries | no", Rules(single_source=True)),
        ("Cost per unserved unit | $40", Rules(shortage_costs=[40] * 4)),
        ("Min throughput | 5", Rules(min_throughput=[5] * 3)),
        ("Must open | Leeds, Porto\nMust stay closed | lyon", Rules(must_open=[0, 2], must_close=[1])),
        ("Max sites |\nMax distance | none\nSingle sourcing | no", Rules()),
    ],
)
def test_a_setting_gives_its_rule_on_its_own_sheet_or_beside_the_data(settings, rules):
    assert read(BLOCK, Settings=settings).problem.rules == rules
    assert read(BLOCK + "\n" + settings).problem.rules == rules
    assert read(settings + "\n" + BLOCK).problem.rules == rules


def test_a_rule_can_have_a_table_of_its_own():
    assert read(BLOCK, Rules="Site | Status\nLyon | must open").problem.rules == Rules(must_open=[1])
    assert 'mean "Lyon"' in refusal(BLOCK, Rules="Site | Status\nLeeds | closed\nLyonn | must open")


def test_a_customers_own_shortage_cost_comes_before_the_setting():
    customers = with_column(CUSTOMERS, "Penalty per unit", 7, "", "never", 0)
    rules = read(SITES + COSTS, Markets=customers, Settings="Shortage cost | 9").problem.rules
    assert rules.shortage_costs == (7, 9, inf, 0)


def test_method_and_time_limit():
    dataset = read(BLOCK, Settings="Setting | Value\nMethod | Method 2\nTime limit | 2 min")
    assert (dataset.method, dataset.time_limit) == ("method2", 120)
    assert read(BLOCK, Notes="Method | interviews\nNumber of sites | 3").method == "auto"


@pytest.mark.parametrize(
    "setting",
    [
        "Max sits | 2",
        "Budget | 500",
        "Max time | 4",
        "Leeds must stay open",
        "Minimum utilisation | 0.5",
        "Max customers per site | 3",
        "Dual sourcing | yes",
    ],
)
def test_a_setting_that_is_not_understood_is_refused(setting):
    assert "Settings!A1" in refusal(BLOCK, Settings=setting)
    assert_usual(read(BLOCK, Settings="Note: " + setting))


def test_a_rule_that_is_not_understood_is_refused_beside_the_data_too():
    assert "A7" in refusal(BLOCK + "\nMax customers per site | 3")


def test_another_setting_is_left_out_with_a_note():
    assert '"Currency"' in notes(read(BLOCK, Settings="Currency | EUR\nMax sites | 2"))


@pytest.mark.parametrize(
    "setting",
    [
        "Max sites | two",
        "Max sites | -1",
        "Single sourcing | maybe",
        "Time limit | 0",
        "Max sites | #N/A",
        "Must open | Paris",
    ],
)
def test_a_bad_value_of_a_setting_is_named(setting):
    assert "Settings!B1" in refusal(BLOCK, Settings=setting)


def test_settings_that_contradict_are_named():
    assert "Settings!B1" in refusal(BLOCK, Settings="Min sites | 3\nMax sites | 2")
    assert "Settings!B2" in refusal(BLOCK, Settings="Max sites | 3\nMost sites | 2")
    assert "Exact sites" in refusal(BLOCK, Settings="Number of sites | 3")


@pytest.mark.parametrize(
    ("cells", "cell"),
    [
        (("Status", "", "mustt open"), "D3"),
        (("Status", "#N/A"), "D2"),
        (("Must open", "perhaps"), "D2"),
        (("Max customers", 2, 2, 2), "D1"),
        (("Min thruput", 2, 2, 2), "D1"),
        (("Decision", "", "must open"), "D3"),
    ],
)
def test_a_column_that_is_not_understood_is_refused(cells, cell):
    assert f"Sites!{cell}" in refusal(**sites_with(*cells))


def test_single_sourcing_of_some_customers_is_refused():
    assert "C1" in refusal(with_column(CUSTOMERS, "Single source", "yes", "no"), Rest=SITES + COSTS)


def test_an_old_models_open_column_is_no_rule():
    dataset = read(**sites_with("Open?", 1, 0, 1))
    assert_usual(dataset)
    assert "Open?" in notes(dataset)


def test_sites_open_today():
    assert read(**sites_with("Open today", "yes", "", "x")).open_today == (0, 2)
    assert read(**sites_with("Status", "existing", "new", "new")).open_today == (0,)
    dataset = read(**sites_with("Open today", "perhaps"))
    assert dataset.open_today is None
    assert "Sites!D2" in dataset.today_fault


def test_a_sites_own_unit_cost_is_added_to_its_lanes():
    dataset = read(**sites_with("Handling cost per unit", 1, "", 3))
    assert dataset.problem.costs[:, 0].tolist() == [2.5, 5, 12]
    assert "added" in notes(dataset)


def test_costs_for_a_whole_demand_are_shared_out():
    block = BLOCK.replace("Demand | 10", "Demand | 0")
    for dataset in (
        read(block, options={"whole_demand": True}),
        read(block, Settings="Costs cover whole demand | yes"),
    ):
        assert dataset.problem.costs[2].tolist() == [0, 10 / 20, 11.5 / 30, 12 / 45]
    assert '"whole-demand cost"' in refusal("Cost of serving the whole demand" + BLOCK)


SIZES = {
    "suffixes": "Plant | Fixed cost Small | Capacity Small | Fixed cost Large | Capacity Large",
    "brackets": "Plant | Fixed cost (Small) | Capacity (Small) | Fixed cost (Large) | Capacity (Large)",
    "named once": "Plant | Fixed cost ($) | Small capacity | Fixed cost ($) | Large capacity",
    "titles": " | Small | | Large\nPlant | Fixed cost | Capacity | Fixed cost | Capacity",
}
SIZE_ROWS = "\nLeeds | 100 | 50 | 150 | 90\nLyon | 200 | 60\nPorto | - | - | 350 | 99"
IN_ROWS = """
    Plant | Size | Fixed cost | Capacity | Status
    Leeds | Small | 100 | 50
     | Large | 150 | 90 | {}
    Lyon | Small | 200 | 60
    Porto | Large | 350 | 99
"""


@pytest.mark.parametrize("sites", [*(header + SIZE_ROWS for header in SIZES.values()), IN_ROWS.format("")])
def test_each_size_is_a_site_of_which_at_most_one_opens(sites):
    problem = read(sites, Rest=CUSTOMERS + COSTS).problem
    assert problem.sites == ("Leeds (Small)", "Leeds (Large)", "Lyon (Small)", "Porto (Large)")
    assert (problem.capacities.tolist(), problem.fixed_costs.tolist()) == (
        [50, 90, 60, 99],
        [100, 150, 200, 350],
    )
    assert problem.costs.tolist() == [MATRIX[0], *MATRIX]
    assert problem.rules.rivals() == {"Leeds": [0, 1]}


def test_a_site_with_sizes_must_open_in_a_named_size_or_in_whichever():
    sites = SIZES["suffixes"] + SIZE_ROWS
    rest = CUSTOMERS + COSTS
    assert read(IN_ROWS.format("must open"), Rest=rest).problem.rules.must_open == (1,)
    assert read(with_column(sites, "Status", "must open large"), Rest=rest).problem.rules.must_open == (1,)
    assert read(with_column(sites, "Status", "closed"), Rest=rest).problem.rules.must_close == (0, 1)
    rules = read(with_column(sites, "Status", "must open"), Rest=rest).problem.rules
    assert (rules.must_open, rules.needed()) == ((), {"Leeds": [0, 1]})


def test_two_years_are_not_two_sizes():
    sites = SIZES["suffixes"].replace("Small", "2026").replace("Large", "2027") + SIZE_ROWS
    assert "periods" in refusal(sites, Rest=CUSTOMERS + COSTS)
