"""The inputs of ../shared/field and ../shared/misreads, solved from the command line.

`field` has the kinds of input that were met in public files, and `misreads` those that a release got wrong.
Each row of a folder's expected.csv says in `must` what is asked:

- solve: the cost is right, and `mention`, if any, is in the result.
- flag: the cost is right, or else a stop or a warning says `mention`.
- refuse: the exit code is 2, and the message says `mention`.
"""

import json
import shutil

import pytest

from cflp_xl.cli import main
from tests.reading.shared_inputs import expected_rows

ROWS = [*expected_rows("field"), *expected_rows("misreads")] or [{}]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.get("input", "absent"))
def test_an_input_is_right_or_says_what_is_in_doubt(row, shared, capfd, tmp_path):
    path = row["path"]
    if path.is_file():  # A workbook is solved in place.
        path = shutil.copyfile(path, tmp_path / path.name)
    code = main(["solve", str(path), "--json", *row["flags"]])
    out, err = capfd.readouterr()
    if row["must"] == "refuse" or (row["must"] == "flag" and code):
        assert code == 2
        assert row["mention"] in err
        return
    assert code == 0, err
    result = json.loads(out)
    closely = 0.02 if row["group"] == "places" else 1e-6
    right = bool(row["cost"]) and result["cost"] == pytest.approx(float(row["cost"]), rel=closely)
    if row["must"] == "flag":
        assert right or row["mention"] in "\n".join(result["warnings"])
    else:
        assert right
        assert row["mention"] in json.dumps(result, ensure_ascii=False)
