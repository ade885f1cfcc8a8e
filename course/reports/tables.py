"""marks.csv, with a row for each student and set, and the same in short for the terminal."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from .. import sheets
from ..files import FORMAT
from ..marking.decision import MISSING, Paper

HEADER = [
    *("format", "id", "name", "set", "automatic", "by_hand", "total", "out_of"),
    *("status", "notes", "file"),
]
LISTED = 10  # students in one line


def number(value: float | None) -> float | str:
    if value is None:
        return ""
    return int(value) if value == int(value) else round(value, 6)


def row(paper: Paper) -> list[Any]:
    who = FORMAT, paper.student.id, paper.student.name, paper.problems.name
    numbers = paper.automatic, paper.so_far - paper.automatic, paper.total, paper.problems.points
    code = paper.choice.notebook.code if paper.choice.notebook else ""
    return [*who, *map(number, numbers), paper.status, " ".join(paper.notes), code]


def marks(papers: list[Paper]) -> str:
    return sheets.BOM + sheets.lines([HEADER, *map(row, papers)])


def account(papers: list[Paper]) -> Iterator[str]:
    """A line for each thing that is to be said of one set, with everyone whom it concerns."""
    name, lines = papers[0].problems.name, defaultdict(list)
    for paper in papers:
        if paper.notes or paper.status == MISSING:
            lines[" ".join([f"{paper.status}.", *paper.notes])].append(paper.student.id)
    for line, ids in lines.items():
        others = f" and {len(ids) - LISTED} others" if len(ids) > LISTED else ""
        yield f"{', '.join(ids[:LISTED])}{others}, {name}: {line}"
    counts = Counter(paper.status for paper in papers)
    yield f"{name}: {', '.join(f'{count} {status}' for status, count in counts.items())}."
