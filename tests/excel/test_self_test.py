"""Check set-up's test of the live spreadsheet, and its report."""

import pytest

from cflp_xl.excel.desktop import ranges
from cflp_xl.excel.setup import doctor
from tests.excel import cases
from tests.excel.cases import words
from tests.excel.simulated import charts
from tests.excel.simulated.systems import Windows

CHECK = "CFLP Check"
only_windows = pytest.mark.parametrize("system", [Windows], indirect=True)


def checked(excel):
    """Each line's result, and the report."""
    excel.run("CflpCheck")
    rows = excel.rows(CHECK)
    at = next(at for at, row in enumerate(rows) if str(row[0]).startswith("To report a bug"))
    return {row[0]: row[1] for row in rows[5 : at - 1]}, words(rows[at + 1 :])


def test_a_sound_host_passes_and_the_report_holds_nothing_of_the_planners(
    start, planners_file, examined, system
):
    excel = start(planners_file(cases.AWKWARD, "Merger plan.xlsx"))
    results, report = checked(excel)
    assert {results[name] for name in cases.SELF_TESTS} == set(results.values()) == {"OK"}
    assert excel.sheet(CHECK).Range("B5:C5").Value == (("OK", 17),)
    assert (excel.sheet_names(), excel.charts(CHECK), excel.messages) == (["Bob's data", CHECK], [], [])
    assert all(text in report for text in ("A currency: OK", "Excel", "xlwings", type(system).__name__))
    assert not any(text in report for text in ("Merger", "Bob", "shop", "Zoë", str(system.folder)))


@only_windows
def test_each_fault_of_a_host_is_found_and_no_folder_is_named(
    start, planners_file, examined, system, monkeypatch
):
    excel = start(planners_file(cases.SMALL))
    to_cell = ranges.to_cell
    monkeypatch.setattr(ranges, "_as_typed", lambda value: "" if value is None else value)
    monkeypatch.setattr(ranges, "date", type("Never", (), {}))
    monkeypatch.setattr(
        ranges, "to_cell", lambda v: round(v * 2.0, 4) if isinstance(v, int | float) else to_cell(v)
    )
    monkeypatch.setitem(charts._NEEDS, "format", "never")
    monkeypatch.setattr(
        doctor, "_check_compiled", lambda: doctor.Finding("Cache", r"C:\Users\Zoë B\x.nbi is gone", "?")
    )
    results, report = checked(excel)
    assert {results[name] for name in cases.SELF_TESTS} == {"Fault"}
    assert "A currency: FAULT: Gave 2.2469, not 1.123456" in report
    assert "Excel could not draw the sheet CFLP Check (series)" in report
    assert "Cache: FAULT: .../x.nbi is gone" in report
