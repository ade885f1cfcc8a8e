"""From a roster to each student's handouts.

roster.py      reading a class list
register.py    who is in the course, with which instance
answer_key.py  the model's answers for each of them
issued.py      the wordings that have gone out
"""

from collections.abc import Iterator
from pathlib import Path

import nbformat

from .. import files, sheets
from ..reports import pages
from ..sets import checking, copies, model
from ..sets.instances import key
from . import answer_key, issued, register, roster


def hand_out(class_list: Path, out: Path, seed: str = "") -> Iterator[str]:
    """Do the work, and yield what the lecturer should know of it."""
    before = register.begin(out, seed)
    new = roster.read(class_list, {key(student.id) for student in before.students})
    course, sets = register.enrol(before, new), checking.sets()
    for problems in sets.values():
        model.rehearse(problems)
    answers = answer_key.rows(course.students)

    # Everything has been checked, and only now is anything written.
    course.save(out)
    issued.update(out, sets)
    sheets.write(out / "answer-key.csv", sheets.lines(answers))
    if new.skipped:
        yield f"Not taken for students: {', '.join(new.skipped)}."
    listed, owners = {*course.listed}, dict[tuple[int, int], str]()
    for student in course.students:
        if student.id not in listed:
            yield f"{student.id} is not on this roster, but stays in the course."
        if (owner := owners.setdefault((student.N, student.a), student.id)) != student.id:
            yield f"{owner} and {student.id} happen to have the same N and a."
    written = 0
    for name, problems in sets.items():
        files.write(out / "sheets" / f"{name}.html", pages.sheet(problems))
        kept = []
        for student in course.students:
            path = out / "handouts" / student.id / f"{name}.ipynb"
            flat = out / "send" / f"{name}-handouts" / f"{student.id}-{name}.ipynb"
            text = nbformat.v4.writes(copies.blank(problems, student.values)) + "\n"
            if not (path.exists() and flat.exists()):
                files.write(flat, text)
            if not path.exists():
                files.write(path, text)
                written += 1
            elif path.read_bytes() != text.encode():  # it may have gone out, or been worked in
                kept.append(path)
        if kept:
            others = f" So do {len(kept) - 1} more." * (len(kept) > 1)
            yield (
                f"{kept[0]} differs from a new handout, and was kept.{others} "
                f"Delete those, or all of {out / 'handouts'}, to get new ones."
            )
    yield f"Students: {len(course.students)}. New handouts: {written}, in {out / 'handouts'}."
    yield f"{out / 'send'} has them by set, and {out / 'sheets'} has the sets to print."
    yield f"Keep the rest of {out} to yourself: it has the answer key, and marking needs it."
