"""Join what the checks found with the marks given by hand, question by question."""

import re
from dataclasses import dataclass, field

from ..sets import limits
from ..sets.source import Question
from . import blame
from .answers import INLINE, Answers, Pictures
from .by_hand import Given
from .running import Results
from .steps import NOT_RUN, OVERRAN, STALLED, STOPPED, TOO_LARGE, Result

HIDDEN = "This does not pass the hidden tests."
SENTENCES = {
    "": "",
    "NotImplementedError": "No answer was written.",
    OVERRAN: f"This needed more than its {limits.SECONDS} seconds.",
    TOO_LARGE: "This needed more memory or disk than the handout allows.",
    STOPPED: "This stopped Python.",
    STALLED: "This was not run to its end.",
    NOT_RUN: "This was not run.",
}


@dataclass(frozen=True)
class Work:
    """One of a student's cells and what it showed, or a picture that came beside the notebook."""

    source: str
    is_code: bool
    pictures: list[list[str]]
    text: str = ""
    fault: str = ""


@dataclass
class Score:
    question: Question
    by_hand: Given
    automatic: float | None = None  # None for an answer that a person has to read
    work: list[Work] = field(default_factory=list)
    elsewhere: list[Work] = field(default_factory=list)  # what else might be the answer
    slip: str = ""  # what a check that fell short says
    hint: str = ""  # what the student is told of that
    followed: bool = False  # whether it passed only once an earlier slip was put right
    obstacle: str = ""  # why its check gives no mark, and what to do about that

    @property
    def mark(self) -> float | None:
        if self.by_hand.entry.mark is not None:
            return self.by_hand.entry.mark
        return None if self.by_hand.others else self.automatic


def sentence(result: Result) -> str:
    """An error in words that a student can use."""
    message = re.sub(r" \(\S+, (line \d+)\)$", r", in \1", result.message).rstrip(".")
    if result.error == "AssertionError" and result.lines:
        return result.message or "This is not the right answer."
    if undefined := re.match(r"name '(\w+)' is not defined", message):
        return f"{undefined[1]} was not defined."
    return SENTENCES.get(result.error, f"The code stopped with {result.error}: {message}.")


class Scorer:
    """One notebook, with the results of its steps and the pages of its pictures."""

    def __init__(self, answers: Answers, results: Results) -> None:
        self.answers, self.submission, self.results = answers, answers.submission, results

    def pages(self, pictures: Pictures) -> tuple[list[list[str]], str]:
        found = [self.results[name] for name in pictures]
        broken = any(result.error for result in found)
        fault = "A picture here is damaged, or of a kind that cannot be shown." if broken else ""
        return [page for result in found for page in result.pictures], fault

    def work(self, at: int) -> Work:
        cell, found = self.answers.cells[at], self.results.get(self.submission.ids[at], Result())
        pages, fault = self.pages(self.answers.pictures_of(at))
        pictures = pages + self.answers.drawings(at) + found.pictures
        source, is_code = INLINE.sub("below", cell["source"]), cell["type"] == "code"
        return Work(source, is_code, pictures, found.text, sentence(found) or fault)

    def written(self, score: Score) -> None:
        question = score.question
        score.elsewhere = [*map(self.work, self.answers.elsewhere(question))]
        for upload in self.answers.unlinked:
            pages, fault = self.pages(self.answers.stored(upload))
            name = f"Beside the notebook: {upload.path.rpartition('/')[2]}"
            score.elsewhere.append(Work(name, True, pages, fault=fault))
        # Only an answer that is plainly untouched gets its 0 unread. A task can be done anywhere.
        in_place = self.answers.handout.cells[question.id].metadata.nbgrader.get("solution")
        untouched = in_place and question.id in self.submission.labels
        if untouched and not (score.work or score.elsewhere):
            score.automatic = 0

    def checked(self, score: Score) -> None:
        question, result = score.question, self.results[score.question.id]
        earned = question.points if result.score is None else result.score
        score.automatic, score.followed = 0 if result.error else earned, result.followed
        if score.automatic == question.points and not result.error:
            return
        score.slip = score.hint = sentence(result) or "This is right only in part."
        unanswered = [f"{name} was not defined." for name in self.submission.asked(question)]
        hidden = blame.is_hidden(self.answers.handout.cells[question.id].source, result)
        if hidden and score.slip not in unanswered:
            score.hint = HIDDEN
        if not 0 <= earned <= question.points:
            score.obstacle = f"Its test ends in the score {earned:g}. Mend the test"
        elif blame.unfinished(question, self.results):
            score.obstacle = "It was not run to its end. Mark again when this machine is idle"
        elif found := blame.troubles(self.answers, question, self.results):
            score.obstacle = (
                f"This may work on the student's machine ({found[0][:150]}). "
                "If it lacks a package or a newer Python here, install that and mark again"
            )

    def score(self, question: Question, by_hand: Given) -> Score:
        score = Score(question, by_hand, work=[*map(self.work, self.answers.region(question))])
        if question.automatic:
            self.checked(score)
        else:
            self.written(score)
        if not score.automatic and (lacking := self.submission.lacks(question)):
            score.obstacle = (
                f"The set was changed after handing out, and this handout lacks "
                f"{', '.join(lacking)}. Undo the change"
            )
        if score.obstacle:
            score.automatic, score.hint = None, ""
        return score

    def notes(self) -> list[str]:
        notes, results = self.submission.notes(), self.results.values()
        if any("withheld in marking" in result.message for result in results):
            notes.append("It calls shorlib.")
        if any(result.error in (OVERRAN, TOO_LARGE, STOPPED) for result in results):
            notes.append("A cell ran out of time or room, or stopped the kernel.")
        return notes
