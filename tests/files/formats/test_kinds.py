import io
import zipfile

import pytest
from openpyxl import Workbook

from cflp_xl.files.read import load
from cflp_xl.model import InputError

COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)


def zipped(part):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(part, "")
    return content.getvalue()


def workbook():
    content = io.BytesIO()
    Workbook().save(content)
    return content.getvalue()


CASES = [
    ("a.xlsx", COMPOUND + "EncryptedPackage".encode("utf-16-le"), "password"),
    ("a.xls", COMPOUND, r"old xls format.*\.xlsx"),
    ("a.xlsb", zipped("xl/workbook.bin"), r"xlsb.*\.xlsx"),
    ("a.ods", zipped("content.xml"), r"ods.*\.xlsx"),
    ("a.xlsx", zipped("word/document.xml"), "no workbook"),
    ("a.xlsx", workbook()[:-200], "truncated"),
    ("a.xlsx", b"", "empty"),
    ("a.xlsx", b"Site,Capacity\n", r"misnamed.*\.csv"),
    ("a.csv", workbook(), r"misnamed.*\.xlsx"),
    ("a.xls", b"<html><table>", "web page"),
    ("a.csv", b"%PDF-1.7", "PDF"),
    ("a.csv", bytes(range(1, 200)), "neither text"),
]


@pytest.mark.parametrize(("name", "content", "message"), CASES, ids=[case[2] for case in CASES])
def test_a_file_that_cannot_be_read_gets_its_cause(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        load(tmp_path / name)
