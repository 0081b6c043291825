import os
import sys

import pytest

from tests.excel.calc.office import Office, available
from tests.excel.correcting import lend_index


@pytest.fixture(scope="session")
def offices(tmp_path_factory):
    """Starts a LibreOffice, in folders whose names have a space and an accent."""
    if not available():
        (pytest.fail if os.environ.get("CFLP_REQUIRE_CALC") else pytest.skip)(
            "LibreOffice and uno are needed"
        )
    return lambda **options: Office(tmp_path_factory.mktemp("calc") / "Zoë B", **options)


@pytest.fixture(scope="module")
def office(offices):
    with offices() as running:
        yield running


@pytest.fixture
def calc(office, workbook):
    """The workbook, open and set up."""
    lend_index(office.home)  # As after `cflp setup`. Checking the sample's coordinates needs the towns.
    office.point_at(sys.executable)
    assert office.open(workbook) == []
    yield office
    office.close()
