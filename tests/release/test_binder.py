"""Binder's set-up, as far as it can be followed without Docker. It needs Linux."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from built_site import ROOT, SITE, downloads

# Of Binder's 2 GB, this leaves 400 MB for JupyterLab's server.
KERNEL_KB = 1_600_000
LAST_CELL = f"""\
import resource, sys, shorlib
assert shorlib.__file__.startswith(sys.prefix), shorlib.__file__
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
assert peak < {KERNEL_KB}, f"The kernel took {{peak}} KB"
"""


def run(venv, *command, cwd):
    """Run a command in an environment, with none of this one's settings for Python."""
    ours = ("PYTHON", "NUMBA_", "JUPYTER", "VIRTUAL_ENV")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    environment["PATH"] = f"{venv / 'bin'}{os.pathsep}{environment['PATH']}"
    result = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr[-4000:]
    return result.stdout + result.stderr


def new_environment(venv, *requirements, cwd):
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    run(venv, "python", "-m", "pip", "install", "--quiet", *requirements, cwd=cwd)
    return venv


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """What is committed, which is all that Binder sees."""
    folder = tmp_path_factory.mktemp("clone")
    subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
    return folder


@pytest.fixture(scope="module")
def image(clone, tmp_path_factory):
    venv = new_environment(tmp_path_factory.mktemp("image"), "-r", "requirements.txt", cwd=clone)
    run(venv, "./postBuild", cwd=clone)
    yield venv
    shutil.rmtree(venv)


@pytest.fixture(scope="module")
def repo2docker(tmp_path_factory):
    folder = tmp_path_factory.mktemp("repo2docker")
    return new_environment(folder, "jupyter-repo2docker", cwd=folder)


def test_repo2docker_reads_the_set_up(repo2docker, clone):
    user = ["--user-id", "1000", "--user-name", "jovyan"]
    recipe = run(repo2docker, "jupyter-repo2docker", "--no-build", *user, ".", cwd=clone)
    for step in ("python=3.11", '-r "requirements.txt"', "./postBuild", "/start"):
        assert step in recipe


@pytest.mark.parametrize("path", downloads())
def test_a_download_runs_on_one_core_and_compiles_nothing(image, clone, tmp_path, path):
    notebook = nbformat.read(SITE / path, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(LAST_CELL))
    nbformat.write(notebook, tmp_path / "chapter.ipynb")
    before = {*image.glob("lib/*/site-packages/shorlib/**/*.nbc")}
    assert before, "postBuild compiled nothing"

    core = ["taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))]
    execute = ["jupyter", "execute", "--timeout=600", "chapter.ipynb"]
    run(image, clone / "start", *core, *execute, cwd=tmp_path)

    late = {*image.glob("lib/*/site-packages/shorlib/**/*.nbc")} - before
    assert not late, f"Add calls to postBuild that compile {sorted(file.name for file in late)}"


def test_readers_find_the_practice_sets_and_no_solutions(image, clone):
    assert sorted(os.listdir(clone / "practice")) == ["set1.ipynb", "set2.ipynb"]
    assert not {"course", "tests", ".git"} & {*os.listdir(clone)}
    assert (clone / "notebooks/00-start.ipynb").exists()


def test_our_jupyterlab_agrees_with_the_packages_that_binder_starts_from(repo2docker, tmp_path):
    """pip is asked for our pins beside those of the image's own that we do not replace."""
    (lock,) = repo2docker.glob("lib/*/site-packages/**/environment.py-3.11-linux-64.lock")
    theirs = dict(re.findall(r"/((?:jupyter|notebook)[\w-]*)-([\d.]+)-", lock.read_text()))
    ours = dict(re.findall(r"(?m)^([\w-]+)==(.+)", (ROOT / "requirements.txt").read_text()))
    extensions = ["notebook", "jupyterlab", "jupyter-offlinenotebook", "jupyter-resource-usage"]
    assert {*extensions} <= {*theirs}
    pins = [f"{name}=={(theirs | ours)[name]}" for name in extensions]
    run(repo2docker, "python", "-m", "pip", "install", "--dry-run", *pins, cwd=tmp_path)
