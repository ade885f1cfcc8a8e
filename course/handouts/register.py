"""course.json has the seed, and everyone who was ever given a handout. roster.json has what the
rosters said of them, by which their files are matched and their marks go back.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from .. import files
from ..files import Refusal
from ..sets import instances
from ..sets.instances import key
from ..sheets import plain
from . import roster

FILE, COLUMNS = "course.json", "roster.json"
DEFAULT_SEED = "shor"


@dataclass(frozen=True)
class Student:
    id: str
    name: str
    N: int
    a: int
    columns: dict[str, str] = field(default_factory=dict, compare=False)

    @cached_property
    def values(self) -> dict[str, Any]:
        return instances.values(self.id, self.N, self.a)


def identifiers(columns: dict[str, str]) -> list[tuple[str, str]]:
    """The heading and key of each of a student's ids. Every platform's e-mail is the same one."""
    found = [(plain(heading), value) for heading, value in columns.items()]
    return [
        ("email" if heading in roster.EMAIL else heading, key(roster.bare(heading, value)))
        for heading, value in found
        if heading in roster.ID and roster.bare(heading, value)
    ]


@dataclass
class Register:
    seed: str
    students: list[Student] = field(default_factory=list)
    # Of the latest roster: its platform, its headings and the ids on it.
    platform: str = ""
    headings: list[str] = field(default_factory=list)
    listed: list[str] = field(default_factory=list)

    def save(self, out: Path) -> None:
        entries = [{"id": s.id, "name": s.name, "N": s.N, "a": s.a} for s in self.students]
        files.save(out / FILE, {"seed": self.seed, "students": entries})
        columns = {student.id: student.columns for student in self.students}
        latest = {"platform": self.platform, "headings": self.headings, "listed": self.listed}
        files.save(out / COLUMNS, latest | {"columns": columns})


def load(out: Path) -> Register:
    path = out / FILE
    if not path.exists():
        raise Refusal(f"There is no {path}. Set OUT to the folder that `make handouts` wrote.")
    data, more = files.load(path), files.load(out / COLUMNS) if (out / COLUMNS).exists() else {}
    try:
        columns = more.get("columns", {})
        students = [Student(**one, columns=columns.get(one["id"], {})) for one in data["students"]]
        for student in students:
            roster.check_id(student.id, str(path))
            if not instances.suitable(student.N, student.a):
                raise ValueError
        listed = more.get("listed", [student.id for student in students])
        return Register(
            data["seed"], students, more.get("platform", ""), more.get("headings", []), listed
        )
    except (KeyError, TypeError, ValueError):
        raise Refusal(f"{path} is damaged. Restore it, or move it away.") from None


def begin(out: Path, seed: str) -> Register:
    """The course in a folder, which may be a new one."""
    found = load(out) if (out / FILE).exists() else Register(seed or DEFAULT_SEED)
    if seed and seed != found.seed:
        raise Refusal(
            f"The handouts in {out} have the seed {found.seed!r}, not {seed!r}. "
            "Leave SEED out, or give another OUT for a new course."
        )
    return found


def enrol(before: Register, new: roster.Roster) -> Register:
    """Add the new students and update the others. Nobody is removed, and no instance changes."""
    students = {key(student.id): student for student in before.students}
    # An id that a roster has gained since, such as a student number, makes nobody a new student.
    aliases: dict[tuple[str, str], list[Student]] = {}
    for student in before.students:
        for alias in identifiers(student.columns):
            aliases.setdefault(alias, []).append(student)
    taken, listed = {key(row.id) for row in new.rows}, []
    for row in new.rows:
        others = (aliases.get(alias, []) for alias in identifiers(row.columns))
        same = next((s[0] for s in others if len(s) == 1 and key(s[0].id) not in taken), None)
        student = (
            students.get(key(row.id))
            or same
            or Student(row.id, "", *instances.choose(before.seed, row.id))
        )
        taken.add(key(student.id))
        columns = student.columns | row.columns
        students[key(student.id)] = replace(student, name=row.name or student.name, columns=columns)
        listed.append(student.id)
    return Register(before.seed, [*students.values()], new.platform, new.headings, listed)
