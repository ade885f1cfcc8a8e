"""Join what the checks found with the marks given by hand, question by question."""

import re
from dataclasses import dataclass, field

from ..collecting.verdicts import Verdict
from ..handouts.register import Student
from ..sets.checking import ADJUSTMENT
from ..sets.source import Question, Set
from . import kernel
from .assemble import Submission
from .by_hand import Entries, Entry
from .kernel import Result


@dataclass(frozen=True)
class Work:
    """One of a student's cells, and what it showed."""

    source: str
    is_code: bool
    pictures: list[list[str]]
    text: str
    fault: str


@dataclass
class Score:
    question: Question
    by_hand: Entry
    automatic: float | None = 0  # None for an answer that a person has to read
    work: list[Work] = field(default_factory=list)
    elsewhere: list[Work] = field(default_factory=list)  # what else might be the answer
    hint: str = ""  # of a check that failed
    followed: bool = False  # whether it passed only once an earlier slip was put right

    @property
    def mark(self) -> float | None:
        return self.automatic if self.by_hand.mark is None else self.by_hand.mark


@dataclass
class Paper:
    """One student's marks for one set."""

    student: Student
    problems: Set
    verdict: Verdict
    scores: list[Score]
    adjustments: list[Entry]
    notes: list[str]  # for the lecturer alone

    @property
    def out_of(self) -> float:
        return sum(score.question.points for score in self.scores)

    @property
    def automatic(self) -> float:
        return sum(score.mark or 0 for score in self.scores if score.by_hand.mark is None)

    @property
    def so_far(self) -> float:
        marks = [score.mark or 0 for score in self.scores] + [e.mark or 0 for e in self.adjustments]
        return min(max(sum(marks), 0), self.out_of)

    @property
    def status(self) -> str:
        if self.verdict.hold or not self.verdict.file:
            return self.verdict.hold or "missing"
        return "to mark by hand" if any(score.mark is None for score in self.scores) else "marked"

    @property
    def total(self) -> float | None:
        return self.so_far if self.status in ("marked", "missing") else None


def sentence(error: list[str] | None, *, check: bool) -> str:
    """An error in words that a student can use."""
    name, message = error or ("", "")
    message = re.sub(r" \(\S+, (line \d+)\)$", r", in \1", message)
    undefined = re.match(r"name '(\w+)' is not defined", message)
    if name == "AssertionError" and check:
        return message or "This is not the right answer."
    if name == "NameError" and undefined:
        return f"{undefined[1]} was not defined."
    sentences = {
        "": "",
        "NotImplementedError": "No answer was written.",
        kernel.OVERRAN: "This ran out of time.",
        kernel.STOPPED: "This stopped Python, or could not be interrupted.",
    }
    return sentences.get(name, f"The code stopped with {name}: {message.rstrip('.')}.")


def work(submission: Submission, results: dict[str, Result], at: int) -> Work:
    cell, found = submission.cells[at], results.get(submission.ids[at], kernel.result())
    fault = sentence(found["error"], check=False)
    return Work(
        cell["source"],
        cell["type"] == "code",
        cell["pictures"] + found["pictures"],
        found["text"],
        fault,
    )


def missed_packages(results: dict[str, Result]) -> list[str]:
    """The packages that the student used, and that are not installed here."""
    errors = " ".join(str(found["error"]) for found in results.values())
    lacking = [pair for found in results.values() for pair in found["lacking"]]
    used = {package for package, name in lacking if f"name '{name}' is" in errors or name == "*"}
    return sorted(used | {*re.findall(r"No module named '([\w.]+)'", errors)})


def paper(
    student: Student,
    problems: Set,
    verdict: Verdict,
    submission: Submission | None,
    results: dict[str, Result],
    entries: Entries,
) -> Paper:
    notes, packages = [*verdict.notes], missed_packages(results)
    scores = [Score(q, entries.get((student.id, q.id), [Entry()])[0]) for q in problems.questions]
    adjustments = entries.get((student.id, f"{problems.name}-{ADJUSTMENT}"), [])
    notes += [f"Adjusted by {entry.mark:+g}: {entry.comment}" for entry in adjustments]
    if not submission:
        if any(score.by_hand.mark is not None for score in scores):
            notes.append("There is no notebook, but there are marks by hand.")
        return Paper(student, problems, verdict, scores, adjustments, notes)

    for score in scores:
        question, region = score.question, submission.region(score.question)
        score.work = [work(submission, results, at) for at in region]
        if question.automatic:
            found = results[question.id]
            score.hint, score.followed = sentence(found["error"], check=True), "followed" in found
            score.automatic = question.points if not score.hint else None if packages else 0
        else:
            others = (at for at in submission.elsewhere(question) if at not in region)
            score.elsewhere = [work(submission, results, at) for at in others]
            # Only a question that is plainly untouched gets its 0 unread.
            unread = score.work or score.elsewhere or question.id not in submission.labels
            score.automatic = None if unread else 0
        if not score.automatic and (lacking := submission.lacks(question)):
            score.automatic, score.hint = None, ""
            notes.append(
                f"The set was changed after handing out, and this handout lacks "
                f"{', '.join(lacking)}. Undo the change, or mark {question.id} by hand."
            )
    notes += submission.notes()
    if packages:
        notes.append(
            f"It uses {', '.join(packages)[:100]}, which is not installed here. If that is a "
            "package, install it and mark again. If it is the student's own file, paste its code "
            "over the import and mark again. Or mark by hand the questions that failed."
        )
    if any("withheld in marking" in str(found["error"]) for found in results.values()):
        notes.append("It calls shorlib.")
    if any(map(kernel.unfinished, results.values())):
        notes.append("A cell ran out of time, or stopped the kernel.")
    return Paper(student, problems, verdict, scores, adjustments, notes)
