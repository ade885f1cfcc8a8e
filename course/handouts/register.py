"""Who is in the course: everyone on any of its rosters. Nobody leaves, and no instance changes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ..files import Refusal
from ..platforms import MOODLE
from ..records import Records
from ..sets import instances
from ..sets.instances import key
from ..sheets import plain
from .roster import Roster, Row


@dataclass(frozen=True)
class Student:
    id: str
    name: str
    N: int
    a: int
    ids: frozenset[tuple[str, str]] = frozenset()  # the kind and key of each, from every roster
    names: frozenset[frozenset[str]] = frozenset()  # the words of each that they have had

    @cached_property
    def values(self) -> dict[str, Any]:
        return instances.values(self.id, self.N, self.a)


@dataclass(frozen=True)
class Register:
    seed: str
    rosters: list[Roster] = field(default_factory=list)

    @cached_property
    def students(self) -> dict[str, Student]:
        found: dict[str, Student] = {}
        for roster in self.rosters:
            named = any(row.name for row in roster.rows)
            for row in (row for row in roster.rows if row.student):
                old = found.get(row.student) or Student(row.student, "", *row.instance)
                name = row.name if named else old.name
                names = old.names | {words(name)}
                found[old.id] = replace(old, name=name, ids=old.ids | keys(row), names=names)
        return found

    def remarks(self) -> Iterator[str]:
        """What the lecturer should know after the latest roster."""
        listed, owners = {row.student for row in self.rosters[-1].rows}, dict[object, str]()
        if "" in listed:
            yield "Anonymous participants are not enrolled. Their files will say who they are."
        elif left := [id for id in self.students if id not in listed]:
            yield f"Not on this roster, but still in the course: {', '.join(left)}."
        for student in self.students.values():
            if (owner := owners.setdefault((student.N, student.a), student.id)) != student.id:
                yield f"{owner} and {student.id} happen to have the same N and a."


def load(records: Records) -> Register:
    rosters = [
        Roster(**fact["roster"] | {"rows": [Row(**row) for row in fact["roster"]["rows"]]})
        for fact in records.of("roster")
    ]
    return Register(records.of("course")[0]["seed"], rosters)


def keys(row: Row) -> set[tuple[str, str]]:
    return {(kind, key(value)) for kind, value in row.ids.items()}


def words(name: str) -> frozenset[str]:
    return frozenset(map(plain, name.replace(",", " ").split())) - {""}


def lasting_kinds(ids: Iterable[tuple[str, str]]) -> set[str]:
    """Moodle numbers its participants anew for each assignment, so that number tells little."""
    return {kind for kind, _ in ids} - {MOODLE}


def same_name(row: Row, student: Student) -> bool:
    theirs, ours = words(row.name), words(student.name)
    return bool(theirs and ours) and (theirs <= ours or ours <= theirs)


def could_be(row: Row, student: Student) -> bool:
    """Whether nothing in a row contradicts the student, or else enough speaks for them."""
    shared = keys(row) & student.ids
    changed = (lasting_kinds(keys(row)) & lasting_kinds(student.ids)) - lasting_kinds(shared)
    renamed = bool(row.name and student.name) and not same_name(row, student)
    alike = {value for _, value in shared} | ({key(row.id)} & {key(student.id)})
    outweighed = len(alike) + same_name(row, student) > 1 or "email" in lasting_kinds(shared)
    return outweighed or not (changed or renamed)


class Matcher:
    """Finds the student whom a new roster's row means."""

    def __init__(self, students: list[Student], new: Roster) -> None:
        self.by_value: dict[str, set[Student]] = defaultdict(set)
        self.by_name: dict[frozenset[str], list[Student]] = defaultdict(list)
        for student in students:
            self.by_name[words(student.name)].append(student)
            for value in {key(student.id), *(value for _, value in student.ids)}:
                self.by_value[value].add(student)
        self.uses = Counter(pair for row in new.rows for pair in keys(row))

    def candidates(self, row: Row) -> list[Student]:
        own = {pair for pair in keys(row) if self.uses[pair] == 1}  # and no stand-in for "none"
        alike = set().union(*(self.by_value[value] for _, value in own))
        found = [s for s in alike if own & s.ids or key(s.id) == key(row.id) or same_name(row, s)]
        if not found and row.name:  # a name counts only where there is no id to compare
            kinds = lasting_kinds(keys(row))
            found = [s for s in self.by_name[words(row.name)] if not kinds & lasting_kinds(s.ids)]
        return sorted(found, key=lambda student: student.id)

    def student(self, row: Row, where: str) -> Student | None:
        found = self.candidates(row)
        if len(found) > 1 or (found and not could_be(row, found[0])):
            known = " and ".join(f"{s.id} ({s.name or 'no name'})" for s in found)
            raise Refusal(
                f"{where}: {row.id} ({row.name or 'no name'}) does not agree with the course's "
                f"{known}. Give everyone the id that they had before, and a new student a new "
                "one. If only a name has changed, leave it empty for one run."
            )
        return found[0] if found else None


def enrol(before: Register, new: Roster) -> Roster:
    """The roster with a student for each row, or a refusal of the first row that is in doubt."""
    students = [*before.students.values()]
    matcher, rows, lines = Matcher(students, new), [], dict[str, int]()
    for row in new.rows:
        where = f"{new.file}, line {row.line}"
        if student := matcher.student(row, where):
            if lines.setdefault(student.id, row.line) != row.line:
                raise Refusal(
                    f"{where}: this row and line {lines[student.id]} could both be {student.id}. "
                    "Give a roster with e-mail addresses or student numbers."
                )
            row = replace(row, student=student.id, instance=(student.N, student.a))
        elif row.name or lasting_kinds(keys(row)):
            row = replace(row, student=row.id, instance=instances.choose(before.seed, row.id))
        rows.append(row)

    if not students and not any(row.student for row in rows):
        raise Refusal(f"{new.file} is anonymous. First give Moodle's list of participants.")
    old_kinds = lasting_kinds(pair for student in students for pair in student.ids)
    new_kinds = lasting_kinds(pair for row in rows for pair in keys(row))
    names = any(student.name for student in students) and any(row.name for row in rows)
    if old_kinds and new_kinds and not (lines or names or old_kinds & new_kinds):
        raise Refusal(
            f"{new.file} has no column in common with the earlier rosters, so everyone might be "
            f"enrolled twice. Give it the column {min(old_kinds)} too."
        )
    return replace(new, rows=rows)
