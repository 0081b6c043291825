"""Mapping a planner's own tables, columns and matrices onto the standard tables."""

import json
import random

import pytest

from cflp_xl import InputError
from cflp_xl.cells.address import range_name
from cflp_xl.cells.grid import CellError
from cflp_xl.cli import main
from cflp_xl.reading.dataset import Reading
from tests.reading.standard.small import SHEETS, corrected, failure, read, rows

MATRIX = [["Freight"], [None, "Hull", "Ripon", "Selby"], ["Leeds", 1, 2, 3], ["York", 4, "x", 6]]
PAIRS = {("Leeds", "Hull", 1), ("Leeds", "Ripon", 2), ("Leeds", "Selby", 3), ("York", "Hull", 4)}
PAIRS |= {("York", "Ripon", "closed"), ("York", "Selby", 6)}
TURNED = [list(line) for line in zip(*MATRIX[1:], strict=True)]
TENDER = [["Start", "End", "Carrier", "Euro"], ["Leeds", "Customers", "DHL", 4], ["York", "Hull", "UPS", 5]]


@pytest.mark.parametrize(
    ("cells", "area"),
    [(MATRIX, "Own!B3:D4"), (MATRIX, "Own!A2:D4"), (MATRIX, "Own"), (TURNED, "Own!B2:C4"), (TURNED, "Own")],
)
def test_a_matrix_is_read_with_or_without_its_labels_and_either_way_round(cells, area):
    dataset = read({"Lanes": None, "Own": cells}, use={area: "Lanes: Unit cost"})
    assert (set(rows(dataset.network.lanes)), dataset.warnings) == (PAIRS, ())


def test_a_fault_in_a_matrix_names_its_true_cell():
    cells = [*MATRIX[:3], ["Yrok", 4, "dear", -0.0]]
    message = str(failure({"Lanes": None, "Own": cells}, use={"Own!B3:D4": "Lanes: Unit cost"}))
    assert 'Own!C4 holds "dear"' in message
    assert 'Own!A4 holds "Yrok"' in message


@pytest.mark.parametrize("area", ["Demand", "Demand!B2:C3", "Demand!A1:C3"])
def test_years_across_are_periods(area):
    demand = [["Customer", 2027, 2028, "Total"][: 3 + (area == "Demand")], ["Hull", 1, 2], ["Ripon", 3, None]]
    if area == "Demand":
        demand[1:] = [["Hull", 1, 2, 3], ["Ripon", 3, None, 3]]
    network = read({"Demand": demand}, use={area: "Demand: Demand"}).network
    assert rows(network.demand) == [("Hull", "2027", 1), ("Hull", "2028", 2), ("Ripon", "2027", 3)]


def test_labels_that_could_be_products_or_periods_are_not_guessed():
    sheets = {"Demand": [["Customer", "Wet", "Dry"], ["Hull", 1, 2], ["Ripon", 3, 4]]}
    assert 'use it as "Demand: Demand"' in str(failure(sheets))
    assert '"Demand: Demand; columns Product"' in str(failure(sheets, use={"Demand": "Demand: Demand"}))
    names = read(sheets, use={"Demand": "Demand: Demand; columns Period"}).network.data.names
    assert (names.periods.names, names.products.names) == (("Wet", "Dry"), ("",))


def test_the_labels_of_a_matrix_of_production_make_nothing_for_free():
    sheets = {
        "Products": [["Product"], ["Tea"], ["Jam"]],
        "Production": [["Facility", "Tea", "Jam"], ["Leeds", 1, None], ["York", "-", 2]],
    }
    network = read(sheets, use={"Production!B2:C3": "Production: Unit cost"}).network
    assert rows(network.production) == [("Leeds", "Tea", 1), ("York", "Jam", 2)]


def test_a_matrix_for_each_product_adds_to_the_table():
    tea = [["Tea", "Hull", "Ripon"], ["Leeds", 1, 2], ["York", 3, 4]]
    sheets = {
        "Products": [["Product"], ["Tea"], ["Jam"]],
        "Own": [*tea, [], ["Jam", "Hull", "Ripon"], ["York", 7, 8]],
    }
    use = {"Own!B2:C3": "Lanes: Unit cost; Product=Tea", "Own!B6:C6": "Lanes: Unit cost; Product=Jam"}
    lanes = rows(read(sheets, use=use).network.lanes)
    assert len(lanes) == 8
    assert {("Leeds", "Customers", 4), ("York", "Hull", "Tea", 3), ("York", "Ripon", "Jam", 8)} <= set(lanes)


