import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SHARED = Path(os.environ.get("CFLP_SHARED", Path(__file__).parents[2] / "shared"))


def pytest_sessionstart(session):
    """With -n, the kernels are compiled once before the workers start, and not by each of them."""
    if session.config.pluginmanager.has_plugin("dsession"):
        from cflp_xl.solvers import warm_up_every_engine

        warm_up_every_engine()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _unskipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _unskipped((yield))


def _unskipped(report):
    if report.skipped and os.environ.get("CFLP_SKIP_NOTHING") and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"{report.longrepr[-1]}, but CFLP_SKIP_NOTHING is set"
    return report


@pytest.fixture(scope="session")
def shared():
    """The folder of public data beside the project."""
    if not (SHARED / "benchmarks").is_dir():
        pytest.skip("the public data is not in ../shared")
    return SHARED
