"""Read a class list, as a lecturer types one or a platform exports it."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from .. import platforms, sheets
from ..files import Refusal
from ..platforms import CANVAS, MOODLE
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
OTHERS = ["section", "integrationid", "rootaccount"]
# The first words of a row that is about the columns or the class, and is no student.
SUMMARY = re.compile(
    r"(?i)((grand |sub|class )?(totals?|average)|sum|summe|gesamt|count|mean|date|"
    r"points( possible)?|manual posting|muted|number of students)\b"
    r"( students| count| \(.*)?[\s\d:.,=]*"
)


@dataclass(frozen=True)
class Row:
    line: int
    id: str
    name: str = ""
    ids: dict[str, str] = field(default_factory=dict)  # each of its identifiers, by kind
    columns: dict[str, str] = field(default_factory=dict)  # those that say who it is, by heading
    # Enrolling gives it a student and an instance, unless it is an anonymous participant.
    student: str = ""
    instance: tuple[int, int] = (0, 0)


@dataclass(frozen=True)
class Roster:
    file: str  # its name
    rows: list[Row]
    platform: str = ""
    maxima: dict[str, float | None] = field(default_factory=dict)  # for each of its headings
    grade: list[str] = field(default_factory=list)  # a worksheet's headings: the grade, its time


def identifiers(columns: dict[str, str], platform: str) -> dict[str, str]:
    """A row's ids by kind, in order of preference. Every platform's e-mail is of one kind."""
    cells = [(sheets.plain(heading), value.removeprefix("#")) for heading, value in columns.items()]
    participant = cells.pop(0)[1] if platform == MOODLE else ""
    found = {}
    for heading, value in sorted(cells, key=lambda cell: [*ID, cell[0]].index(cell[0])):
        if heading == "id" and platform == CANVAS:
            found[CANVAS] = value
        elif heading in EMAIL or (heading not in ID and "@" in value):
            found["email"] = value
        elif heading in ID:
            found[heading] = value
    if number := platforms.PARTICIPANT.fullmatch(participant):
        found[MOODLE] = number[1]
    return {kind: value for kind, value in found.items() if value}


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


def no_student(row: dict[str, str], platform: str) -> str | None:
    """What a row is, if it is plainly not a student."""
    values = [value for value in row.values() if value]
    if row.get("role", "").casefold() in ("instructor", "ta", "teacher", "reader"):
        return "staff"
    name = row.get("student") or f"{row.get('lastname')}, {row.get('firstname')}"
    canvas = platform == CANVAS and not row.get("sisuserid")
    if row.get("username", "").endswith("_previewuser") or (canvas and name == "Student, Test"):
        return "the platform's test student"
    who = [
        value for heading, value in row.items() if value and heading in ID + NAME + GIVEN + FAMILY
    ]
    words = [value for value in who or values if re.search(r"[^\W\d]", value)]
    # Sum is a surname too, but a student called so has an id or another name beside it.
    unnamed = not any(row.get(heading) for heading in ID if row.get(heading) not in words)
    if words and all(map(SUMMARY.fullmatch, words)) and (unnamed or words[0].lower() != "sum"):
        return words[0]
    if not who and platform != MOODLE and (platform or row.keys() & {*EMAIL}):
        return "no name or id"
    return None


def is_header(header: list[str], below: list[str]) -> bool:
    if {*ID} & {*header}:
        return True
    # In a language whose headings we do not know, the values tell.
    addresses = any("@" in cell for cell in below) and not any(map(str.isdigit, "".join(header)))
    full = len(header) == len(below) > 1 and all(header)
    return full and bool(addresses or platforms.worksheet_columns([below]))


def maxima(sheet: sheets.Sheet) -> dict[str, float | None]:
    """The points that the platform has for each column, from its heading or from a row of them."""
    rows = (row for _, row in sheet.rows if {"Points Possible", "Points"} & {*row[:3]})
    found = {}
    for heading, points in zip(sheet.headings, next(rows, [""] * len(sheet.header))):
        stated = platforms.MAXIMUM_IN_HEADING.search(heading)
        found[heading] = platforms.number(stated[1] if stated else points)
    return found


def name_places(sheet: sheets.Sheet) -> list[int]:
    given, whole, family = (
        [sheet.header.index(heading) for heading in kind if heading in sheet.header][:1]
        for kind in (GIVEN, NAME, FAMILY)
    )
    return given + family if given and family else given + whole + family


def read(path: Path) -> tuple[Roster, sheets.Sheet, list[str]]:
    """The roster, the sheet that it came from, and the lines of that which are no students."""
    wanted = "a column of ids. Head it id, student id, student number, username or email"
    sheet = sheets.read(path, is_header, wanted, workbook=True)
    if any("@" in heading for heading in sheet.headings):
        raise Refusal(f"{path} has no header row with {wanted}.")
    if twice := [h for h, count in Counter(sheet.header).items() if count > 1 and h in ID]:
        raise Refusal(f"{path} has two columns headed {twice[0]}. Rename one.")
    platform, names = platforms.of_roster(sheet.header), name_places(sheet)
    points, grade = maxima(sheet), []
    kept = {at for at, heading in enumerate(sheet.header) if heading in ID + OTHERS}
    kept |= {at for at, column in enumerate(zip(*(row for _, row in sheet.rows))) if mail(column)}
    if places := platforms.worksheet_columns([row for _, row in sheet.rows]):
        platform, grade = MOODLE, [sheet.headings[at] for at in places]
        points = {grade[0]: platforms.number(sheet.rows[0][1][places[0] + 1])}
        # The name follows the participant. Under anonymous marking only a status stands there.
        names, kept = [1] if places[0] > 2 else [], {0, *(at for at in kept if at < places[0])}
    elif {"identifier", "lastmodifiedgrade"} <= {*sheet.header}:
        raise Refusal(f"{path} has no column Maximum grade. Have Moodle grade it in points.")

    rows, skipped, seen = [], [], dict[str, str]()
    for line, values in sheet.rows:
        where = f"{path}, line {line}"
        if what := no_student(dict(zip(sheet.header, values)), platform):
            skipped.append(f"line {line} ({what})")
            continue
        columns = {sheet.headings[at]: values[at] for at in sorted({*kept, *names})}
        ids = identifiers(columns, platform)
        if not (id := next(iter(ids.values()), "")):
            raise Refusal(f"{where} has no id. Give it one, or delete the row.")
        check_id(id, where)
        if key(id) in seen:
            raise Refusal(
                f"{where}: the id {id} repeats {seen[key(id)]}. "
                "Ids must differ by more than capitals and leading zeros."
            )
        seen[key(id)] = f"{id} on line {line}"
        rows.append(Row(line, id, " ".join(values[at] for at in names).strip(), ids, columns))
    if not rows:
        raise Refusal(f"{path} has a header, but no students.")
    return Roster(path.name, rows, platform, points, grade), sheet, skipped


def mail(column: tuple[str, ...]) -> bool:
    return all(re.fullmatch(r"\S+@\S+", value) for value in column)
