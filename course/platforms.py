"""What we know of each learning platform: its roster, its names for files, and its import.

book/teaching.md says where each layout comes from, and which could not be confirmed.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime

from .sheets import plain


@dataclass(frozen=True)
class Platform:
    name: str
    marks: set[str]  # the headings that tell its roster, as sheets.plain spells them
    # How its import wants the gradebook.
    column: str = "{title}"  # the heading of a set's totals
    known_column: str = r"{title}"  # that heading in a roster, with what the platform adds to it
    keep: Callable[[str], bool] = lambda heading: True  # which identifying columns
    last: dict[str, str] = field(default_factory=dict)  # further columns, with their value
    bom: bool = True  # whether a byte-order mark is known to do no harm


CANVAS = Platform(
    "Canvas", {"id", "section", "sisloginid"}, known_column=r"{title} \(\d+\)", bom=False
)
BLACKBOARD = Platform(
    "Blackboard",
    {"username", "lastaccess", "availability"},
    known_column=r"{title} \[.*\] *\|\d+",
)
BRIGHTSPACE = Platform(
    "Brightspace",
    {"endoflineindicator"},
    column="{title} Points Grade",
    known_column=r"{title} Points Grade( <.*>)?",
    keep=lambda heading: plain(heading) in ("orgdefinedid", "username"),
    last={"End-of-Line Indicator": "#"},
    bom=False,
)
WORKSHEET = Platform("Moodle worksheet", {"identifier", "grade", "lastmodifiedgrade"})
# Moodle's gradebook takes any headings, and we found no import in Gradescope or Classroom.
OTHER = Platform("", set())
ALL = {p.name: p for p in (CANVAS, BLACKBOARD, BRIGHTSPACE, WORKSHEET, OTHER)}


def of_roster(header: list[str]) -> Platform:
    if header[:2] == ["student", "id"] and "section" in header:  # which may have no SIS column
        return CANVAS
    return next(platform for platform in ALL.values() if platform.marks <= {*header})


@dataclass(frozen=True)
class Sender:
    """What a platform says of a file. The keys and the name are looked up in the roster."""

    account: str  # the same for all of one person's files
    keys: tuple[tuple[str, str], ...] = ()  # the roster's heading, or "" for any, and the value
    name: str = ""
    time: float | None = None
    late: bool = False
    certain: bool = True  # that a platform made the name
    serial: int = 0  # grows with each upload


def moment(text: str, layout: str) -> float | None:
    with suppress(ValueError):
        return datetime.strptime(text, layout).timestamp()
    return None


def sender(part: str) -> Sender | None:
    """Who sent a file, if this part of its path is in a platform's own form."""
    if m := re.match(r"(.+)_(\d+)_assignsubmission_", part):  # Moodle
        return Sender(m[2], (("identifier", m[2]),), m[1])
    if m := re.match(r"(.+?)_attempt_(\d{4}(?:-\d\d){5})", part):  # Blackboard
        # Both the assignment's title and a username may hold an underscore. The longest first.
        words = m[1].split("_")
        keys = tuple(("", "_".join(words[i:])) for i in range(1, len(words)))
        return Sender(m[1], keys, time=moment(m[2], "%Y-%m-%d-%H-%M-%S"))
    if m := re.match(r"(\d+)-\d+ - (.+?) - (.*?\d{4}.*?)(?: - |$)", part):  # Brightspace
        when = re.fullmatch(r"(\w{3})\w*\.? (\d+, \d{4}) (\d\d?)[:_]?(\d\d) ([AP]M)", m[3])
        time = when and moment("{} {} {}:{} {}".format(*when.groups()), "%b %d, %Y %I:%M %p")
        return Sender(m[1], name=m[2], time=time or None)
    if m := re.match(r"(\w*?[^\W\d]\d*?)_((?i:LATE)_)?(\d+)_(\d{1,30})_.", part):  # Canvas
        return Sender(m[3], (("id", m[3]),), m[1], late=bool(m[2]), certain=False, serial=int(m[4]))
    return None


def gradescope(metadata: bytes) -> dict[str, list[Sender]]:
    """The senders of each folder that a submission_metadata.yml describes."""
    import yaml

    try:
        # Every value as text, so that an id keeps its zeros. A stray line of dots would end it.
        text = re.sub(rb"(?m)^\.\.\.\s*$", b"", metadata)
        found = yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        return {
            folder: [
                Sender(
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
