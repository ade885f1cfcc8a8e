"""Whether a student's set is marked, held or missing. Nothing else gives or withholds a total."""

from dataclasses import dataclass, field
from functools import cached_property

from ..collecting.choosing import Choice
from ..handouts.register import Student
from ..sets.source import Set
from .by_hand import FILE, TOTAL, Entry, Given, Marks
from .scores import Score, Scorer

MARKED, MISSING = "marked", "missing"
TO_MARK, NOT_RUN = "to mark by hand", "cannot be run"  # held, as with each of Choice's statuses


def decide(choice: Choice, scores: list[Score], total: Given) -> tuple[str, str]:
    """The status, and for held work what the lecturer is to do."""
    if total.entry.mark is not None:  # a total by hand, for just the files that there now are
        return MARKED, ""
    if choice.hold:  # no one file is certainly this student's latest work on this handout
        return choice.hold, choice.notes[0]
    if not choice.notebook and all(score.mark is None for score in scores):
        return MISSING, ""
    if any(total.others):
        return TO_MARK, f"The total by hand was for other work. Clear it, or fill in {total.row}."
    waiting = [score for score in scores if score.mark is None]
    if stuck := [score for score in waiting if score.obstacle]:
        return NOT_RUN, f"{stuck[0].obstacle}, or else mark {rows(stuck)} by hand."
    if changed := [score for score in waiting if score.by_hand.others]:
        return (
            TO_MARK,
            f"Answers or points changed since you marked them. Mark {rows(changed)}.",
        )
    if waiting and not choice.notebook:
        return TO_MARK, f"There are marks, but no notebook. Fill in {total.row} in {FILE}."
    return (TO_MARK, "") if waiting else (MARKED, "")


def rows(scores: list[Score]) -> str:
    def row(score: Score) -> str:
        tested = score.question.automatic and score.automatic is not None
        return score.by_hand.row + (f" (its tests give {score.automatic:g})" if tested else "")

    return ", ".join(map(row, scores))


@dataclass
class Paper:
    """One student's marks for one set."""

    student: Student
    problems: Set
    choice: Choice
    scores: list[Score]
    whole: Given  # a total by hand
    adjustments: list[Entry]
    remarks: list[str] = field(default_factory=list)

    @cached_property
    def decision(self) -> tuple[str, str]:
        return decide(self.choice, self.scores, self.whole)

    @property
    def status(self) -> str:
        return self.decision[0]

    @property
    def notes(self) -> list[str]:
        """For the lecturer alone."""
        notes = [self.decision[1], *([] if self.choice.hold else self.choice.notes), *self.remarks]
        if self.whole.entry.mark is not None:
            notes.append("Its total is by hand.")
        elif "" in self.whole.others:
            notes.append(f"Work has come since your total, so only {self.whole.row} would count.")
        notes += [f"Adjusted by {entry.mark:+g} ({entry.comment})." for entry in self.adjustments]
        return [*filter(None, notes)]

    @property
    def automatic(self) -> float:
        if self.whole.entry.mark is not None:
            return 0
        return sum(score.mark or 0 for score in self.scores if score.by_hand.entry.mark is None)

    @property
    def so_far(self) -> float:
        earned = self.whole.entry.mark
        if earned is None:
            earned = sum(score.mark or 0 for score in self.scores)
        adjusted = earned + sum(entry.mark or 0 for entry in self.adjustments)
        return min(max(adjusted, 0), self.problems.points)

    @property
    def total(self) -> float | None:
        return self.so_far if self.status == MARKED else None

    @property
    def shown(self) -> dict[tuple[str, str], str]:
        """The answers that the lecturer's pages show, by student and question."""
        every = [self.whole, *(score.by_hand for score in self.scores)]
        return {(self.student.id, given.question): given.answer for given in every}

    @property
    def wanted(self) -> list[tuple[Given, float]]:
        """The rows that the lecturer is to fill in, each with its points."""
        if self.status not in (TO_MARK, NOT_RUN):
            return []
        if any(self.whole.others) or not self.choice.notebook:
            return [(self.whole, self.problems.points)]
        return [(s.by_hand, s.question.points) for s in self.scores if s.mark is None]


def paper(
    student: Student, problems: Set, choice: Choice, scorer: Scorer | None, marks: Marks
) -> Paper:
    scores = []
    for question in problems.questions:
        given = marks.given(
            student.id, question.id, scorer.answers.digest(question) if scorer else ""
        )
        scores.append(scorer.score(question, given) if scorer else Score(question, given))
    whole = marks.given(student.id, f"{problems.name}-{TOTAL}", choice.sent)
    adjustments, notes = marks.adjustments(student.id, problems.name), scorer and scorer.notes()
    return Paper(student, problems, choice, scores, whole, adjustments, notes or [])
