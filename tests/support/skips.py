"""A pytest plugin for the tests that may skip.

One that needs another package asks for it through the fixture `peer`, and `-m peers` selects those.
With --no-skips, a skipped test or module fails the run.
"""

import pytest


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skip as a failure")


@pytest.fixture
def peer():
    """Imports a package, or skips the test if it is not installed."""
    return pytest.importorskip  # noqa: TID251


def pytest_itemcollected(item):
    if "peer" in getattr(item, "fixturenames", ()):
        item.add_marker("peers")


def refuse(report, config):
    if report.skipped and not hasattr(report, "wasxfail") and config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"No skip is allowed. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return refuse((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return refuse((yield), collector.config)
