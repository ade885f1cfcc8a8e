"""records/ID/SET.json: every file received from a student for a set, and the last run's results.

Files that are nobody's, or of no known set, are in records/unplaced.json.
"""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from .. import files, platforms
from . import reading
from .reading import Cells

FORMAT = 2
UNPLACED = "records/unplaced.json"


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]


@dataclass
class File:
    path: str
    set: str  # empty if it could not be told
    cells: Cells = field(default_factory=list)
    fault: str = ""  # why it cannot be read
    named: list[str] = field(default_factory=list)  # the students whom its path may mean
    account: str = ""  # its sender, as a platform knows them
    origin: str = ""  # the folder or archive that it came in
    arrival: int = 0  # counts the deliveries that brought anything new
    time: float = 0
    timed: bool = False  # whether that time is the platform's, and not just the file's
    again: float = 0  # the latest time that it had when it was seen again
    late: bool = False
    remarks: list[str] = field(default_factory=list)

    @cached_property
    def content(self) -> str:
        return digest(self.fault, [(cell["source"], cell["pictures"]) for cell in self.cells])

    @cached_property
    def code(self) -> str:
        """Its name in whose.csv. The letter keeps a spreadsheet from taking it for a number."""
        return f"f{digest(self.path, self.content)[:9]}"

    @cached_property
    def serial(self) -> int:
        """Its place among a platform's uploads, if its name has one."""
        senders = filter(None, map(platforms.sender, self.path.split("/")))
        return next((sender.serial for sender in senders), 0)

    @cached_property
    def stamp(self) -> str:
        return reading.stamp(self.cells)


@dataclass
class Record:
    files: list[File] = field(default_factory=list)
    program: str = ""  # a hash of what was run, if running it again would give the same
    results: dict[str, dict[str, Any]] = field(default_factory=dict)


def path(out: Path, student: str, name: str) -> Path:
    return out / "records" / student / f"{name}.json" if student and name else out / UNPLACED


def load(file: Path) -> Record:
    if not file.exists():
        return Record()
    data = files.load(file, FORMAT)
    try:
        if data["format"] == 1:
            return from_format_1(file, data)
        return Record([File(**one) for one in data["files"]], data["program"], data["results"])
    except (KeyError, TypeError):
        raise files.Refusal(f"{file} is damaged. Restore it, or move it away.") from None


def from_format_1(file: Path, data: dict[str, Any]) -> Record:
    """Format 1 kept one submission's cells and notes, and not where or when it was found."""
    student, name, notes = file.parent.name, file.stem, data["notes"]
    one = File(f"{student}/{name}.ipynb", name, data["cells"], named=[student])
    one.time = file.stat().st_mtime if one.cells else 0
    if one.cells:
        one.remarks = [note for note in notes if not note.startswith("This is the handout of")]
    else:
        one.fault = " ".join(notes).rpartition("cannot be read: ")[2].rstrip(".")
    return Record([one])


def save(file: Path, record: Record) -> None:
    if record.files:
        files.save(file, {"format": FORMAT} | asdict(record))
    else:
        file.unlink(missing_ok=True)


def load_all(out: Path) -> dict[Path, Record]:
    found = [*sorted(out.glob("records/*/set*.json")), out / UNPLACED]
    return {file: load(file) for file in found}
