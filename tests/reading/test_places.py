"""Towns in a planner's tables, the sheet of places, and coordinates that are likely slips."""

import subprocess
import sys

import openpyxl
import pytest

from cflp_xl.cells.grid import Grid, Source
from cflp_xl.cells.page import PLACES
from cflp_xl.cli import main
from cflp_xl.files.read import read as read_problem
from cflp_xl.reading.dataset import PLACE_HEADERS, ReadingError
from cflp_xl.reading.pipeline import read_tables
from cflp_xl.reports.inputs.places import places_page
from tests.reading.typed import grid, notes, read, refusal

RATE = "Cost per unit per km | 1"
SITES = "Site|City|State|Fixed cost\nWest|Reno|NV|100\nSouth|Dallas|TX|200"
DOUBTFUL = "Customer|City|Demand\nAcme|Boston|1\nBolt|Springfield|2\nCrane|Denver|3"
BOSTON, DENVER, ILLINOIS, MISSOURI = (-71.1, 42.4), (-105, 39.7), (-89.6, 39.8), (-93.3, 37.2)
FRENCH_SITES = "Site|Lat|Lon|Fixed cost\nNord|48.8|2.3|5\nSud|45.7|4.8|5"
FRENCH = """Customer|Lat|Lon|Demand
Paris|48.85|2.35|1\nLyon|45.76|4.83|1\nLille|50.63|3.06|1\nNice|43.7|7.26|1\nNantes|47.2|-1.55|1"""


def near(spot):
    return pytest.approx(spot, abs=0.15)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Customers": "Customer|Demand\nBoston|1\nDenver|2"},
        {"Customers": "Town|Demand\nboston|1\nDENVER|2\nTotal|3"},
        {"Customers": "Ship-to ZIP|Demand\n2108|1\n80202|2"},
        {"Customers": "Customer|ZIP|Country|Demand\nAcme|'2108.0|nan|1\nBolt|'80202.0|US|2"},
        {"Customers": "Customer|Address|Demand\nAcme|1 Main St, Boston, MA 02108|1\nBolt|Denver CO|2"},
        {"Customers": "Customer|City|Region|Demand\nAcme|Boston|East|1\nBolt|Denver|West|2"},
        {"Customers": "Customer|Location|Demand\nAcme|'42.4, -71.1|1\nBolt|39.7 N 105 W|2"},
        {"Customers": "Customer|Acme|Bolt\nCity|Boston|Denver\nDemand|1|2"},
        {"Customers": "Customer|Town|Lat|Lon|Demand\nAcme|Paris|42.4|-71.1|1\nBolt|Denver|||2"},
        {"Demand": "City|Product|Demand\nBoston|Oil|1\nBoston|Gas|2\nDenver|Oil|2"},
        {"Demand": "Customer|Demand\nAcme|1\nBolt|2", "Where": "Customer|City\nBolt|Denver\nAcme|Boston"},
        {"Customers": f"Customer|City|State|Demand\nAcme|Boston|MA|1\nBolt|Denver|CO|2\n\n{RATE}"},
    ],
)
def test_towns_are_read_from_any_layout(sheets):
    settings = {} if RATE in str(sheets) else {"Settings": RATE}
    dataset = read(Sites=SITES, **settings, **sheets)
    assert dataset.coordinates.customers.tolist() == [near(BOSTON), near(DENVER)]
    assert dataset.problem.costs[0, 1].max() == pytest.approx(1270, rel=0.01)  # From Reno to Denver.
    assert dataset.warnings == ()


@pytest.mark.parametrize(
    "sites",
    [
        "Site|Fixed cost\nReno|1\nDallas|2",
        "Site|Town\nWest|Reno\nSouth|Dallas",
        "Site|Town|Status\nWest|Reno|must open\nSouth|Dallas",
        "City|State\nReno|NV\nDallas|TX",
    ],
)
def test_sites_need_little_but_their_towns(sites):
    settings = (
        f"Setting|Value|What it does\nTime limit|10|In seconds.\nMax sites|1|At most.\n{RATE}|The rate."
    )
    dataset = read(Sites=sites, Customers="Town|Demand\nBoston|1\nDenver|2", Settings=settings)
    assert dataset.coordinates.sites.tolist() == [near((-119.8, 39.5)), near((-96.8, 32.8))]
    assert dataset.warnings == ()


