"""Mapping tables that were made for another model: net supplies, costs in parts, and no lists of names."""

import json

import pytest

from cflp_xl import solve
from cflp_xl.cli import main
from tests.reading.standard.small import corrected, failure, read, rows

NONE = dict.fromkeys(("Facilities", "Production", "Demand", "Lanes"))
NODES = [["Node", "Net"], ["Leeds", 50], ["York", -20], ["Hull", -30]]
ARCS = [["From", "To", "Cost"], ["Leeds", "York", 1], ["York", "Hull", 2], ["Leeds", "Hull", 7]]
NET = {"Nodes!B:B": ["Production: Capacity; only positive", "Demand: Demand; only negative"]}


def matrix(leeds, york):
    return [[None, "Hull", "Ripon", "Selby"], ["Leeds", *leeds], ["York", *york]]


def test_goods_travel_on_from_a_town_that_has_demand():
    dataset = read(NONE | {"Nodes": NODES, "Own": ARCS}, use=NET | {"Own": "Lanes; to facilities"})
    assert solve(dataset.network).cost == pytest.approx(50 * 1 + 30 * 2)


def test_a_name_in_both_lists_gets_advice_and_may_mean_the_customer():
    sheets = {"Demand": [["Customer", "Demand"], ["York", 5]], "Lanes": None}
    sheets["Own"] = [ARCS[0], ["Leeds", "York", 1], ["York", "York", 4]]
    assert 'Add "; to customers" to --use "Own=Lanes"' in str(failure(sheets, use={"Own": "Lanes"}))
    lanes = read(sheets, use={"Own": "Lanes; to customers"}).network.lanes
    assert rows(lanes) == [("Leeds", "York (customer)", 1), ("York", "York (customer)", 4)]


