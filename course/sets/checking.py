"""Find a lecturer's mistakes in a set, before any student can meet them."""

import ast
import builtins
import math
import re
from functools import cache
from pathlib import Path

from nbformat import NotebookNode

from ..files import Refusal
from . import copies, instances, source
from .source import HEADING, Set, role

MARKER = re.compile(r"(?i)\b(BEGIN|END)[\s_-]+(SOLUTION|HIDDEN\s+TESTS?|MARK(ING)?\s+SCHEME)")
AUTOTEST = re.compile(r"(?m)^\s*#+ *(HASHED +)?AUTOTEST\b")
POINTS = r"(\d+(?:\.\d+)?) (?:point|mark)s?"
# In by-hand.csv these follow a set's name, or a question's, and mean something else.
RESERVED = re.compile(r"-(adjustment|total|v\d+)$")


def cell_fault(problems: Set, cell: NotebookNode) -> str | None:
    if not re.fullmatch(r"[\w-]{1,64}", cell.id, re.ASCII):
        return "Give it a short id of letters, digits and hyphens."
    if reserved := RESERVED.search(cell.id):
        return f"its id ends in {reserved[1]}, which by-hand.csv needs. Choose another."
    if next(other for other in problems.cells if other.id == cell.id) is not cell:
        return "an earlier cell has this id too. Give each cell its own."
    secret = copies.SECRETS.get(role(cell))
    if marker := MARKER.search(secret.sub("", cell.source) if secret else cell.source):
        kind = {"s": "an answer", "h": "a test", "m": "a task"}[marker[2][0].lower()]
        return (
            f"{marker[0]} has no partner, or the cell is not marked for nbgrader as {kind}. "
            "As it is, the handouts would give something away."
        )
    if AUTOTEST.search(cell.source):
        return "AUTOTEST cannot know each student's answer. Write the test out as an assert."
    if role(cell) == "check" and cell.cell_type != "code":
        return "only a code cell can be marked automatically. Mark it as manually graded."
    if role(cell) in ("check", "written", "task"):
        points = cell.metadata.nbgrader.get("points")
        if type(points) not in (int, float) or not 0 <= points < math.inf:
            return f"its points are {points!r}. Give a number from 0 up."
    for text in (cell.source, copies.blank_source(cell)) if cell.cell_type == "code" else ():
        try:
            ast.parse(text)
        except SyntaxError as error:
            return f"line {error.lineno} is not plain Python: {error.msg}."
    for name in copies.asked(cell) if role(cell) == "answer" else ():
        if hasattr(builtins, name) or name in ("display", "get_ipython"):
            return f"it asks for {name}, which is one of Python's own names. Choose another."
    if cell.id == f"{problems.name}-instance":
        drawn = instances.values("", *instances.choose("", ""))
        lines = [line for line in cell.source.splitlines() if not copies.only_comments(line)]
        names = [(copies.SETTING.fullmatch(line) or [line, line])[1] for line in lines]
        if "student" not in names:
            return 'it needs the line student = "practice", which says whose a handout is.'
        if others := [name for name in names if name not in drawn]:
            return (
                f"{others[0]} is none of the values that are drawn for each student: "
                f"{', '.join(drawn)}. Compute it from those, in a cell of its own below."
            )
    return None


def points_fault(problems: Set, place: int) -> str | None:
    """A text may promise the points of the set, of its heading's questions, or of the next one."""
    text, cells = problems.cells[place].source, problems.cells
    later = [question for question in problems.questions if question.places[-1] > place]
    headings = (i for i in range(place + 1, len(cells)) if role(cells[i]) == "text")
    end = next((i for i in headings if HEADING.search(cells[i].source)), len(cells))
    for pattern, questions in [
        (rf"[Tt]h(?:e|is) set has {POINTS}", problems.questions),
        (rf"(?m)^## .*\({POINTS}\)", [q for q in later if q.places[-1] < end]),
        (rf"(?m)^(?!#).*\({POINTS}\)\.?\s*$", later[:1]),
    ]:
        total = sum(question.points for question in questions)
        if (said := re.search(pattern, text)) and not math.isclose(float(said[1]), total):
            which = ", ".join(question.id for question in questions)
            return f"it says {said[1]} points, but the cells {which} carry {total:g}."
    return None


@cache
def check(problems: Set) -> None:
    for cell in problems.cells:
        if fault := cell_fault(problems, cell):
            raise problems.refusal(cell, fault)
    # The smallest promise first, since it is nearest to the change.
    for place, cell in reversed([*enumerate(problems.cells)]):
        if role(cell) == "text" and (fault := points_fault(problems, place)):
            raise problems.refusal(cell, fault)
    for place, cell in enumerate(problems.cells):
        owner = next((q for q in problems.questions if place in q.places), None)
        tested = owner and (owner.automatic or problems.does_a_task(place))
        if role(cell) == "answer" and cell.cell_type != "code" and not problems.does_a_task(place):
            raise problems.refusal(cell, "only code can be tested. Mark it as manually graded.")
        if role(cell) == "answer" and not tested:
            raise problems.refusal(cell, "no test cell follows this answer, so it earns nothing.")
    if not problems.cells[0].source.startswith("# "):
        raise problems.refusal(problems.cells[0], "begin with a title, as in: # Problem set 3")
    if not any(c.id == f"{problems.name}-instance" and role(c) == "given" for c in problems.cells):
        raise Refusal(f"{problems.path} has no cell instance. Copy that of set 1.")
    if not problems.questions:
        raise Refusal(f"{problems.path} has no cell that carries points.")


def sets(own: Path | None = None) -> dict[str, Set]:
    """Every set by name, or a refusal of the first mistake in one."""
    found = {path.stem: source.read(path) for path in source.paths(own)}
    for problems in found.values():
        check(problems)
    return found
