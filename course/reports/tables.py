"""marks.csv, with a row for each student and set, and gradebook.csv, for the platform."""

import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import files, platforms, sheets
from ..files import FORMAT
from ..handouts.register import Register, identifiers

if TYPE_CHECKING:
    from ..marking.scores import Paper

HEADER = [
    *("format", "id", "name", "set", "automatic", "by_hand", "total", "out_of"),
    *("status", "notes"),
]


def number(value: float | None) -> float | str:
    return "" if value is None else int(value) if value == int(value) else round(value, 6)


def marks_row(paper: "Paper") -> list[Any]:
    numbers = paper.automatic, paper.so_far - paper.automatic, paper.total, paper.out_of
    who = FORMAT, paper.student.id, paper.student.name, paper.problems.name
    return [*who, *map(number, numbers), paper.status, " ".join(paper.notes)]


def heading(course: Register, name: str) -> str:
    """The heading of a set's totals: the roster's own if it has one, for the import to fill."""
    platform = platforms.ALL[course.platform]
    pattern = platform.known_column.format(title=rf"(?:Assignment: )?(?:Problem )?Set ?{name[3:]}")
    known = (text for text in course.headings if re.fullmatch(pattern, text, re.IGNORECASE))
    return next(known, platform.column.format(title=f"Set {name[3:]}"))


def worksheets_set(course: Register, papers: list["Paper"]) -> str | None:
    """Moodle's worksheet is for one assignment, whose files bear its participants' numbers."""
    numbers = {v for s in course.students for h, v in identifiers(s.columns) if h == "identifier"}
    accounts = {(p.problems.name, p.verdict.file.account) for p in papers if p.verdict.file}
    names = {name for name, account in accounts if account in numbers}
    names = names or {name for name, account in accounts if not account}
    return min(names) if len(names) == 1 else None


def gradebook(course: Register, papers: list["Paper"]) -> list[list[Any]]:
    platform = platforms.ALL[course.platform]
    own = {text for student in course.students for text in student.columns}
    kept = [text for text in dict.fromkeys(course.headings) if text in own and platform.keep(text)]
    columns = {heading(course, paper.problems.name): paper.problems.name for paper in papers}
    if platform is platforms.WORKSHEET and (name := worksheets_set(course, papers)):
        columns["Grade"] = name
    totals = {(paper.student.id, paper.problems.name): paper.total for paper in papers}
    rows = [[*(kept or ["id", "name"]), *columns, *platform.last]]
    for student in course.students:
        who = [student.columns.get(text, "") for text in kept] or [student.id, student.name]
        if not any(who):  # from an earlier roster, with other columns
            who[0] = student.id
        # As text, which Blackboard wants in quotes.
        marks = [str(number(totals.get((student.id, name)))) for name in columns.values()]
        rows.append([*who, *marks, *platform.last.values()])
    return rows


def publish(out: Path, name: str, text: str) -> Iterator[str]:
    """Write a table. If somebody has typed into the last one, it is kept under another name."""
    path, copy = out / f"{name}.csv", out / "records" / f".{name}.csv"
    if path.exists() and not (copy.exists() and copy.read_bytes() == path.read_bytes()):
        kept = next(p for n in count(1) if not (p := out / f"{name}-edited-{n}.csv").exists())
        path.rename(kept)
        yield f"{path.name} had been changed, and is now {kept}. Marks belong in by-hand.csv."
    files.write(path, text)
    files.write(copy, text)


def write(out: Path, course: Register, papers: list["Paper"]) -> Iterator[str]:
    yield from publish(out, "marks", sheets.BOM + sheets.lines([HEADER, *map(marks_row, papers)]))
    rows, bom = gradebook(course, papers), sheets.BOM * platforms.ALL[course.platform].bom
    yield from publish(out, "gradebook", bom + sheets.lines(rows))
    if empty := sum(paper.total is None for paper in papers):
        yield f"Empty totals in gradebook.csv: {empty}. Importing one can erase a grade."
    if left := sorted({student.id for student in course.students} - {*course.listed}):
        yield f"In gradebook.csv, but not on the latest roster: {', '.join(left)}."