def test_a_repeated_flag_gives_a_range_both_roles(tmp_path, capsys):
    for name, cells in (("Nodes", NODES), ("Own", ARCS)):
        (tmp_path / f"{name}.csv").write_text("\n".join(",".join(map(str, row)) for row in cells))
    uses = [f"--use=Nodes!B:B={role}" for role in NET["Nodes!B:B"]] + ["--use=Own=Lanes; to facilities"]
    assert main(["solve", str(tmp_path), "--layout", "standard", "--json", *uses]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == pytest.approx(110)


def test_the_reading_keeps_both_roles_of_a_range():
    sheets = NONE | {"Nodes": NODES, "Own": ARCS}
    spare = [("Nodes!B1:B4", role) for role in NET["Nodes!B:B"]] + [("Own!A1:C4", "Lanes; to facilities")]
    first = read(sheets | corrected(failure(sheets).reading, spare=spare))
    second = read(sheets | corrected(first.reading))
    assert rows(second.network.demand) == [("York", 20), ("Hull", 30)]
    assert rows(second.network.production) == [("Leeds", 50)]


def test_several_costs_add_up_once_each():
    sheets = {"Lanes": None, "Toll": matrix([10, 20, None], [40, 50, 60]), "Fee": matrix(*[[100] * 3] * 2)}
    sheets["Freight"] = matrix([1, 2, 3], [4, 5, 6])
    use = {"Toll": "Lanes: Unit cost; add", "Freight": "Lanes: Unit cost", "Fee": "Lanes: Unit cost; add"}
    costs = read(sheets, use=use).network.data.lanes.unit_cost
    assert costs.ravel().tolist() == [111, 122, 103, 144, 155, 166]


def test_a_cost_with_nothing_to_add_to_is_a_fault():
    error = failure({"Toll": matrix([1, 2, 3], [4, 5, 6])}, use={"Toll": "Lanes: Unit cost; add"})
    assert "Toll!B2 is to be added to the Unit cost of a row with just the same names" in str(error)


def test_a_column_of_a_table_may_list_the_facilities_too():
    sheets = {
        "Production": [["Facility", "Unit cost"], ["Mill", 2]],
        "Lanes": [ARCS[0], ["Mill", "York", 1], ["York", "Customers", 2], ["Leeds", "Hull", 9]],
    }
    assert '--use "Production!A2=Facilities: Facility"' in str(
        failure(sheets, use={"Production": "Production"})
    )
    network = read(sheets, use={"Production!A:A": "Facilities: Facility"}).network
    assert rows(network.production) == [("Mill", 2)]
    assert network.data.names.facilities.names == ("Leeds", "York", "Mill")


def test_a_list_of_numbered_sites_takes_values_from_its_clauses():
    sheets = NONE | {"Own": [["site no"], [101], [102]], "Demand": [["Customer", "Demand"], ["Market", 5]]}
    roles = ["Lanes: From; To=Market; Unit cost=3", "Production: Facility"]
    network = read(sheets, use={"Own!A1:A3": roles}).network
    assert rows(network.lanes) == [("101", "Market", 3), ("102", "Market", 3)]


def test_names_beyond_a_gap_do_not_label_values_that_have_their_own():
    own = [["Depot", "Rent", None, "Mill"], ["Leeds", 100, None, "Otley"], ["York", 80, None, "Ilkley"]]
    use = {"Own!A1:B3": "Facilities: Fixed cost", "Own!D2:D3": "Facilities: Facility"}
    facilities = read({"Facilities": None, "Own": own}, use=use).network.facilities
    assert rows(facilities) == [("Leeds", 100), ("York", 80), ("Otley",), ("Ilkley",)]


def test_the_index_of_a_saved_dataframe_is_no_label():
    own = [[None, "start", "Hull", "Ripon", "Selby"], [0, "Leeds", 1, 2, 3], [1, "York", 4, 5, 6]]
    needs = [[None, "store", "units"], [0, "Hull", 7], [1, "Ripon", 8], [2, "Selby", 9]]
    sheets = {"Lanes": None, "Demand": None, "Own": own, "Needs": needs}
    network = read(sheets, use={"Own": "Lanes: Unit cost", "Needs!C:C": "Demand: Demand"}).network
    assert rows(network.demand) == [("Hull", 7), ("Ripon", 8), ("Selby", 9)]
    assert network.data.lanes.unit_cost.ravel().tolist() == [1, 2, 3, 4, 5, 6]


def test_names_with_an_unknown_header_are_a_key_if_the_rows_need_them():
    own = [["Code", "Month", "Units"], ["Hull", 1, 5], ["Ripon", 1, 6], ["Hull", 2, 7]]
    demand = read({"Demand": None, "Own": own}, use={"Own!C:C": "Demand: Demand"}).network.demand
    assert rows(demand) == [("Hull", "1", 5), ("Ripon", "1", 6), ("Hull", "2", 7)]


def test_the_components_of_a_mapped_bill_are_products():
    sheets = {
        "Needs": [[None, "Customer A", "Customer B"], ["Product A", 1, 2], ["Product B", 3, 0]],
        "Mix": [[None, "Resin", "Dye"], ["Product A", 2, None], ["Product B", 1, 1]],
        "Production": [["Facility", "Product", "Unit cost"], ["Leeds", "Resin", 10], ["Leeds", "Dye", 100]],
        "Demand": None,
    }
    sheets["Production"] += [["Leeds", "Product A", 0], ["Leeds", "Product B", 0]]
    use = {"Needs": "Demand: Demand", "Mix": "Bill of materials: Quantity; columns Component"}
    assert solve(read(sheets, use=use).network).cost == pytest.approx(100 + 3 * 20 + 3 * 110 + 6 * 4)
    sheets["Mix"][0][2] = "Die"
    assert 'Mix!C1 holds "Die", which is no product' in str(failure(sheets, use=use))


@pytest.mark.parametrize(("cost", "warned"), [(None, True), (3, False)])
def test_a_blank_cost_beside_a_capacity_gets_a_warning(cost, warned):
    own = [["Plant", "Cost", "Most"], ["Leeds", 2, 70], ["York", cost, 70]]
    use = {"Own!B:B": "Production: Unit cost", "Own!C:C": "Production: Capacity"}
    warnings = read({"Production": None, "Own": own}, use=use).warnings
    assert any("Own!B3 is blank, so making it is free" in warning for warning in warnings) == warned


def test_a_unit_for_limits_that_changes_other_costs_gets_a_warning():
    sheets = {"Products": [["Product", "Weight"], ["Paint", 2]], "Own": matrix([50] * 3, [50] * 3)}
    (warning,) = read(sheets, use={"Own": "Lanes: Max flow; Unit=Weight"}).warnings
    assert "also makes the Unit cost in Lanes!C2:C3 a cost per unit of Weight" in warning
