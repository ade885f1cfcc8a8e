"""Read a class list, as a lecturer types one or a platform exports it."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from .. import platforms, sheets
from ..files import Refusal
from ..sets.instances import key

# Headings, as sheets.plain spells them. The ids are in order of preference.
EMAIL = ["email", "emailaddress", "mail", "emailadresse", "adressedecourriel", "courriel"]
ID = [
    *("studentid", "studentnumber", "studentno", "studentnr", "idnumber", "sisuserid", "id"),
    *("matriculationnumber", "matrikelnummer", "matricule", "matricola", "sciper"),
    *("userid", "username", "login", "orgdefinedid", "sid", "sisloginid", *EMAIL, "identifier"),
]
NAME = ["name", "fullname", "studentname", "student", "nom", "nome", "nombre", "nomcomplet"]
GIVEN = ["firstname", "givenname", "forename", "vorname", "prenom"]
FAMILY = ["lastname", "familyname", "surname", "nachname", "cognome", "nomdefamille"]
# Kept only because an import wants them back.
OTHERS = ["section", "integrationid", "rootaccount", "lastmodifiedgrade"]
# The first words of a row that is about the columns or the class, and is no student.
SUMMARY = re.compile(
    r"(?i)((grand |sub|class )?(totals?|average)|sum|summe|gesamt|count|mean|date|"
    r"points( possible)?|manual posting|muted|number of students)\b"
    r"( students| count| \(.*)?[\s\d:.,=]*"
)


@dataclass(frozen=True)
class Row:
    id: str
    name: str
    columns: dict[str, str] = field(default_factory=dict)  # the identifying ones, by heading


@dataclass(frozen=True)
class Roster:
    rows: list[Row]
    platform: str = ""
    headings: list[str] = field(default_factory=list)  # of all its columns
    skipped: list[str] = field(default_factory=list)


def bare(heading: str, value: str) -> str:
    """An identifier without Brightspace's # or Moodle's word for a participant."""
    return re.sub(r"^\D+ (?=\d+$)" if heading == "identifier" else "^#", "", value)


def check_id(student: str, where: str) -> None:
    if re.fullmatch(r"\d[.,]\d+E\+?\d+|\d+[.,]0+", student, re.IGNORECASE):
        raise Refusal(
            f"{where}: a spreadsheet has rewritten the id {student!r} as a number. "
            "Format the column as text, and export it again."
        )
    if not re.fullmatch(r"[^\W_][\w.@+'-]{0,99}(?<!\.)", student):
        raise Refusal(
            f"{where}: the id {student!r} cannot name a folder. An id has up to 100 letters, "
            "digits and signs . _ - @ + ', starts with a letter or digit, and ends in no dot."
        )


def no_student(row: dict[str, str], platform: platforms.Platform) -> str | None:
    """What a row is, if it is plainly not a student."""
    values = [value for value in row.values() if value]
    if row.get("role", "").casefold() in ("instructor", "ta", "teacher", "reader"):
        return "staff"
    canvas = platform is platforms.CANVAS and not row.get("sisuserid")
    if row.get("username", "").endswith("_previewuser") or (canvas and "Student, Test" in values):
        return "the platform's test student"
    who = [
        value for heading, value in row.items() if value and heading in ID + NAME + GIVEN + FAMILY
    ]
    words = [value for value in who or values if re.search(r"[^\W\d]", value)]
    # Sum is a surname too, but a student called so has an id or another name beside it.
    unnamed = not any(row.get(heading) for heading in ID if row.get(heading) not in words)
    if words and all(map(SUMMARY.fullmatch, words)) and (unnamed or words[0].lower() != "sum"):
        return words[0]
    if not who and (platform is not platforms.OTHER or row.keys() & {*EMAIL}):
        return "no name or id"
    return None


def read(path: Path, known: Collection[str] = ()) -> Roster:
    """The students. `known` has the keys of the ids that the course has, whose column is kept."""
    wanted = "a column of ids. Head it id, student id, student number, username or email"
    sheet = sheets.read(path, lambda header: bool({*ID} & {*header}), wanted, workbook=True)
    platform, rows, skipped = platforms.of_roster(sheet.header), [], []
    for line, values in sheet.rows:
        row = dict(reversed([*zip(sheet.header, values)]))
        if what := no_student({heading: row[heading] for heading in sheet.header}, platform):
            skipped.append(f"line {line} ({what})")
        else:
            rows.append((line, row))
    if not rows:
        raise Refusal(f"{path} has a header, but no students.")

    def among(headings: list[str]) -> list[str]:
        return [heading for heading in headings if heading in sheet.header]

    ids = sorted(
        among(ID), key=lambda h: -sum(key(bare(h, row[h])) in known for _, row in rows if row[h])
    )
    if sheet.header.count(ids[0]) > 1:
        raise Refusal(f"{path} has two columns headed {ids[0]}. Rename one.")
    given, family = among(GIVEN)[:1], among(FAMILY)[:1]
    names = given + family if given and family else given + among(NAME)[:1] + family
    identifying = {*ID, *NAME, *GIVEN, *FAMILY, *OTHERS}
    kept = {text: h for text, h in zip(sheet.headings, sheet.header) if h in identifying}

    students, seen = [], dict[str, str]()
    for line, row in rows:
        where = f"{path}, line {line}"
        if not (student := next((bare(h, row[h]) for h in ids if bare(h, row[h])), "")):
            raise Refusal(f"{where} has no id. Give it one, or delete the row.")
        check_id(student, where)
        if key(student) in seen:
            raise Refusal(
                f"{where}: the id {student} repeats {seen[key(student)]}. "
                "Ids must differ by more than capitals and leading zeros."
            )
        seen[key(student)] = f"{student} on line {line}"
        name = " ".join(filter(None, (row[heading] for heading in names)))
        students.append(Row(student, name, {text: row[h] for text, h in kept.items()}))
    return Roster(students, platform.name, sheet.headings, skipped)
