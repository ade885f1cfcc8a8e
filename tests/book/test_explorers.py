"""Drive every explorer of every notebook, and show that a fault in a notebook fails the tests.

drive_notebooks.py calls `drive_all` in each notebook's kernel, once nbval has run its cells.
"""

import gc
import random
import re
import subprocess
import sys
import warnings
from pathlib import Path

import nbformat

from shorlib.widgets import Explorer

ROOT = Path(__file__).parents[2]
RANDOM_POSITIONS = 2
# What the slider for N passes over: the ends, a power of two, three primes, and the longest period.
TYPED = [(3, 2), (4, 3), (105, 2), (4096, 3), (65521, 17), (65535, 2)]


def slide(explorer, name, value):
    """Move a slider as a reader does, and check that the picture follows."""
    explorer.sliders[name].value = value
    if explorer.error:
        explorer.error.add_note(f"Moving {name} to {value!r} from {explorer.position}.")
        raise explorer.error
    assert explorer.position[name] == value


def drive(explorer):
    """Take each slider to both ends, then all to the left, to the right, and at random."""
    controls, rng = explorer.controls, random.Random(explorer.drawing.alt)
    pictures = {bytes(explorer.image.value)}
    for name in controls.names:
        explorer.position = controls.default
        explorer._follow()
        values = controls.values(name, controls.default)
        for end in (values[0], values[-1]):
            slide(explorer, name, end)
            pictures.add(bytes(explorer.image.value))
    assert len(pictures) > 1, f"No slider changes the picture of {explorer}"
    figure = explorer.drawing.figure(controls.default)
    keys = [*figure.legends, *(ax.get_legend() or hasattr(ax, "_colorbar") for ax in figure.axes)]
    assert any(keys), f"{explorer} has no key"
    positions = []
    for pick in [lambda v: v[0], lambda v: v[-1], *[rng.choice] * RANDOM_POSITIONS]:
        position = controls.default
        for name in controls.names:
            position = controls.moved(position, {name: pick(controls.values(name, position))})
        positions.append(position)
    if "N" in controls.names:
        positions += [controls.moved(controls.default, {"N": N, "a": a}) for N, a in TYPED]
    for position in positions:
        try:
            explorer.drawing.picture(position, dpi=30)
        except Exception as error:
            error.add_note(f"The explorer was drawing {position}.")
            raise


def drive_all(expected):
    """Drive the explorers that this process holds, of which there are at least so many."""
    explorers = [thing for thing in gc.get_objects() if type(thing) is Explorer]
    assert len(explorers) >= expected, f"{len(explorers)} explorers found, of {expected}"
    gc.set_threshold(100_000)  # as in the build: a figure is ten thousand objects
    with warnings.catch_warnings():
        # A reader would see a warning pile up under the picture.
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("error", UserWarning)
        for explorer in explorers:
            drive(explorer)


def test_a_false_claim_and_a_broken_callback_each_fail(tmp_path):
    explorer = (
        "def draw(t):\n"
        "    fig, ax = figure()\n"
        "    ax.plot([0, 1 / (t - {pole})], label='A line')\n"
        "    ax.legend()\n"
        "    return fig\n"
        "explore(draw, alt='A line', N=15)"
    )
    imports = "from shorlib import order\nfrom shorlib.plots import figure\n"
    imports += "from shorlib.widgets import explore"
    notebooks = {
        "sound": [imports, "assert order(21, 2) == 6", explorer.format(pole=0)],
        "faulty": [imports, "assert order(21, 2) == 5", explorer.format(pole=1)],
    }
    for name, sources in notebooks.items():
        cells = [nbformat.v4.new_code_cell(source) for source in sources]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / f"{name}.ipynb")
    (tmp_path / "test_skip.py").write_text("import pytest\npytest.importorskip('no_such_peer')")

    options = ["--nbval-lax", "--nbval-current-env", "--no-skips", "-rA", "--color=no"]
    options += ["--continue-on-collection-errors", "-c", ROOT / "pyproject.toml", "--rootdir=."]
    result = subprocess.run(
        [sys.executable, "-m", "pytest", *options, "."],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )

    assert result.returncode == 1
    assert re.findall(r"(?m)^(?:FAILED|ERROR) (\S+(?: \d)?)", result.stdout) == [
        "test_skip.py",
        "faulty.ipynb::Cell 1",
        "faulty.ipynb::explorers",
    ], result.stdout
    assert "Moving t to 1" in result.stdout
    assert "PASSED sound.ipynb::explorers" in result.stdout
