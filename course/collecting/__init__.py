"""Whose file is this, and which of a student's files counts?

archives.py  walking folders and zip files
reading.py   a notebook's cells, its stamp and its set
owners.py    whom a path names
delivery.py  what one folder adds to the earlier ones
verdicts.py  the file to mark, or why there is none yet
whose.py     the lecturer's rulings
records.py   keeping it all
"""

from collections import defaultdict
from pathlib import Path

from ..files import Refusal
from ..handouts.register import Student
from . import delivery, records, whose
from .owners import Directory
from .reading import Handout
from .verdicts import Judge, Verdict


def collect(
    top: Path, out: Path, students: list[Student], handouts: dict[str, Handout]
) -> tuple[dict[tuple[str, str], Verdict], list[str]]:
    """Take in a delivery. Returns the verdicts by student and set, and what else to say."""
    if out.resolve().is_relative_to(top.resolve()):
        raise Refusal(f"{top} holds the course's own files. Give the submissions a folder.")
    directory = Directory(students)
    rulings, stored = whose.read(out, directory), records.load_all(out)
    judge = Judge(directory, handouts, rulings)
    old = [file for record in stored.values() for file in record.files]
    new, ignored = delivery.read(top, directory, handouts)
    before, loose = judge.verdicts(old)
    doubtful = {file.code for verdict in (*before.values(), loose) for file in verdict.doubtful}
    files = delivery.merge(old, new, str(top.resolve()), doubtful)
    if not old and not files:
        raise Refusal(f"{top} has no notebook in it.")

    groups = defaultdict(list)
    for file in files:
        groups[records.path(out, judge.owner(file), file.set)].append(file)
    # The new homes first, so that an interruption leaves a file twice and never not at all.
    for path in [*groups, *stored.keys() - groups.keys()]:
        record = stored.get(path, records.Record())
        if record.files != groups[path]:
            records.save(path, records.Record(groups[path], record.program, record.results))

    found, loose = judge.verdicts(files)
    asked = [f for verdict in (*found.values(), loose) for f in verdict.doubtful + verdict.optional]
    whose.extend(out, rulings, asked)
    return found, [f"Files that are no notebooks, and were ignored: {ignored}."] * bool(
        ignored
    ) + loose.notes
