"""Expected positions are from an atlas, to a tenth of a degree."""

import random

import numpy as np
import pytest

from cflp_xl.places import cache
from cflp_xl.places.address import Address, spot_in
from cflp_xl.places.finding import find_places
from cflp_xl.places.gazetteer import gazetteer
from cflp_xl.places.globe import km_between, on_sphere
from cflp_xl.places.spelling import fold, fold_all
from cflp_xl.places.suggesting import likely_towns

AMERICAN = ["Chicago", "Denver", "Seattle", "Atlanta", "Boston", "Dallas", "Miami", "Phoenix"]
SPANISH = ["Madrid", "Bilbao", "Sevilla", "Zaragoza", "Valladolid", "Alicante", "Málaga"]


def find(text, among=()):
    address = Address(*text.split("|"))
    return find_places([address, *map(Address, among)])[address]


def km(place, spot):
    return km_between(on_sphere(place.latitude, place.longitude), on_sphere(*spot))


@pytest.mark.parametrize(
    ("spot", "texts"),
    [
        ((48.1, 11.6), ["MÜNCHEN", "Muenchen", "munchen, bayern", "Munich||Deutschland", "D-80331 München"]),
        ((51.8, 19.5), ["Łódź", "LODZ||PL"]),
        ((45.4, 4.4), ["St Etienne", "SAINT-ÉTIENNE", "42000 Saint-Étienne Cedex 2"]),
        (
            (43.7, -70.3),
            ["Portland, ME", "portland maine", "Portland|Maine|USA", "1 Elm St, Portland ME 4101"],
        ),
        ((45.5, -122.7), ["Portland, Ore.", "Portland (E), OR", "Portland|Oregn"]),
        ((42.4, -71.1), ["02108", "|||2108", "|||02108-1234", "|||21081234", "Boston|MA||2108"]),
        ((52.3, 14.6), ["Frankfurt (Oder)", "Frankfurt/Oder", "Frankfurt|Brandenburg"]),
        ((52.5, 13.4), ["Berlin|||10115"]),  # That is also a ZIP code in New York.
        ((38.3, -104.6), ["Pueblo Colorado"]),
        ((37.8, -122.3), ["Oakland (S), CA"]),
        ((37.7, -92.7), ["Lebanon, MO"]),
        ((51.5, -1.0), ["Reading, Berkshire", "Reading|Berks|UK"]),
        ((43.0, -81.2), ["London, ON", "London||Canada"]),
        ((39.5, -119.8), ["Reno Warehouse", "Reno|West"]),
        ((55.8, 37.6), ["Москва"]),
    ],
)
def test_a_town_is_found_without_doubt_however_it_is_written(spot, texts):
    for text in texts:
        finding = find(text)
        assert km(finding.place, spot) < 15, text
        assert not (finding.rivals or finding.doubt), text


@pytest.mark.parametrize(
    ("text", "among", "said"),
    [
        ("Springfield", AMERICAN, "Springfield, Illinois"),
        ("Portland", AMERICAN, "Portland, Maine"),
        ("Rome", AMERICAN, "Rome, Georgia"),
        ("Canton", AMERICAN, "Canton, Ohio"),
        ("Valencia", [], "Valencia, Valencia, ES"),
        ("Whitehall|PA", [], "Lehigh"),
        ("Texas", [], "name of a region"),
        ("Reno|NV||60601", [], "that of Chicago"),
        ("Lorch, Rheingau", [], "Rheingau"),
        ("Hausen bei Würzburg", [], "left out"),
        ("Ravenstein", SPANISH, "that country"),
    ],
)
def test_what_could_be_another_town_is_in_doubt(text, among, said):
    finding = find(text, among)
    assert finding.rivals or finding.doubt
    assert said in " ".join([finding.label, *finding.rivals, finding.doubt])


def test_the_other_places_decide_between_namesakes():
    for name, spot in (("Valencia", (39.5, -0.4)), ("Córdoba", (37.9, -4.8)), ("Guadalajara", (40.6, -3.2))):
        assert km(find(name, SPANISH).place, spot) < 15
    assert not find("Valencia", SPANISH).rivals


@pytest.mark.parametrize(
    ("text", "likely"),
    [
        ("Chicgo", "Chicago, Illinois, US"),
        ("Sprngfield|IL", "Springfield, Illinois, US"),
        ("Lyon||Germany", "Lyon, Auvergne-Rhône-Alpes, FR"),
    ],
)
def test_a_name_that_is_not_found_has_likely_matches(text, likely):
    finding = find(text)
    assert finding.place is None
    assert likely in likely_towns(finding.match)


@pytest.mark.parametrize("text", ["Nowhere, New York", "||France|75001", "99999", "SW1A 1AA", "", "(", ", ,"])
def test_no_town_is_made_up(text):
    assert find(text).place is None


def test_every_choice_that_is_offered_leads_to_its_own_town():
    towns = gazetteer()
    numbers = random.Random(0).sample(range(towns.count_over(1)), 400)
    has_warning = [one for number in numbers if (one := find(towns.town_names[number])).rivals]
    assert len(has_warning) > 30
    for finding in has_warning:
        labels = [finding.label, *finding.rivals]
        spots = [spot_in(label) or ((own := find(label).place).latitude, own.longitude) for label in labels]
        assert km(finding.place, spots[0]) < 10, labels
        assert len(set(spots)) == len(labels), labels


def test_names_fold_alike_singly_and_together():
    names = ["N. Ft. Myers", "", "Saint-Étienne", "E", "Mount St. Helens", "W Łódź", "a_b & c"]
    assert fold_all(names) == list(map(fold, names))
    assert fold("N. Ft. Myers") == fold("NORTH FORT MYERS")


def test_a_damaged_or_unwritable_index_is_made_anew(tmp_path, monkeypatch):
    (tmp_path / "damaged.npz").write_bytes(b"PK\x03\x04 cut short")
    for path in (tmp_path / "damaged.npz", tmp_path / "damaged.npz" / "below a file"):
        monkeypatch.setattr(cache, "cache_file", lambda _, path=path: path)
        assert cache.kept("", lambda: {"a": np.arange(3)})["a"].tolist() == [0, 1, 2]
    monkeypatch.setattr(cache, "cache_file", lambda _: tmp_path / "damaged.npz")
    assert cache.kept("", dict)["a"].tolist() == [0, 1, 2]
