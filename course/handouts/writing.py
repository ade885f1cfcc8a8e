"""Write each student's handouts, and leave alone any that may have gone out."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import nbformat

from .. import files
from ..sets import copies
from ..sets.source import Set
from .register import Student


def write(
    by_student: Path, by_set: Path, students: list[Student], sets: Iterable[Set]
) -> Iterator[str]:
    written, kept = 0, []
    for problems in sets:
        name = problems.name
        for student in students:
            path = by_student / student.id / f"{name}.ipynb"
            flat = by_set / f"{name}-handouts" / f"{student.id}-{name}.ipynb"
            text = nbformat.v4.writes(copies.blank(problems, student.values)) + "\n"
            if not (path.exists() and flat.exists()):
                files.write(flat, text)
            if not path.exists():
                files.write(path, text)
                written += 1
            elif path.read_bytes() != text.encode():
                kept.append(path)
    if kept:
        yield (
            f"{kept[0]} differs from a new handout, and was kept. Such handouts: {len(kept)}. "
            f"Delete those, or all of {by_student}, to get new ones. The sheets are new."
        )
    yield f"Students: {len(students)}. New handouts: {written}, in {by_set}."