def test_two_customers_called_after_one_town_are_told_apart():
    dataset = read(Sites=SITES, Settings=RATE, Customers="City|State|Demand\nPortland|ME|1\nPortland|OR|2")
    assert dataset.problem.customers == ("Portland, ME", "Portland, OR")


def test_each_town_that_is_not_found_is_named_by_its_cell():
    customers = "Customer|City|Demand\nAcme|Boston|1\nBolt||2\nCrane|#N/A|2\nDyne|Chicgo|1\nEon|Miami|2"
    lines = refusal(Sites=SITES, Settings=RATE, Customers=customers).splitlines()
    assert [line.split()[0] for line in lines] == ["Customers!B3", "Customers!B4", "Customers!B5"]
    assert "Likely: Chicago, Illinois" in lines[2]


@pytest.mark.parametrize("names", ["Texas Wyoming Washington Delaware", "Aldi Morrison Tesco Lidl"])
def test_states_and_firms_are_not_taken_for_towns(names):
    customers = "Customer|Demand" + "".join(f"\n{name}|1" for name in names.split())
    assert "customers have none" in refusal(Sites=SITES, Settings=RATE, Customers=customers)


def test_half_a_coordinate_is_not_overruled_by_the_town():
    customers = "Customer|Town|Lat|Lon|Demand\nAcme|Boston|42.4||1\nBolt|Denver|39.7|-105|2"
    assert "Customers!D2 is blank" in refusal(Sites=SITES, Settings=RATE, Customers=customers)


def test_numbers_that_may_be_another_countrys_postcodes_are_warned_of():
    customers = "Customer|Postcode|Demand\nAcme|75001|1\nBolt|69001|2"
    assert "read as US ZIP codes" in read(Sites=SITES, Settings=RATE, Customers=customers).warnings[0]


@pytest.mark.parametrize(
    ("header", "row", "unused"),
    [
        ("City|Postcode|Country", "Lyon|13001|FR", "13001"),  # That is the postcode of Marseille.
        ("Town", "69001 Lyon", "69001"),
        ("Town", "Leeds LS1 4AP", "LS1 4AP"),
        ("City|ZIP", "Reno|80202", "80202"),  # That is the ZIP code of Denver.
        ("City|ZIP", "'39.5, -119.8|80202", "80202"),
        ("City|ZIP", "Denver|80202", None),
    ],
)
def test_a_postcode_that_did_not_place_its_town_is_said_to_be_unused(header, row, unused):
    customers = f"Customer|{header}|Demand\nAcme|{row}|1"
    reading = read(Sites=SITES, Settings=RATE, Customers=customers).reading
    place = next(place for place in reading.places if place.name == "Acme")
    roles = [cell for entry in reading.entries for cell in entry if str(cell).startswith("postcode")]
    if unused:
        assert f"The postcode {unused} was not used" in place.remark
        assert unused not in place.found
    else:
        assert (place.found, place.remark) == ("Denver, CO 80202, US", "")
    if header != "Town":
        assert roles == ["postcode: not used" if unused else "postcode"]


