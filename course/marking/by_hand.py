"""by-hand.csv: the lecturer's marks and comments. Rows are added to it, and none is changed.

A row is for one answer, for good: the answer that it was made for or, if the lecturer made it, the
one that their pages then showed. Another answer to the same question gets another row, `…-v2`.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from .. import sheets
from ..files import FORMAT, Refusal, check_format
from ..handouts.register import Student, words
from ..records import Records
from ..sets.instances import key
from ..sets.source import Set

FILE = "by-hand.csv"
HEADER = ["format", "id", "name", "question", "out_of", "mark", "comment"]
NEEDED = {"format", "id", "question", "mark", "comment"}
ADJUSTMENT, TOTAL = "adjustment", "total"  # after a set's name, in place of a question


@dataclass(frozen=True)
class Entry:
    mark: float | None = None
    comment: str = ""


@dataclass(frozen=True)
class Given:
    """What the lecturer has given for one answer."""

    question: str
    answer: str  # its digest
    row: str  # the name of the row that is, or would be, for it
    entry: Entry
    others: tuple[str, ...]  # the other answers to this question that have a mark


Entries = dict[tuple[str, str], list[Entry]]  # by student and row. Only adjustments are several


def question_of(row: str) -> str:
    return re.sub(r"-v\d+$", "", row)


def ranges(sets: Iterable[Set]) -> dict[str, tuple[float, float]]:
    found: dict[str, tuple[float, float]] = {}
    for problems in sets:
        found |= {question.id: (0.0, question.points) for question in problems.questions}
        found[f"{problems.name}-{TOTAL}"] = 0, problems.points
        found[f"{problems.name}-{ADJUSTMENT}"] = -problems.points, problems.points
    return found


def entry(row: dict[str, str], least: float, most: float, where: str) -> Entry:
    mark, comment = row["mark"], row["comment"]
    number = mark.removeprefix("'").replace(",", ".").replace("\N{MINUS SIGN}", "-")
    valid = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", number) and least <= float(number) <= most
    if (mark or least < 0) and not valid:
        raise Refusal(f"{where}: the mark {mark!r} is not a number from {least:g} to {most:g}.")
    if least < 0 and not comment:
        raise Refusal(f"{where}: give this adjustment its reason, as the comment.")
    return Entry(float(number) if mark else None, comment)


def read(
    path: Path, students: dict[str, Student], sets: Iterable[Set]
) -> tuple[Entries, sheets.Sheet]:
    wanted = f"the columns {', '.join(sorted(NEEDED))}"
    sheet = sheets.read(path, lambda header, _: {*header} >= NEEDED, wanted)
    entries: Entries = {}
    ids, allowed = {key(id): id for id in students}, ranges(sets)
    names = {words(student.name) for student in students.values() if student.name}
    for line, values in sheet.rows:
        row, where = dict(zip(sheet.header, values)), f"{path}, line {line}"
        check_format(row["format"] or FORMAT, where)
        student, name = ids.get(key(row["id"])), row["question"]
        name = name if question_of(name) in allowed else name.lower()
        if not student or not row["id"]:
            raise Refusal(f"{where}: no student has the id {row['id']!r}.")
        if words(row.get("name", "")) in names - students[student].names:
            known = students[student].name
            raise Refusal(f"{where}: {student} is {known}, not {row['name']}. Mend the id or name.")
        if question_of(name) not in allowed or re.search(rf"-{ADJUSTMENT}-v\d+$", name):
            if not (row["mark"] or row["comment"]):
                continue  # the empty row of a question that has been dropped
            raise Refusal(f"{where}: {name!r} is none of the questions {', '.join(allowed)}.")
        if (student, name) in entries and not name.endswith(f"-{ADJUSTMENT}"):
            raise Refusal(f"{where}: {student} has a second row for {name}. Keep one.")
        after = values[sheet.header.index("mark") :][:2]
        if sheet.delimiter == "," and re.fullmatch(r"[-+]?\d+,\d+", split := ",".join(after)):
            raise Refusal(
                f"{where}: is {split} one mark, or a mark and a comment? "
                f"Write {split.replace(',', '.')}, or put a word in the comment."
            )
        found = entry(row, *allowed[question_of(name)], where)
        entries.setdefault((student, name), []).append(found)
    return entries, sheet


def merged(records: Records, kind: str) -> dict[tuple[str, str], str]:
    """The latest answer that the facts of a kind give for each student and name."""
    return {(id, name): answer for fact in records.of(kind) for id, name, answer in fact}


def record(records: Records, kind: str, answers: dict[tuple[str, str], str]) -> None:
    known = merged(records, kind)
    if new := [[*whose, answer] for whose, answer in answers.items() if known.get(whose) != answer]:
        records.add(kind, new)


def bind(records: Records, entries: Entries) -> None:
    """Tie each row that the lecturer has added to the answer that they last saw."""
    shown, rows = merged(records, "shown"), merged(records, "rows")
    new = {(id, row): shown.get((id, question_of(row)), "") for id, row in entries}
    record(records, "rows", new | rows)


class Marks:
    def __init__(self, entries: Entries, rows: dict[tuple[str, str], str]) -> None:
        self.entries = entries
        self.rows: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
        for (student, row), answer in rows.items():
            self.rows[student, question_of(row)][row] = answer

    def given(self, student: str, question: str, answer: str) -> Given:
        rows = self.rows.get((student, question), {})
        entries = {row: self.entries.get((student, row), [Entry()])[0] for row in rows}
        marked = [row for row in rows if entries[row].mark is not None]
        own = [row for row in [*marked, *rows] if rows[row] == answer]
        if len(twice := [row for row in marked if row in own]) > 1:
            raise Refusal(
                f"{FILE}: {student}'s {' and '.join(twice)} are for one answer. Keep one."
            )
        names = (f"{question}-v{version}" if version > 1 else question for version in count(1))
        row = own[0] if own else next(name for name in names if name not in rows)
        others = tuple(rows[other] for other in marked if other not in own)
        return Given(question, answer, row, entries.get(row, Entry()), others)

    def adjustments(self, student: str, name: str) -> list[Entry]:
        return self.entries.get((student, f"{name}-{ADJUSTMENT}"), [])
