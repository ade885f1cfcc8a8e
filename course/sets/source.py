"""The solved problem sets, as nbgrader's metadata describes them."""

import json
import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ..files import Refusal

FOLDER = Path(__file__).parents[1]
HEADING = re.compile(r"(?m)^## (?:\d+\. )?(.*)")


def role(cell: NotebookNode) -> str:
    """What nbgrader's metadata makes of a cell: text, given, answer, check or written."""
    flags = cell.metadata.get("nbgrader", {})
    if flags.get("solution"):
        return "written" if flags.get("grade") else "answer"
    if flags.get("grade"):
        return "check"
    return "given" if cell.cell_type == "code" else "text"


@dataclass(frozen=True)
class Question:
    """A cell that carries points, with the cells since the last such one."""

    id: str
    title: str  # such as "4b. An unlucky run"
    points: float
    automatic: bool
    places: range  # of its cells in the set, ending with the one that carries the points


@dataclass(frozen=True, eq=False)
class Set:
    name: str
    notebook: NotebookNode  # each cell's id is its nbgrader id, and begins with the set's name

    @property
    def cells(self) -> list[NotebookNode]:
        return self.notebook.cells

    @property
    def title(self) -> str:
        return self.cells[0].source.partition("\n")[0].removeprefix("# ")

    @cached_property
    def questions(self) -> list[Question]:
        found, start, heading = [], 0, ""
        for place, cell in enumerate(self.cells):
            if role(cell) == "text" and (line := HEADING.search(cell.source)):
                start, heading = place, re.sub(r" \([^(]*\)\s*$", "", line[1])
            if role(cell) in ("check", "written"):
                number = re.sub(r"^q(?=\d)", "", cell.id.partition("-")[2])
                points, places = cell.metadata.nbgrader.get("points"), range(start, place + 1)
                title = f"{number}. {heading}"
                found.append(Question(cell.id, title, points, role(cell) == "check", places))
                start = place + 1
        return found

    def refusal(self, cell: NotebookNode, fault: str) -> Refusal:
        place = next(place for place, other in enumerate(self.cells, 1) if other is cell)
        return Refusal(f"course/{self.name}.ipynb, cell {place} ({cell.id}): {fault}")


def names() -> list[str]:
    found = (file.stem for file in FOLDER.glob("set*.ipynb"))
    return sorted((n for n in found if re.fullmatch(r"set\d+", n)), key=lambda n: int(n[3:]))


@cache
def read(name: str) -> Set:
    """A set as it is written. checking.sets gives only those without a mistake."""
    try:
        # Not nbformat.read, which would rename a repeated id and hide the mistake.
        notebook = nbformat.from_dict(json.loads((FOLDER / f"{name}.ipynb").read_bytes()))
        for place, cell in enumerate(notebook.cells):
            flags = cell.metadata.get("nbgrader", {})
            own = flags.get("grade_id") or cell.get("id") or f"text-{place}"
            # So a copy of another set needs no renaming.
            cell.id = f"{name}-{re.sub(r'^set[0-9]+-', '', own)}"
            cell.source = "".join(cell.source)
            if "grade_id" in flags:
                flags["grade_id"] = cell.id
        if not notebook.cells:
            raise ValueError
    except (ValueError, LookupError, TypeError, AttributeError):
        raise Refusal(f"course/{name}.ipynb is damaged, or is not a notebook.") from None
    notebook.nbformat_minor = 5  # which has ids
    return Set(name, notebook)
