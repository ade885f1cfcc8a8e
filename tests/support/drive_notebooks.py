"""A pytest plugin: after nbval has run a notebook, drive its explorers in the same kernel.

nbval alone sees each explorer only at its default.
"""

import re
from collections import defaultdict
from pathlib import Path

import pytest
from _ext.sockets import socket_files

DRIVER = str(Path(__file__).parents[1] / "book" / "test_explorers.py")


def pytest_configure(config):
    """Have nbval, which has no setting for it, reach its kernels as the build does."""
    if config.getoption("nbval", False) or config.getoption("nbval_lax", False):
        from jupyter_client.manager import KernelManager
        from nbval import kernel

        kernel.KernelManager = lambda **options: KernelManager(config=socket_files(), **options)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if report.passed and collector.path.suffix == ".ipynb":
        from nbformat.v4 import new_code_cell
        from nbval.plugin import IPyNbCell

        cells = report.result
        if count := sum(bool(re.search(r"(?m)^[^#\n]*\bexplore\(", c.cell.source)) for c in cells):
            source = f"__import__('runpy').run_path({DRIVER!r})['drive_all']({count})"
            cells.append(
                IPyNbCell.from_parent(
                    collector,
                    name="explorers",
                    cell_num=len(cells),
                    cell=new_code_cell(source),
                    options=defaultdict(bool),
                )
            )
    return report