def test_transfers_among_facilities_warn_until_their_direction_is_stated():
    sheets = {"Own": [[None, "Leeds", "York"], ["Leeds", None, 1], ["York", 2, None]]}
    assert "are taken as From" in read(sheets, use={"Own": "Lanes: Unit cost"}).warnings[0]
    dataset = read(sheets, use={"Own": "Lanes: Unit cost; rows To"})
    assert (rows(dataset.network.lanes)[2:], dataset.warnings) == (
        [("York", "Leeds", 1), ("Leeds", "York", 2)],
        (),
    )


@pytest.mark.parametrize("as_table", [True, False])
def test_the_columns_of_a_list_are_renamed(as_table):
    use = {"Own!A:A": "Lanes: From", "Own!B2:B3": "Lanes: To", "Own!D1:D3": "Lanes: Unit cost"}
    use |= {"Own": "Lanes; ignore others"} if as_table else {}
    lanes = read({"Lanes": None, "Own": TENDER}, use=use).network.lanes
    assert rows(lanes) == [("Leeds", "Customers", 4), ("York", "Hull", 5)]


def test_one_list_may_feed_two_tables():
    plants = [["Facility", "Making", "Fixed cost"], ["Leeds", 2, 100], ["York", 3, 80]]
    dataset = read(
        {"Facilities": plants, "Production": None}, use={"Facilities!B:B": "Production: Unit cost"}
    )
    assert dataset.digest == read({}).digest


def test_part_of_a_column_is_refused_and_whole_rows_may_be_ignored():
    assert "only a part of a column" in str(failure({}, use={"Demand!B3": "ignore"}))
    assert rows(read({}, use={"Demand!A3:B3": "ignore"}).network.demand) == [("Hull", 30), ("Selby", 10)]


def test_a_column_of_a_mapped_matrix_may_be_ignored():
    use = {"Own": "Lanes: Unit cost", "Own!C:C": "ignore"}
    lanes = rows(read({"Own": MATRIX}, use=use).network.lanes)
    assert set(lanes[2:]) == {lane for lane in PAIRS if lane[1] != "Ripon"}
    assert "ignores only a part" in str(failure({"Own": MATRIX}, use=use | {"Own!B3": "ignore"}))


def test_a_range_that_stops_short_warns():
    dataset = read({"Own": MATRIX}, use={"Own!B3:C4": "Lanes: Unit cost"})
    assert "the numbers next to it in Own!D3:D4 are not read" in dataset.warnings[0]


def test_a_mapping_is_suggested_and_holds_on_the_reading_after_the_table_moves():
    own = [*MATRIX, [], ["Customer", "Qty"], *SHEETS["Demand"][1:]]
    sheets = {"Lanes": None, "Demand": None, "Own": own}
    error = failure(sheets)
    assert 'Own!A1:D4 is not read. If it is meant, use it as "Lanes: Unit cost"' in str(error)
    reading = corrected(error.reading, {"Own!A1:D4": "Lanes: Unit cost", "Own!A6:B9": "Demand"})
    first = read(sheets | reading)
    assert set(rows(first.network.lanes)) == PAIRS
    moved = [[], [], *([None, *row] for row in own)]
    second = read(sheets | {"Own": moved} | corrected(first.reading))
    assert (second.digest, second.warnings) == (first.digest, ())


def test_a_typed_range_and_a_corrected_column_follow_their_cells():
    sheets = {"Lanes": None, "Own": MATRIX, "Facilities": [["Facility", "Rent"], ["Leeds", 1], ["York", 2]]}
    reading = corrected(
        failure(sheets).reading,
        {"Facilities!B1:B3": "Facilities: Fixed cost"},
        [("Own!B3:D4", "Lanes: Unit cost")],
    )
    first = read(sheets | reading)
    sheets["Facilities"] = [["Facility", "Notes", "Rent"], ["Leeds", 5, 1], ["York", 5, 2], ["Bury", 5, 3]]
    second = read(sheets | {"Own": [[], *MATRIX]} | corrected(first.reading)).network
    assert rows(second.facilities) == [("Leeds", 1), ("York", 2), ("Bury", 3)]
    assert set(rows(second.lanes)) == PAIRS


