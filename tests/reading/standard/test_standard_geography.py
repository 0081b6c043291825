"""Place names, shipment exports, road distances and Greenfield on the standard tables."""

import numpy as np
import pytest

from cflp_xl import InputError, Network
from cflp_xl.reading.layouts import read_greenfield_source, read_road_request
from cflp_xl.reading.options import NO_OPTIONS
from cflp_xl.reports.inputs.roads import outcome
from tests.reading.standard.small import SHEETS, corrected, failure, read, source_of

RATES = {"Lanes": [["From", "To", "Rate"], ["Facilities", "Customers", 1]]}
TOWNS = RATES | {
    "Facilities": [["Facility", "City", "Country"], [None, None, "UK"], ["Leeds", "Leeds"], ["York", "York"]],
    "Customers": [["Customer", "Address"], ["Hull", "Kingston upon Hull, UK"], ["Ripon", "54.1, -1.5"],
                  ["Selby", "Selby, UK"]],
}  # fmt: skip
POINTS = RATES | {
    "Facilities": [
        ["Facility", "Lat", "Lon", "Open today"],
        ["Leeds", 53.8, -1.5, "yes"],
        ["York", 54.0, -1.1],
    ],
    "Customers": [
        ["Customer", "Lat", "Lon"],
        ["Hull", 53.7, -0.3],
        ["Ripon", 54.1, -1.5],
        ["Selby", 53.8, -1.1],
    ],
}
EXPORT = [
    ["Ship Date", "Order No", "Ship-From DC", "Ship-To Name", "Ship-To City", "Ship-To State", "Qty Shipped",
     "Carrier", "Freight Cost ($)"],
    ["1/2/2027", "A1", "Reno", "Acme", "Portland", "OR", "10", "UPS", "$1,234.50"],
    ["1/3/2027", "A2", "Reno", "Acme", "Portland", "ME", "20", "UPS", "n/a"],
    ["1/4/2027", "A3", "Reno", "Reno", "Reno", "NV", "5", "UPS", "-"],
    ["1/5/2027", "A4", "Reno", "Acme", "Portland", "OR", "2-", "UPS", ""],
    ["1/5/2027", "A5", "Reno", "Acme", "Portland", "OR", "(1)", "UPS", ""],
    ["", "Total", "", "", "", "", "", "", "$1,234.50"],
]  # fmt: skip


def spot(network, place):
    data = network.data
    return data.locations.points[data.names.places.select(place).members[0], ::-1]


def test_addresses_are_looked_up_and_corrected_on_the_sheet_of_places():
    dataset = read(TOWNS)
    assert spot(dataset.network, "York") == pytest.approx((53.96, -1.08), abs=0.05)
    assert (spot(dataset.network, "Ripon").tolist(), dataset.warnings) == ([54.1, -1.5], ())
    sheets = corrected(dataset.reading)
    next(row for row in sheets["CFLP Places"] if row[1:2] == ["York"])[4] = "54.5, -1.25"
    assert spot(read(TOWNS | sheets).network, "York").tolist() == [54.5, -1.25]


def test_an_address_that_is_not_found_stops_only_if_a_distance_is_needed():
    lost = TOWNS | {"Customers": [*TOWNS["Customers"][:3], ["Selby", "Qxzzy, UK"]]}
    assert str(failure(lost)).startswith('Customers!B4 holds "Qxzzy, UK"')
    assert "left off the map" in read(lost | {"Lanes": SHEETS["Lanes"]}).warnings[0]


def test_python_says_that_only_read_looks_addresses_up():
    with pytest.raises(InputError, match=r"cflp_xl\.read looks addresses up"):
        Network(
            facilities=[{"Facility": "Leeds", "City": "Leeds"}],
            production=[{"Unit cost": 1}],
            lanes=[{"To": "Hull", "Rate": 1}],
            demand=[{"Customer": "Hull", "Demand": 1}],
        )


@pytest.mark.parametrize("has_names", [True, False])
def test_a_shipment_export_is_read_after_one_round_of_mapping(has_names):
    export = EXPORT if has_names else [[*row[:3], *row[4:]] for row in EXPORT]
    sheets = dict.fromkeys(["Demand", "Production", "Lanes"]) | {"export": export}
    sheets["Facilities"] = [["Facility", "City"], ["Reno", "Reno, NV"]]
    reading = corrected((error := failure(sheets)).reading, {"export": "Shipments; ignore others"})
    assert 'use it as "Shipments; ignore others"' in str(error)
    dataset = read(sheets | reading)
    network, customers = dataset.network, dataset.network.data.names.customers.names
    if has_names:
        assert customers == ("Acme (Portland, OR)", "Acme (Portland, ME)", "Reno")
    else:
        assert customers == ("Portland, OR", "Portland, ME", "Reno, NV")
    assert network.data.demand.quantity.ravel().tolist() == [10, 20, 5]
    assert network.shipments["Quantity"].tolist()[3:] == [-2, -1]
    assert np.nansum(network.shipments["Freight paid"]) == 1234.5
    assert spot(network, customers[1]) == pytest.approx((43.66, -70.26), abs=0.1)


def test_road_distances_replace_those_from_coordinates_and_not_those_that_are_typed():
    sheets = POINTS | {
        "Settings": [*SHEETS["Settings"], ["Road factor", 2], ["Distance unit", "miles"]],
        "Lanes": [["From", "To", "Rate", "Distance"], *RATES["Lanes"][1:], ["York", "Hull", None, 7]],
    }
    request, _ = read_road_request(source_of(sheets), NO_OPTIONS)
    kilometres = 1.609344 * np.array([[10, 20, 30], [40, np.inf, 60]])
    (page,) = outcome(request, [kilometres], []).pages
    sheets[page.name] = page.rows
    lanes = read(sheets).network.data.lanes
    assert lanes.distance[lanes.carries].tolist() == pytest.approx([10, 20, 30, 7, 60])
    sheets["Customers"] = [*POINTS["Customers"][:3], ["Selby", 53.9, -1.1]]
    assert "lack 1 place, added or moved since they were saved: Selby" in str(failure(sheets))


def test_greenfield_takes_the_last_period_and_keeps_todays_facilities():
    sheets = POINTS | {
        "Settings": [*SHEETS["Settings"], ["Greenfield sites", 2], ["Keep sites", "yes"]],
        "Demand": [["Customer", "Period", "Demand"], ["Hull", 1, 5], ["Hull", 2, 7], ["Ripon", 2, 9]],
    }
    question = read_greenfield_source(source_of(sheets)).question
    assert question.rate == 1
    assert (question.demands.tolist(), question.sites, list(question.keep.names)) == ([7, 9], 2, ["Leeds"])
