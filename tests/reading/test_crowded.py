"""Solver models and other crowded sheets, which take one round of corrections."""

import numpy as np
import pytest

from cflp_xl import solve
from tests.reading.typed import COSTS, CUSTOMERS, MATRIX, SITES, notes, read, refusal, with_column

USUAL = {"Sites": SITES, "Customers": CUSTOMERS, "Costs": COSTS}
PLANTS = "Factory | Capacity\nOslo works | 70\nTurin works | 90"
DEPOTS = SITES.replace("Plant", "Depot")


def test_a_range_with_a_role_keeps_its_names_beside_only_this():
    sheet = """
        Depot | Last run | Room | Tolls
        Porto | 1 | 70 | 9
        Leeds | 0 | 50 | 9
        Lyon  | 1 | 60 | 9

              | North | South | East | West
        Leeds | 1.5 | 2 | 3 | 4
        Lyon  | 5 | 6.5 | 7 | 8
        Porto | 9 | 10 | 11.5 | 12
        Demand | 10 | 20 | 30 | 45
    """
    found = read(sheet, options={"use": {"A6:E10": "only this", "C2:C4": "capacity"}})
    assert dict(zip(found.problem.sites, found.problem.capacities, strict=True)) == {
        "Leeds": 50,
        "Lyon": 60,
        "Porto": 70,
    }
    assert not found.warnings


def test_a_title_over_a_told_matrix_is_no_row_of_names():
    sheet = """
              |      | North | South | East | West
        Leeds |      | 1 | 1 | 1 | 1

              | Needs > | 10 | 20 | 30 | 45
        Mill  | Room | What each load costs
        Leeds | 50 | 1.5 | 2 | 3 | 4
        Lyon  | 60 | 5 | 6.5 | 7 | 8
        Porto | 70 | 9 | 10 | 11.5 | 12
    """
    use = {"C6:F8": "cost", "C4:F4": "demand", "B6:B8": "capacity", "C2:F2": "ignore"}
    problem = read(sheet, options={"use": use}).problem
    assert list(problem.customers) == ["North", "South", "East", "West"]
    assert problem.demands.tolist() == [10, 20, 30, 45]
    np.testing.assert_array_equal(problem.costs, MATRIX)


def test_numbered_lists_that_stand_over_each_other_keep_their_own_numbers():
    sheet = """
        Supply
        Node | 1 | 2 | 3
             | 50 | 60 | 70

        Demands
        Node | 1 | 2 | 3 | 4
             | 10 | 20 | 30 | 45

        Costs
        Node | 1 | 2 | 3 | 4
        1 | 1.5 | 2 | 3 | 4
        2 | 5 | 6.5 | 7 | 8
        3 | 9 | 10 | 11.5 | 12
    """
    problem = read(sheet).problem
    assert (problem.capacities.tolist(), problem.demands.tolist()) == ([50, 60, 70], [10, 20, 30, 45])
    np.testing.assert_array_equal(problem.costs, MATRIX)


def test_plants_that_the_told_lanes_spell_otherwise_are_matched_by_position_with_a_warning():
    trunk = "| OW | TW\nLeeds | 1 | 2\nLyon | 3 | 4\nPorto | 5 | 6"
    use = {"Trunk!B2:C4": "inbound cost", "Mills!B2:B3": "plant capacity"}
    found = read(**USUAL | {"Sites": DEPOTS}, Mills=PLANTS, Trunk=trunk, options={"use": use})
    assert found.problem.plants.costs.tolist() == [[1, 3, 5], [2, 4, 6]]
    assert found.problem.plants.capacities.tolist() == [70, 90]
    assert "matched by position" in found.warnings[0]


def test_one_column_can_price_all_lanes_from_each_plant():
    sheets = USUAL | {"Sites": DEPOTS, "Mills": with_column(PLANTS, "By sea", 2, 5)}
    found = read(**sheets, options={"use": {"Mills!C2:C3": "inbound cost"}})
    assert found.problem.plants.costs.tolist() == [[2, 2, 2], [5, 5, 5]]
    assert "holds for all lanes" in notes(found)


def test_a_column_that_a_site_heads_is_for_that_site_alone():
    sheets = USUAL | {"Sites": DEPOTS, "Mills": with_column(PLANTS, "Lyon", 2, 5)}
    found = read(**sheets, options={"use": {"Mills!C2:C3": "inbound cost"}})
    assert found.problem.plants.costs.tolist() == [[np.inf, 2, np.inf], [np.inf, 5, np.inf]]
    assert "no lane to Leeds and Porto" in found.warnings[0]


def test_one_column_can_give_each_site_its_rate():
    sheets = {"Sites": with_column(SITES, "Tarif", 1, 2, 4), "Customers": CUSTOMERS, "Km": COSTS}
    found = read(**sheets, options={"use": {"Sites!D2:D4": "lane rate", "Km!B2:E4": "distance"}})
    np.testing.assert_array_equal(found.problem.costs, np.array(MATRIX) * [[1], [2], [4]])


def test_a_told_setting_may_have_words_after_its_number():
    sheets = {"Sites": SITES, "Customers": CUSTOMERS, "Km": COSTS, "Notes": "Flete\n2 [$ por caja]"}
    found = read(**sheets, options={"use": {"Notes!A2": "rate", "Km!B2:E4": "distance"}})
    np.testing.assert_array_equal(found.problem.costs, 2 * np.array(MATRIX))
    assert "is read as 2" in found.warnings[0]


