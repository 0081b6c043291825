"""The ranges of a formula."""

from math import inf

import pytest

from cflp_xl.model import InputError, Problem, Rules
from cflp_xl.reading.formula_arguments import read_open, read_ranges
from tests.reading.typed import COSTS, assert_usual, grid

BARE = "1.5 | 2 | 3 | 4\n5 | 6.5 | 7 | 8\n9 | 10 | 11.5 | 12"
TURNED = "1.5 | 5 | 9\n2 | 6.5 | 10\n3 | 7 | 11.5\n4 | 8 | 12"
NUMBERED = " | 1 | 2 | 3 | 4\n1 | 1.5 | 2 | 3 | 4\n2 | 5 | 6.5 | 7 | 8\n3 | 9 | 10 | 11.5 | 12"
LABELLED_ROWS = "Leeds | 1.5 | 2 | 3 | 4\nLyon | 5 | 6.5 | 7 | 8\nPorto | 9 | 10 | 11.5 | 12"


def ranges(
    costs=BARE, capacities="50\n60\n70", demands="10 | 20 | 30 | 45", fixed="100\n200\n300", options=None
):
    grids = [
        grid(text, left=1 + 10 * k, top=1 + 10 * k)
        for k, text in enumerate((costs, capacities, demands, fixed))
    ]
    return read_ranges(*grids, options and grid(options, "Options"))


@pytest.mark.parametrize(
    "costs", [BARE, TURNED, COSTS, NUMBERED, LABELLED_ROWS, "North | South | East | West\n" + BARE]
)
@pytest.mark.parametrize(
    "capacities", ["50\n60\n70", "50 | 60 | 70", "Capacity\n50\n60\n70", "50 | 60 | 70 | |"]
)
def test_vectors_may_be_rows_or_columns_and_costs_may_have_labels(costs, capacities):
    assert_usual(ranges(costs, capacities))


def test_labelled_vectors_are_matched_by_label_in_the_order_of_the_costs():
    dataset = ranges(
        COSTS, "Porto | 70\nLeeds | 50\nLyon | 60", "West | North | South | East\n45 | 10 | 20 | 30"
    )
    assert_usual(dataset)
    assert dataset.problem.sites == ("Leeds", "Lyon", "Porto")


@pytest.mark.parametrize(
    ("capacities", "demands", "cost"),
    [("5\n6", "1 | 2", 2), ("5\n6", "1\n2", 2), ("5 | 6", "1 | 2", 2), ("5 | 6", "1\n2", 3)],
)
@pytest.mark.parametrize("costs", ["1 | 2\n3 | 4", " | C | D\nA | 1 | 2\nB | 3 | 4"])
def test_a_square_has_sites_in_rows_unless_capacities_are_a_row_and_demands_a_column(
    costs, capacities, demands, cost
):
    assert ranges(costs, capacities, demands, "7\n8").problem.costs[0, 1] == cost


def test_the_square_rule_holds_wherever_the_ranges_stand():
    costs, capacities, demands = grid("1 | 2\n3 | 4"), grid("5\n6", top=7), grid("1\n2", left=4)
    assert read_ranges(costs, capacities, demands, grid("7\n8", top=7, left=2)).problem.costs[0, 1] == 2


def test_blanks_and_marks_bar_lanes_even_in_the_corner_or_a_whole_column():
    costs = ranges(" | 2 | x |\n5 | 6 | - |\n9 | 10 | 11 |").problem.costs
    assert costs.tolist() == [[inf, 2, inf, inf], [5, 6, inf, inf], [9, 10, 11, inf]]


def test_one_site_and_one_customer():
    assert ranges("2", "5", "1", "7").problem.costs.tolist() == [[2]]
    assert ranges("2 | 3", "5", "1\n1", "7").problem.shape == (1, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"costs": BARE.replace("6.5", "#N/A")}, "B2 shows the error #N/A"),
        ({"costs": BARE.replace("1.5 |", "abc |")}, 'A1 holds "abc"'),
        ({"capacities": "abc\n60\n70"}, 'K11 holds "abc"'),
        ({"capacities": "50\n\n70"}, "K12 is blank"),
        ({"capacities": "50\n60"}, "K11:K12 are 2"),
        ({"demands": "1 | 2\n3 | 4"}, "one row or one column"),
        ({"costs": COSTS.replace("Lyon", "Leeds")}, "also stands"),
        ({"options": "Colour | red"}, "Options!A1"),
        ({"options": "Max sits | 2"}, '"Max sites"'),
        ({"options": "Max sites"}, "two columns"),
        ({"options": "Max distance | 5"}, "coordinates"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError) as caught:
        ranges(**arguments)
    assert message in str(caught.value)


def test_options_give_rules_and_settings():
    options = (
        "Setting | Value\nMax sites | 2\n |\nsingle_source | TRUE\nMust open | Lyon\n"
        "Time limit | 3\nMin sites |"
    )
    dataset = ranges(COSTS, options=options)
    assert dataset.problem.rules == Rules(must_open=[1], max_sites=2, single_source=True)
    assert dataset.time_limit == 3


def test_options_name_unlabelled_sites_by_their_number():
    assert ranges(options="Must open | 1; Site 3\nMust close | 2").problem.rules == Rules([0, 2], [1])


def plan(text, sites=("Leeds", "Lyon", "Porto")):
    return read_open(grid(text), Problem([[1]] * 3, [1] * 3, [1], [1] * 3, sites=sites))


@pytest.mark.parametrize(
    "text",
    [
        "1\n0\n1",
        "yes | | TRUE",
        "open | closed | x",
        "porto\nLeeds",
        "Leeds; Porto",
        "Leeds | | Porto",
        "Porto | 1\nLyon | 0\nLeeds | 1",
    ],
)
def test_a_typed_plan_is_marks_or_names(text):
    assert plan(text) == (0, 2)


def test_numbers_can_name_the_open_sites():
    assert plan("3\n1", sites=list("123")) == plan("1 | 0 | 1", sites=list("123")) == (0, 2)


@pytest.mark.parametrize(
    ("text", "message"), [("1\n0", "3 sites"), ("1\n2\n0", "A2"), ("Lyonn", '"Lyon"'), ("1\n#N/A\n0", "#N/A")]
)
def test_a_bad_plan_is_named(text, message):
    with pytest.raises(InputError, match=message):
        plan(text)
