import pytest

from cflp_xl.files.read import load
from cflp_xl.model import InputError

TOWNS = [
    ("cp1251", "Воронеж Самара Казань"),
    ("cp1251", "МОСКВА ТВЕРЬ ПЕРМЬ"),
    ("cp1251", "Київ Львів Одеса"),
    ("cp866", "Москва Тверь Пермь"),
    ("cp1253", "Αθήνα Πάτρα Βόλος"),
    ("cp1254", "İzmir Eskişehir Muğla"),
    ("cp1255", "ירושלים חיפה אשדוד"),
    ("cp1256", "القاهرة الرياض جدة"),
    ("cp1257", "Šiauliai Panevėžys Klaipėda"),
    ("cp1257", "Rīga Liepāja Cēsis"),
    ("cp874", "กรุงเทพ เชียงใหม่ ภูเก็ต"),
    ("gbk", "上海 北京 广州"),
    ("big5", "台北 高雄 新竹"),
    ("shift_jis", "東京 大阪 さいたま"),
    ("euc_kr", "서울 부산 인천"),
    ("cp1250", "Łódź Kraków Gdańsk"),
    ("cp1250", "Plzeň Přerov Třebíč"),
    ("cp1252", "Tromsø Bodø Oslo"),
    ("cp1252", "Köln Málaga Besançon"),
    ("cp1252", "Reykjavík Hafnarfjörður Garðabær"),
    ("cp1252", "Rent£ Leeds York"),
    ("mac_roman", "Würzburg Köln Gießen"),
    ("cp850", "Düsseldorf Köln Málaga"),
]


def saved(path, names, encoding):
    path.write_bytes("".join(f"{name},7\r\n" for name in ["Site", *names.split()]).encode(encoding))
    return path


def names_in(grid):
    return " ".join(row[0] for row in grid.rows[1:])


@pytest.mark.parametrize(("encoding", "names"), TOWNS)
def test_three_names_are_enough_to_tell_the_code_page(tmp_path, encoding, names):
    source = load(saved(tmp_path / "a.csv", names, encoding))
    assert names_in(source.grids[0]) == names
    assert "--encoding" in " ".join(source.notes + source.warnings)


@pytest.mark.parametrize("names", ["Köln", "Málaga Coruña", "Besançon Sète", "Malmö Århus", "Goiânia Belém"])
def test_western_names_raise_no_doubt(tmp_path, names):
    assert not load(saved(tmp_path / "a.csv", names, "cp1252")).warnings


def test_a_doubt_shows_both_readings_and_the_flag_settles_it(tmp_path):
    path = saved(tmp_path / "a.csv", "Mārupe", "cp1257")
    (warning,) = load(path).warnings
    assert all(part in warning for part in ("Mārupe", "Mârupe", "--encoding cp1257"))
    source = load(path, "windows-1257")
    assert (names_in(source.grids[0]), source.warnings, source.notes) == ("Mārupe", (), ())


def test_the_computers_own_code_page_tips_the_balance(tmp_path, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1250")
    assert names_in(load(saved(tmp_path / "a.csv", "Kadaň", "cp1250")).grids[0]) == "Kadaň"


def test_a_name_comes_out_alike_in_every_file_though_another_program_made_one(tmp_path):
    files = [
        ("Poznań", "cp1250"),
        ("Poznań Wrocław Łódź", "cp1250"),
        ("Москва Тверь", "cp1251"),
        ("Köln", "utf-8"),
    ]
    paths = [saved(tmp_path / f"{k}.csv", *file) for k, file in enumerate(files)]
    assert [names_in(grid) for grid in load(paths).grids] == [names for names, _ in files]


def test_a_byte_order_mark_overrules_the_flag(tmp_path):
    assert names_in(load(saved(tmp_path / "a.csv", "Köln", "utf-8-sig"), "cp1251").grids[0]) == "Köln"


@pytest.mark.parametrize(
    ("encoding", "message"),
    [("utf-8", "Line 3 of a.csv is not utf-8"), ("klingon", "not known"), ("hex", "not known")],
)
def test_a_wrong_encoding_is_refused(tmp_path, encoding, message):
    with pytest.raises(InputError, match=message):
        load(saved(tmp_path / "a.csv", "York Köln", "cp1252"), encoding)


def test_a_faulty_byte_is_named_by_its_line(tmp_path):
    (tmp_path / "a.csv").write_bytes("Köln\nMálaga\nLe".encode() + b"\xffeds")
    assert "Line 3 of a.csv has a byte" in load(tmp_path / "a.csv").warnings[0]


def test_a_stray_control_code_is_named_by_its_line(tmp_path):
    with pytest.raises(InputError, match=r"Line 40,?002 of a.csv has a stray control code \(U\+0000\)"):
        load(saved(tmp_path / "a.csv", "York " * 40_000 + "Le\0eds", "utf-8"))
    (warning,) = load(saved(tmp_path / "a.csv", "York Le\x1beds", "utf-8")).warnings
    assert "Line 3 of a.csv" in warning