def test_a_run_with_costs_opens_no_gazetteer(tmp_path):
    for name, text in (
        ("sites", SITES),
        ("customers", DOUBTFUL),
        ("costs", "|Acme|Bolt|Crane\nWest|1|2|3\nSouth|3|2|1"),
    ):
        (tmp_path / f"{name}.csv").write_text(text.replace("|", ","))
    code = (
        "import sys, cflp_xl; cflp_xl.read(sys.argv[1]); sys.exit('cflp_xl.places.gazetteer' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code, tmp_path], check=False).returncode == 0


class Planner:
    """Reads again and again, each time with the sheet of places that the last reading made."""

    def __init__(self, customers=DOUBTFUL, sites=SITES):
        self.sheets, self.rows = {"Sites": sites, "Customers": customers, "Settings": RATE}, []

    def type(self, header, value):
        next(row for row in self.rows if "Bolt" in row)[PLACE_HEADERS.index(header)] = value

    def bolt(self):
        """Where that customer is, and whether all is without doubt."""
        grids = [grid(text, name) for name, text in self.sheets.items() if text]
        try:
            dataset = read_tables(Source([*grids, *[Grid(PLACES, self.rows)] * bool(self.rows)]))
        except ReadingError as error:
            self.rows = places_page(error.reading.places).rows
            return str(error)
        self.rows, self.dataset = places_page(dataset.reading.places).rows, dataset
        return dataset.coordinates.customers[1].tolist(), not dataset.warnings


@pytest.mark.parametrize(
    ("typed", "spot"),
    [
        ({"Use instead": "ok"}, MISSOURI),
        ({"Use instead": "springfield il"}, ILLINOIS),
        ({"Use instead": 62701}, ILLINOIS),
        ({"Use instead": "39,8; -89,6"}, ILLINOIS),
        ({"Found": "Springfield, Illinois"}, ILLINOIS),
        ({"Latitude": 39.8, "Longitude": -89.6}, ILLINOIS),
    ],
)
def test_a_correction_is_obeyed_and_kept_until_it_is_changed_or_cleared(typed, spot):
    planner = Planner()
    assert planner.bolt() == (near(MISSOURI), False)
    for header, value in typed.items():
        planner.type(header, value)
    assert planner.bolt() == planner.bolt() == (near(spot), True)
    planner.type("Latitude", 41.0)
    assert planner.bolt() == planner.bolt() == (near((spot[0], 41)), True)
    planner.type("Use instead", "Boston")
    assert planner.bolt() == planner.bolt() == (near(BOSTON), True)
    planner.type("Use instead", None)
    assert planner.bolt() == planner.bolt() == (near(MISSOURI), False)


def test_a_correction_outlasts_a_slip_and_waits_while_its_town_is_another():
    planner = Planner(DOUBTFUL.replace("Springfield", "Sprngfld"))
    assert "Customers!B3" in planner.bolt()
    planner.type("Use instead", "Sprngfield, IL")
    assert f"'{PLACES}'!E5 holds" in planner.bolt()
    planner.type("Use instead", "Springfield, IL")
    assert planner.bolt() == (near(ILLINOIS), True)
    before = planner.sheets["Customers"]
    planner.sheets["Customers"] = before.replace("Sprngfld", "Denver")
    assert planner.bolt() == (near(DENVER), True)
    planner.sheets["Customers"] = before
    assert planner.bolt() == (near(ILLINOIS), True)


def test_a_customer_that_is_a_site_too_moves_as_one():
    planner = Planner(sites="")
    planner.bolt()
    planner.type("Use instead", "Springfield, IL")
    planner.bolt()
    assert planner.dataset.coordinates.sites[1].tolist() == near(ILLINOIS)


@pytest.mark.parametrize("command", [["solve"], ["greenfield", "--sites", "1"]])
def test_places_can_be_corrected_in_a_workbook_made_from_other_files(command, tmp_path):
    folder, path = tmp_path / "data", tmp_path / "plan.xlsx"
    folder.mkdir()
    for name, text in (("sites", SITES), ("customers", DOUBTFUL), ("settings", RATE)):
        (folder / f"{name}.csv").write_text(text.replace("|", ","))
    assert main([*command, str(folder), "-o", str(path)]) == 0
    assert main(["solve", str(path), "--strict"]) == 2
    book = openpyxl.load_workbook(path)
    assert book[PLACES]["B5"].value == "Bolt"
    book[PLACES]["E5"] = "Reno"
    book.save(path)
    for _ in range(2):
        assert main(["solve", str(path)]) == 0
        costs = read_problem(path).costs
        assert costs[0, 1] == 0 if command == ["solve"] else costs[0, 1] > 1000


@pytest.mark.parametrize(
    ("sites", "customers", "said"),
    [
        (FRENCH_SITES, f"{FRENCH}\nMetz|6.17|49.1|1", 'seem swapped for "Metz"'),
        (FRENCH_SITES, f"{FRENCH}\nMetz|0|0|1\nBrest|0|0|1", 'Far from all other places: "Metz"'),
        (FRENCH_SITES.replace("Lat|Lon", "Lon|Lat"), FRENCH, 'seem swapped for "Nord" and "Sud"'),
        (FRENCH_SITES.replace("Lat|Lon", "Lon|Lat"), FRENCH.replace("Lat|Lon", "Lon|Lat"), "seem swapped in"),
        (FRENCH_SITES, "Town|Demand\nParis|1\nLyon|1\nLille|1\nSydney|1", "km from all other places"),
    ],
)
def test_far_and_swapped_points_are_warned_of(sites, customers, said):
    (warning,) = read(Sites=sites, Customers=customers, Settings=RATE).warnings
    assert said in warning


def test_confirmed_coordinates_are_left_in_peace():
    options = {"use": {"Customers!B2:B7": "latitude"}}
    dataset = read(Sites=FRENCH_SITES, Customers=f"{FRENCH}\nPerth|-32|116|1", Settings=RATE, options=options)
    assert "Far from" not in notes(dataset)
