"""by-hand.csv: the lecturer's marks and comments. Rows are added to it, and none is changed."""

import re
from dataclasses import dataclass
from pathlib import Path

from .. import sheets
from ..files import FORMAT, Refusal, check_format
from ..handouts.register import Student
from ..sets.checking import ADJUSTMENT
from ..sets.instances import key
from ..sets.source import Question, Set

FILE = "by-hand.csv"
HEADER = ["format", "id", "name", "question", "out_of", "mark", "comment"]
NEEDED = {"format", "id", "question", "mark", "comment"}


@dataclass(frozen=True)
class Entry:
    mark: float | None = None
    comment: str = ""


Entries = dict[
    tuple[str, str], list[Entry]
]  # by student and question; only adjustments are several


def read(out: Path, students: list[Student], sets: dict[str, Set]) -> Entries:
    if not (path := out / FILE).exists():
        return {}
    sheet = sheets.read(path, NEEDED.issubset, f"the columns {', '.join(sorted(NEEDED))}")
    entries: Entries = {}
    ids = {key(student.id): student.id for student in students}
    ranges = {q.id: (0.0, q.points) for problems in sets.values() for q in problems.questions}
    for name, problems in sets.items():
        total = sum(question.points for question in problems.questions)
        ranges[f"{name}-{ADJUSTMENT}"] = -total, total
    for line, values in sheet.rows:
        row, where = dict(zip(sheet.header, values)), f"{path}, line {line}"
        check_format(row["format"] or FORMAT, where)
        student, question, mark = ids.get(key(row["id"])), row["question"], row["mark"]
        if not student or not row["id"]:
            raise Refusal(f"{where}: no student has the id {row['id']!r}.")
        if question not in ranges:
            if not (mark or row["comment"]):
                continue  # the empty row of a question that has been dropped
            raise Refusal(f"{where}: {question!r} is none of the questions {', '.join(ranges)}.")
        adjusts, (least, most) = question.endswith(f"-{ADJUSTMENT}"), ranges[question]
        if (student, question) in entries and not adjusts:
            raise Refusal(f"{where}: {student} has a second row for {question}. Keep one.")
        number = mark.removeprefix("'").replace(",", ".").replace("\N{MINUS SIGN}", "-")
        valid = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", number) and least <= float(number) <= most
        if (mark or adjusts) and not valid:
            raise Refusal(f"{where}: the mark {mark!r} is not a number from {least:g} to {most:g}.")
        if adjusts and not row["comment"]:
            raise Refusal(f"{where}: give this adjustment its reason, as the comment.")
        entry = Entry(float(number) if mark else None, row["comment"])
        entries.setdefault((student, question), []).append(entry)
    return entries


def extend(out: Path, present: Entries, wanted: list[tuple[Student, Question]]) -> None:
    """Add an empty row for each student and question that has none."""
    new = [(s, q) for s, q in sorted(wanted, key=lambda w: w[1].id) if (s.id, q.id) not in present]
    rows = [dict(zip(HEADER, (FORMAT, s.id, s.name, q.id, q.points))) for s, q in new]
    sheets.extend(out / FILE, HEADER, rows)
