"""Write the practice version of each problem set into a folder."""

import argparse
from pathlib import Path

import nbformat

from . import files
from .sets import checking, copies


def write(folder: Path) -> None:
    for name, problems in checking.sets().items():
        files.write(folder / f"{name}.ipynb", nbformat.writes(copies.blank(problems)) + "\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m course.practice", description=__doc__)
    parser.add_argument("folder", type=Path)
    try:
        write(parser.parse_args().folder)
    except files.Refusal as refusal:
        raise SystemExit(str(refusal)) from None
