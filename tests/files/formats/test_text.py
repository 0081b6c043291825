import csv
import io

import pytest

from cflp_xl.files.formats.text import read_table
from cflp_xl.files.read import read_dataset
from cflp_xl.model import InputError
from tests.reading.typed import BLOCK, assert_usual, grid


def text(separator=",", comma=False, block=BLOCK):
    out = io.StringIO()
    rows = [
        [f"{c:g}".replace(".", "," if comma else ".") if isinstance(c, float) else c for c in row]
        for row in grid(block).rows
    ]
    csv.writer(out, delimiter=separator).writerows(rows)
    return out.getvalue()


def read(tmp_path, content):
    (tmp_path / "a.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_dataset(tmp_path / "a.csv")


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("comma", [False, True])
@pytest.mark.parametrize("start", ["", "Study, 2027; draft\r\n\r\n", "sep={}\r\n"])
def test_separators_and_decimal_marks_are_found(tmp_path, separator, comma, start):
    assert_usual(read(tmp_path, start.format(separator) + text(separator, comma)))


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"],
)
def test_names_survive_their_encoding(tmp_path, encoding):
    content = (
        text()
        .replace("Leeds", "Köln")
        .replace("Lyon", "Málaga")
        .replace("Porto", "Besançon")
        .replace("\r\n", "\r")
    )
    assert read(tmp_path, content.encode(encoding)).problem.sites == ("Köln", "Málaga", "Besançon")


def test_one_faulty_byte_does_not_garble_a_utf8_file(tmp_path):
    content = text().replace("Leeds", "Köln").replace("Lyon", "Málaga").encode() + b"\r\nnote \xff"
    assert read(tmp_path, content).problem.sites[:2] == ("Köln", "Málaga")


def test_names_stay_text(tmp_path):
    content = (
        text()
        .replace("Leeds", "007")
        .replace("Lyon", "=1+1")
        .replace("Porto", '"A, ""B"""')
        .replace("West", '="01"')
    )
    problem = read(tmp_path, content).problem
    assert (problem.sites, problem.customers[-1]) == (("007", "=1+1", 'A, "B"'), "01")


def test_an_exported_error_is_not_a_barred_lane(tmp_path):
    with pytest.raises(InputError, match="C3 shows the error #N/A"):
        read(tmp_path, text().replace("6.5", "#N/A"))


def test_an_open_quotation_mark_is_named(tmp_path):
    with pytest.raises(InputError, match="row 3 that is never closed"):
        read(tmp_path, text().replace("Lyon", '"Lyon'))


@pytest.mark.parametrize("line", ["Lyon,5,6,5,7,8,200,60", "Lyon,5,6.5,7,8,1,200,60"])
def test_a_comma_inside_an_unquoted_number_does_not_shift_the_row(tmp_path, line):
    with pytest.raises(InputError, match="H3"):
        read(tmp_path, text().replace("Lyon,5,6.5,7,8,200,60", line))


def test_a_row_cut_short_does_not_bar_its_last_lanes(tmp_path):
    block = "Site,Capacity,North,South\nDemand,,1,2\nLeeds,5,1,2\nLyon,6,3"
    with pytest.raises(InputError, match="cut short"):
        read(tmp_path, block)


@pytest.mark.parametrize(
    ("content", "last_row"),
    [
        ("Plant,Capacity,Makes\nAsh,70,Tea; Jam\nElm,70,Tea; Oil", ("Elm", "70", "Tea; Oil")),
        ("Plant,Makes\nAsh,Tea;Jam\nElm,Tea;Oil", ("Elm", "Tea;Oil")),
        ("Plant,Makes\nAsh,1;2;3\nElm,2;3", ("Elm", "2;3")),
        ("Plant,Limit,Makes (a; b)\nAsh,70,Tea; Jam", ("Ash", "70", "Tea; Jam")),
        ("Must open,Ash; Elm", ("Must open", "Ash; Elm")),
        ("Plant,Makes\nAsh,Tea|Jam\nElm,Tea|Oil", ("Elm", "Tea|Oil")),
        ("Plant|Makes\nAsh|Tea; Jam\nElm|Tea; Oil", ("Elm", "Tea; Oil")),
        ("Plant;Makes\nAsh;Tea, Jam\nElm;Tea, Oil", ("Elm", "Tea, Oil")),
        ("Costs, per unit\nAsh;1,5\nElm;2,5", ("Elm", "2,5")),
        ("Demand, 2027\nCity, State;Demand\nAustin, TX;5", ("Austin, TX", "5")),
    ],
)
def test_another_separator_may_stand_inside_cells(content, last_row):
    assert read_table("a.csv", content).rows[-1] == last_row
