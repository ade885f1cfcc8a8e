"""The solved problem sets, as nbgrader's metadata describes them."""

import json
import re
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ..files import Refusal
from . import limits

FOLDER = Path(__file__).parents[1]
HEADING = re.compile(r"(?m)^## (?:\d+\. )?(.*)")


def role(cell: NotebookNode) -> str:
    """What nbgrader's metadata makes of a cell: text, given, answer, check, written or task."""
    flags = cell.metadata.get("nbgrader", {})
    if flags.get("task"):
        return "task"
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
    places: range  # of its cells in the set. Only a task has any after the one with the points


@dataclass(frozen=True, eq=False)
class Set:
    path: Path
    notebook: NotebookNode  # each cell's id is its nbgrader id, and begins with the set's name

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def points(self) -> float:
        return sum(question.points for question in self.questions)

    @property
    def cells(self) -> list[NotebookNode]:
        return self.notebook.cells

    @property
    def title(self) -> str:
        return self.cells[0].source.partition("\n")[0].removeprefix("# ")

    @cached_property
    def questions(self) -> list[Question]:
        found, start, heading = list[Question](), 0, ""
        for place, cell in enumerate(self.cells):
            public = cell.source.partition("BEGIN MARK SCHEME")[0]
            if role(cell) in ("text", "task") and (line := HEADING.search(public)):
                start, heading = place, re.sub(r" \([^(]*\)\s*$", "", line[1])
            if role(cell) in ("check", "written", "task"):
                number = re.sub(r"^q(?=\d)", "", cell.id.partition("-")[2])
                points, places = cell.metadata.nbgrader.get("points"), range(start, place + 1)
                title = f"{number}. {heading}"
                found.append(Question(cell.id, title, points, role(cell) == "check", places))
                start = place + 1
            elif start == place and self.does_a_task(place):
                start = place + 1
                found[-1] = replace(found[-1], places=range(found[-1].places[0], start))
        return found

    def does_a_task(self, place: int) -> bool:
        """Whether a cell is room for a task's answer: it follows one, and no test follows it."""
        roles = [*map(role, self.cells)]
        before = [kind for kind in roles[:place] if kind != "answer"][-1:]
        after = [kind for kind in roles[place:] if kind != "answer"][:1]
        return roles[place] == "answer" and before == ["task"] and after != ["check"]

    def refusal(self, cell: NotebookNode, fault: str) -> Refusal:
        place = next(place for place, other in enumerate(self.cells, 1) if other is cell)
        return Refusal(f"{self.path}, cell {place} ({cell.id}): {fault}")


def paths(own: Path | None = None) -> list[Path]:
    """The sets' files, in order. One in the lecturer's own folder replaces or joins the book's."""
    found = {file.stem: file for file in FOLDER.glob("set*.ipynb")}
    for file in own.glob("[!.]*.ipynb") if own else ():
        if not re.fullmatch(r"set[1-9]\d*", file.stem):
            raise Refusal(f"{file} is not named as a set is. Call it set3.ipynb, or the like.")
        found[file.stem] = file
    names = (name for name in found if re.fullmatch(r"set\d+", name))
    return [found[name] for name in sorted(names, key=lambda name: int(name[3:]))]


def read(path: Path) -> Set:
    """A set as it is written. checking.sets gives only those without a mistake."""
    return parse(path, path.read_bytes())


@cache
def parse(path: Path, raw: bytes) -> Set:
    name = path.stem
    try:
        # Not nbformat.read, which would rename a repeated id and hide the mistake.
        notebook = nbformat.from_dict(json.loads(raw))
        for place, cell in enumerate(notebook.cells):
            flags = cell.metadata.get("nbgrader", {})
            own = flags.get("grade_id") or cell.get("id") or f"text-{place}"
            # So a copy of another set needs no renaming.
            cell.id = f"{name}-{re.sub(r'^set[0-9]+-', '', own)}"
            cell.source = "".join(cell.source)
            if "grade_id" in flags:
                flags["grade_id"] = cell.id
        notebook.cells[0].source += f"\n\n{limits.STATEMENT}"
    except (ValueError, LookupError, TypeError, AttributeError):
        raise Refusal(f"{path} is damaged, or is not a notebook.") from None
    notebook.nbformat_minor = 5  # which has ids
    return Set(path, notebook)
