"""The first release refuses a workbook whose format is above 1. Each that it would misread must have one."""

import pytest

from cflp_xl import InputError, read
from cflp_xl.cli import main
from cflp_xl.excel.setup.templates import template
from tests.released.interface import WORKBOOK


@pytest.fixture
def service(tmp_path):
    """Made by -o, with a setting that the release would pass over."""
    (tmp_path / "sites.csv").write_text("Site,Fixed cost,X,Y\nWest,10,0,0\nEast,20,10,0")
    (tmp_path / "customers.csv").write_text("Customer,Demand,X,Y\nNear,1,1,0\nFar,2,9,0")
    (tmp_path / "settings.csv").write_text("Rate,1\nService distance,2\nService level,100%")
    assert main(["solve", str(tmp_path), "--method", "milp", "-o", str(tmp_path / "service.xlsx")]) == 0
    return tmp_path / "service.xlsx"


def test_a_reader_of_format_1_refuses_what_it_would_read_in_part(service, monkeypatch):
    assert read(service, strict=True).rules.service == ((2, 1),)
    monkeypatch.setattr("cflp_xl.reading.pipeline.FORMAT", 1)
    assert read(WORKBOOK).shape == (10, 25)
    for path in service, template("CFLP.xlsm"):
        with pytest.raises(InputError, match="Install the newer"):
            read(path)
