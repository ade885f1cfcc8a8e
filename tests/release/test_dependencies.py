"""The versions that pyproject.toml and requirements.txt name can be had, and work."""

import os
import subprocess
import sys
import tomllib

from built_site import ROOT
from packaging.requirements import Requirement

# The physics, the kernels, the stored numbers, the sweeps, the pictures and the sliders.
TOPICS = "circuit errors estimate periods plots readout recovery sre stored_tables sweep theory"
TESTS = [f"tests/library/test_{topic}.py" for topic in (*TOPICS.split(), "widgets")]


def test_the_library_works_with_the_lowest_versions_allowed(tmp_path):
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert all(">=" in need for need in needs)
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    python, lowest = tmp_path / "venv/bin/python", [need.replace(">=", "==") for need in needs]
    install = [python, "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:"]
    subprocess.run([*install, *lowest, "pytest", "hypothesis"], check=True)
    own = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path / "compiled")}
    pytest = [
        python,
        "-m",
        "pytest",
        "-q",
        "--disable-warnings",
        "-o",
        "addopts=",
        "-p",
        "no:cacheprovider",
    ]
    need_qiskit = ["--ignore=shorlib/interop.py", "--ignore=shorlib/_gates.py"]
    doctests = ["--doctest-modules", "shorlib", *need_qiskit]
    subprocess.run([*pytest, *doctests, *TESTS], cwd=ROOT, env=own, check=True)


def test_an_intel_mac_has_a_wheel_for_every_compiled_pin(tmp_path):
    mac = {"sys_platform": "darwin", "platform_machine": "x86_64"}
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = [
        Requirement(line) for line in lines if line.startswith(("num", "scipy", "matpl", "qis"))
    ]
    wanted = [f"{p.name}{p.specifier}" for p in pins if not p.marker or p.marker.evaluate(mac)]
    assert len(wanted) == 5
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--dry-run", "--target", tmp_path]
    subprocess.run(
        [*pip, "--platform=macosx_14_0_x86_64", "--only-binary=:all:", *wanted], check=True
    )