NODES = "Node | Supply/Demand\nOslo | 30\nTurin | 30\nLeeds | 0\nLyon | 0\nNorth | -20\nSouth | -25"
ARCS = """Arc | Cost
Oslo - Leeds | 1
Oslo - Lyon | 5
Turin - Leeds | 4
Turin - Lyon | 2
Leeds - North | 1
Leeds - South | 9
Lyon - North | 9
Lyon - South | 3"""


def test_a_lane_from_a_customer_is_left_out_with_a_warning():
    found = read(Nodes=NODES, Arcs=ARCS + "\nNorth - South | 1")
    assert solve(found.problem).cost == pytest.approx(20 * 2 + 25 * 5)
    assert ["passes nothing on" in text for text in found.warnings] == [True]


@pytest.mark.parametrize("lane", ["North - South | 1", "Leeds - Lyon | 1"])
def test_told_costs_may_hold_a_lane_that_is_left_out(lane):
    found = read(Nodes=NODES, Arcs=f"{ARCS}\n{lane}", options={"use": {"Arcs!B2:B10": "cost"}})
    assert solve(found.problem).cost == pytest.approx(20 * 2 + 25 * 5)
    assert ["Arcs!B10" in text and "is not used" in text for text in found.warnings] == [True]


def test_a_misspelt_plant_does_not_become_a_site_in_silence():
    found = read(Nodes=NODES, Arcs=ARCS + "\nTurim - South | 1")
    assert 'If "Turim" is the plant "Turin"' in found.warnings[0]


def test_a_last_lane_without_its_name_is_a_fault_but_a_sum_is_not():
    assert "Arcs!A10 is blank" in refusal(Nodes=NODES, Arcs=ARCS + "\n | 2")
    assert not read(Nodes=NODES, Arcs=ARCS + "\n | 34").warnings


def test_a_supply_at_a_site_that_plants_feed_is_not_taken_for_its_capacity_in_silence():
    trunk = "| Leeds | Lyon | Porto\nOslo works | 1 | 2 | 3\nTurin works | 4 | 5 | 6"
    sheets = USUAL | {"Sites": DEPOTS.replace("Capacity", "Supply"), "Mills": PLANTS, "Trunk": trunk}
    assert "goods of its own" in read(**sheets).warnings[0]
    assert not read(**sheets, options={"use": {"Sites!C2:C4": "capacity"}}).warnings


def by_mode(header):
    rows = (
        f"{site} | {customer} | {mode} | {MATRIX[i][j] + ((i + j + k) % 2)}"
        for i, site in enumerate(("Leeds", "Lyon", "Porto"))
        for j, customer in enumerate(("North", "South", "East", "West"))
        for k, mode in enumerate(("Rail", "Road"))
    )
    return USUAL | {"Costs": "\n".join([f"From | To | {header} | Cost", *rows])}


def test_each_lane_takes_its_cheapest_mode():
    guessed = read(**by_mode("Transport mode"))
    np.testing.assert_array_equal(guessed.problem.costs, MATRIX)
    assert ["takes its cheapest" in text for text in guessed.warnings] == [True]
    assert '"mode", of which the cheapest counts' in refusal(**by_mode("Spedition"))
    overridden = read(**by_mode("Spedition"), options={"use": {"Costs!C2:C25": "mode"}})
    np.testing.assert_array_equal(overridden.problem.costs, MATRIX)
    assert not overridden.warnings


@pytest.mark.parametrize("fixed", [True, False])
def test_an_expansion_is_a_second_size(fixed):
    sites = with_column(with_column(SITES, "Extra capacity", 55, 5, 0), "Expansion cost", 7, 8, 0)
    use = {} if fixed else {"Sites!B2:B4": "ignore"}
    found = read(**USUAL | {"Sites": sites}, options={"use": use})
    problem = found.problem
    assert list(problem.sites[:2]) == ["Leeds (as is)", "Leeds (expanded)"]
    assert problem.capacities.tolist() == [50, 105, 60, 65, 70, 70]
    assert problem.fixed_costs.tolist() == ([100, 107, 200, 208, 300, 300] if fixed else [0, 7, 0, 8, 0, 0])
    assert solve(problem).cost == pytest.approx(100 * fixed + 7 + 15 + 40 + 90 + 180)
    assert not found.warnings


def test_a_blank_expansion_cost_is_a_fault_only_where_capacity_is_added():
    sites = with_column(with_column(SITES, "Extra capacity", 55, 5, ""), "Expansion cost", 7, "", "")
    assert refusal(**USUAL | {"Sites": sites}).endswith('has no expansion cost for "Lyon". Add it there.')


def test_half_an_expansion_stops():
    assert '"expansion cost"' in refusal(**USUAL | {"Sites": with_column(SITES, "Extra capacity", 55, 5, 0)})


@pytest.mark.parametrize(
    ("label", "said"),
    [
        ("Raw material", "from materials"),
        ("Planning horizon", "one period"),
        ("Arc capacity", "for each lane"),
        ("Probability", "several possible demands"),
        ("Time_windows", "Tours"),
    ],
)
def test_a_failed_reading_leads_with_the_model_that_we_lack(label, said):
    first = refusal(Data=f"Item | {label}\nA | 3\nB | 4").splitlines()[0]
    assert f'"{label}" in Data!B1' in first
    assert said in first


def test_such_a_label_neither_stops_a_good_reading_nor_explains_a_slip():
    sheets = USUAL | {"About": "Planning horizon"}
    assert not read(**sheets).warnings
    assert "lack" not in refusal(**sheets | {"Costs": COSTS.replace("6.5", "ask").replace("11.5", "soon")})