def test_a_bad_role_names_its_cell_and_stays_on_the_reading():
    error = failure(corrected(read({}).reading, {"Lanes!C1:C3": "Lanes: Unit cots"}))
    assert "'CFLP Reading'!D" in str(error)
    assert "Did you mean Unit cost?" in str(error)
    assert "Lanes: Unit cots" in [entry.use_as for entry in error.reading.entries]
    with pytest.raises(InputError, match="do not take --costs"):
        read({}, costs="Lanes!C2:C3")


def test_a_transport_tableau_is_solved_by_mapping_alone(tmp_path, capsys):
    path = tmp_path / "own.csv"
    path.write_text("Cost,Hull,Ripon,Supply\nLeeds,1,2,25\nYork,5,3,40\nDemand,30,20,\n")
    uses = ["B2:C3=Lanes: Unit cost; Mode=Road", "D2:D3=Production: Capacity", "B4:C4=Demand: Demand"]
    flags = [word for use in uses for word in ("--use", use)]
    assert main(["solve", str(path), "--layout", "standard", "--json", *flags]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["cost"], result["warnings"]) == (25 * 1 + 5 * 5 + 20 * 3, [])


@pytest.mark.parametrize("slip", ["tbd", CellError("#N/A")])
def test_a_first_row_or_column_of_slips_is_not_taken_for_labels(slip):
    for body in ([[slip, slip, slip], [4, 5, 6]], [[slip, 2, 3], [slip, 5, 6]]):
        cells = [MATRIX[1], ["Leeds", *body[0]], ["York", *body[1]]]
        assert "Own!B2 " in str(failure({"Own": cells}, use={"Own!B2:D3": "Lanes: Unit cost"}))


def random_matrix(rng):
    """The sheets and the range of a matrix of costs in a random form, and the lanes that it states."""
    sites, shops = (
        [
            start + number if rng.random() < chance else f"{word} {number}"
            for number in range(rng.randint(2, 4))
        ]
        for start, word, chance in (
            (101, "Depot", rng.choice([0, 0, 1])),
            (201, "Shop", rng.choice([0, 0, 1])),
        )
    )
    lanes = {(site, shop): rng.randint(1, 99) for site in sites for shop in shops}
    cells = [[rng.choice([None, "Cost", "From/To"]), *shops]]
    cells += [[site, *(lanes[site, shop] for shop in shops)] for site in sites]
    if rng.random() < 0.5:
        cells = [list(line) for line in zip(*cells, strict=True)]
    above = rng.choice([[], [["Freight"]], [["Freight"], []], [["Our study"], ["Prices of 2027"], [], []]])
    margin, has_labels = rng.choice([0, 1, 3]), rng.random() < 0.5
    top, left = len(above) + 1, margin + 1
    area = range_name(
        top + (not has_labels), left + (not has_labels), top + len(cells) - 1, left + len(cells[0]) - 1
    )
    sheets = {
        "Facilities": [["Facility"], *([site] for site in sites)],
        "Production": [["Unit cost"], [1]],
        "Demand": [["Customer", "Demand"], *([shop, 1] for shop in shops)],
        "Lanes": None,
        "Own": [[None] * margin + row for row in (*above, *cells)],
    }
    expected = {(str(site), str(shop), cost) for (site, shop), cost in lanes.items()}
    return sheets, rng.choice([f"Own!{area}", f"Own!{area}", "Own"]), expected


def test_random_matrices_give_their_lanes_at_once_and_again_from_the_reading():
    for seed in range(10):
        sheets, area, expected = random_matrix(random.Random(seed))
        typed = corrected(Reading(), spare=[(area, "Lanes: Unit cost")])
        first = read(sheets | typed)
        assert (set(rows(first.network.lanes)), first.warnings) == (expected, ()), seed
        assert read(sheets | corrected(first.reading)).digest == first.digest, seed
