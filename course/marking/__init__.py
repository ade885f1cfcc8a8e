"""Mark the returned notebooks.

assemble.py  a student's cells with our checks
derived.py   what a student computed from an answer
kernel.py    running those, after prelude.py
running.py   doing so for a class, and for a chain of questions
by_hand.py   the lecturer's marks and adjustments
scores.py    each student's marks from all that
"""

from collections.abc import Iterator
from pathlib import Path

from .. import collecting
from ..collecting.reading import Handout
from ..handouts import issued, register
from ..reports import pages, tables
from ..sets import checking, model
from . import by_hand, running, scores
from .assemble import Submission


def mark(returned: Path, out: Path) -> Iterator[str]:
    """Do the work, and yield what the lecturer should know of it."""
    course, sets = register.load(out), checking.sets()
    by_hand.read(out, course.students, sets)  # refuse a slip now, and not after the long wait
    for problems in sets.values():
        model.rehearse(problems)
    wordings = issued.update(out, sets)
    handouts = {name: Handout(problems, wordings[name]) for name, problems in sets.items()}
    verdicts, said = collecting.collect(returned, out, course.students, handouts)
    yield from said

    students = {student.id: student for student in course.students}
    submissions = {
        (id, name): Submission(handouts[name], students[id].values, verdict.file.cells)
        for (id, name), verdict in verdicts.items()
        if verdict.file
    }
    results = running.run_all(out, submissions)
    entries = by_hand.read(out, course.students, sets)  # afresh: it may have been edited meanwhile
    papers = [
        scores.paper(
            students[id],
            sets[name],
            verdicts[id, name],
            submissions.get((id, name)),
            results.get((id, name), {}),
            entries,
        )
        for name in sets
        for id in students
        if (id, name) in verdicts
    ]
    unread = [
        (p.student, s.question)
        for p in papers
        if not p.verdict.hold
        for s in p.scores
        if s.automatic is None
    ]
    by_hand.extend(out, entries, unread)
    pages.write(out, papers)
    yield from tables.write(out, course, papers)

    for paper in papers:
        if paper.notes or paper.status == "missing":
            yield " ".join(
                [f"{paper.student.id}, {paper.problems.name}: {paper.status}.", *paper.notes]
            )
    yield f"The marks are in {out / 'marks.csv'}, and the feedback is in {out / 'send'}."
    if held := sum(bool(paper.verdict.hold) for paper in papers):
        yield f"Submissions without a total until you settle the lines above: {held}."
    if waiting := sum(s.mark is None for p in papers if not p.verdict.hold for s in p.scores):
        yield (
            f"Answers waiting for your mark: {waiting}. Read them in {out / 'to-mark'}, fill in "
            f"{out / by_hand.FILE}, and run this again."
        )
