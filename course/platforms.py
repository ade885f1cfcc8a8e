"""What we know of each learning platform: its roster, its names for files, and its import.

book/marking.md says where each layout comes from, and which could not be confirmed.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

CANVAS, MOODLE, BLACKBOARD, BRIGHTSPACE = "Canvas", "Moodle", "Blackboard", "Brightspace"
GRADESCOPE, METADATA = "Gradescope", "submission_metadata.yml"

# What a platform adds to an assignment's name in the heading of its column.
HEADING_ENDS = {
    CANVAS: r" \(\d+\)",
    BLACKBOARD: r" \[.*\] *\|\d+",
    BRIGHTSPACE: r" Points Grade( <.*>)?",
}
MAXIMUM_IN_HEADING = re.compile(r"(?:Total Pts: (?:up to )?|MaxPoints:)([\d.,]+)")
# What Moodle, Blackboard, Brightspace and Canvas may put before a file's own name.
PREFIX = re.compile(
    r"^(.*?_assignsubmission_file_|.*?_attempt_[\d-]+_|.*? [AP]M - |\w*?(_\d+|anon_\w{5})_\d+_)"
)
PARTICIPANT = re.compile(r"\D+(\d+)")  # Moodle's word for one, in any language, and the number


def of_roster(header: list[str]) -> str:
    """The platform whose import takes this layout back. A Moodle worksheet is told by its rows."""
    canvas = header[:2] == ["student", "id"] or header[:3] == ["lastname", "firstname", "id"]
    if canvas and "section" in header:
        return CANVAS
    if {"username", "lastaccess", "availability"} <= {*header}:
        return BLACKBOARD
    return BRIGHTSPACE if "endoflineindicator" in header else ""


def number(text: str) -> float | None:
    """A platform's maximum, whose last point or comma is the decimal one."""
    found = re.fullmatch(r"([\d.,]*?\d)(?:[.,](\d+))?", text)
    return float(f"{re.sub('[.,]', '', found[1])}.{found[2] or 0}") if found else None


def worksheet_columns(rows: list[list[str]]) -> tuple[int, int] | None:
    """The places of Grade and of its last change, if these are the rows of a Moodle worksheet.

    Its headings are in the user's language, but its order is fixed: the participant, …, the grade,
    its maximum, …, and the time of the grade, after which come only comments.
    """
    if not rows or not all(PARTICIPANT.fullmatch(row[0]) for row in rows):
        return None
    columns = [{*column} for column in zip(*rows)]
    time = re.compile(r"-|(?=.*\d{4}).{0,50}\d[:.]\d\d.{0,10}")
    times = [at for at, values in enumerate(columns) if all(map(time.fullmatch, values))]
    same = [at for at, values in enumerate(columns) if len(values) == 1 and number(min(values))]
    maxima = [at for at in same if at > 2 and len([t for t in times if t > at + 1]) >= 2]
    return (maxima[-1] - 1, times[-1]) if maxima else None


@dataclass(frozen=True)
class Sender:
    """What a platform says of a file. The keys and the name are looked up in the roster."""

    platform: str = ""
    account: str = ""  # the same for all of one person's files, as the platform spells it
    keys: tuple[tuple[str, str], ...] = ()  # the kind of id, or "" for any, and its value
    name: str = ""  # empty under anonymous marking
    rank: float | None = None  # a time or a serial number, which is higher for a later upload
    late: bool = False


def moment(text: str, layout: str) -> float | None:
    with suppress(ValueError, OverflowError, OSError):
        return datetime.strptime(text, layout).timestamp()
    return None


def sender(part: str) -> Sender | None:
    """Who sent a file, if this part of its path is in a platform's own form."""
    if m := re.match(r"(.+)_(\d+)_assignsubmission_", part):
        name = m[1] if " " in m[1] else ""  # a single word is Moodle's for a participant
        return Sender(MOODLE, m[2], ((MOODLE, m[2]),), name)
    if m := re.match(r"(.+?)_attempt_(\d{4}(?:-\d\d){5})", part):
        # Both the assignment's title and a username may hold an underscore. The longest first.
        words = m[1].split("_")
        keys = tuple(("", "_".join(words[i:])) for i in range(1, len(words)))
        return Sender(BLACKBOARD, m[1], keys, rank=moment(m[2], "%Y-%m-%d-%H-%M-%S"))
    if m := re.match(r"(\d+)-\d+ - (.+?) - (.*?\d{4}.*?)(?: - |$)", part):
        when = re.fullmatch(r"(\w{3})\w*\.? (\d+, \d{4}) (\d\d?)[:_]?(\d\d) ([AP]M)", m[3])
        text = "{} {} {}:{} {}".format(*when.groups()) if when else ""
        return Sender(BRIGHTSPACE, m[1], name=m[2], rank=moment(text, "%b %d, %Y %I:%M %p"))
    if m := re.match(r"((?i:LATE)_)?(anon_[a-zA-Z0-9]{5})_(\d{1,15})_.", part):
        return Sender(CANVAS, m[2], rank=int(m[3]), late=bool(m[1]))
    if m := re.match(r"(\w*?[^\W\d]\d*?)_((?i:LATE)_)?(\d+)_(\d{1,15})_.", part):
        return Sender(CANVAS, f"{m[1]}_{m[3]}", ((CANVAS, m[3]),), m[1], int(m[4]), bool(m[2]))
    return None


def gradescope(metadata: bytes) -> dict[str, list[Sender]]:
    """The senders of each folder that Gradescope's metadata describes."""
    import yaml

    try:
        # Every value as text, so that an id keeps its zeros. A stray line of dots would end it.
        text = re.sub(rb"(?m)^\.\.\.\s*$", b"", metadata)
        found = yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        return {
            folder: [
                Sender(
                    GRADESCOPE,
                    str(person.get(":email") or person.get(":name")),
                    tuple(("", str(person[key])) for key in (":sid", ":email") if person.get(key)),
                    str(person.get(":name", "")),
                    moment(entry.get(":created_at", "")[:19] + "Z", "%Y-%m-%d %H:%M:%S%z"),
                )
                for person in entry[":submitters"]
            ]
            for folder, entry in found.items()
        }
    except (yaml.YAMLError, KeyError, TypeError, AttributeError, RecursionError):
        raise ValueError("it is damaged, or is not Gradescope's") from None


def set_named(text: str) -> str:
    """The last set that a path names, such as set1."""
    numbers = re.findall(r"(?i)set[ _-]?(\d{1,4})", text)
    return f"set{int(numbers[-1])}" if numbers else ""
