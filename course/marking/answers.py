"""The cells and pictures that make up each of a student's answers, and a digest of them."""

import re
from base64 import b64encode
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from pathlib import Path

from ..collecting.placing import Upload
from ..files import digest
from ..sets.source import Question
from . import derived
from .assemble import Submission

# A picture that is pasted into the text itself, as Colab does it.
INLINE = re.compile(r"data:(image/[\w.+-]+|application/pdf);base64,([\w+/=]+)")
Pictures = dict[str, Callable[[], str]]  # by its digest, a way to get each in base64


class Answers:
    def __init__(
        self, submission: Submission, beside: list[Upload], file: Callable[[str], Path]
    ) -> None:
        self.submission, self.beside, self.file = submission, beside, file
        self.cells, self.handout = submission.cells, submission.handout
        self.work = [at for at, cell in enumerate(self.cells) if self.handout.is_work(cell)]

    def region(self, question: Question) -> list[int]:
        """The cells with work for a question. Where the handout's cells are gone, take in more."""
        first, last, places = question.places[0], question.places[-1], self.submission.places
        ids = {self.handout.problems.cells[place].id for place in question.places}
        found = []
        for at in self.work:
            before = next((p for p in reversed(places[: at + 1]) if p is not None), -1)
            after = next((p for p in places[at:] if p is not None), len(self.handout.cells))
            unmarked = places[at] is None and before < first and after > last
            near = (first <= before <= last or unmarked) and not self.submission.is_check(at)
            if near or ids & {*self.handout.answers(self.cells[at])}:
                found.append(at)
        return found

    def elsewhere(self, question: Question) -> list[int]:
        """The other cells with work that are none of the handout's, or its text, or cite this."""
        region, roles = self.region(question), self.submission.role
        others = (at for at in self.work if at not in region)
        return [at for at in others if roles(at) in ("", "text") or self.cites(at, question)]

    def cites(self, at: int, question: Question) -> bool:
        number = re.match(r"\d+", question.title)
        pattern = rf"(?i)\b(q|question) ?{number[0]}(?!\d)" if number else "(?!)"
        return bool(re.search(pattern, self.cells[at]["source"]))

    def stored(self, upload: Upload) -> Pictures:
        path = self.file(upload.entry.digest)
        return {upload.entry.digest: lambda: b64encode(path.read_bytes()).decode()}

    def pictures_of(self, at: int) -> Pictures:
        """Those that are pasted into a cell, attached to it, or beside it and named in it."""
        cell, found = self.cells[at], Pictures()
        for kind, data in cell["pictures"] + INLINE.findall(cell["source"]):
            if "svg" not in kind:
                found[digest(data)] = partial(str, data)
        for upload in self.beside:
            if upload.is_linked([cell]):
                found |= self.stored(upload)
        return found

    def drawings(self, at: int) -> list[list[str]]:
        """A cell's SVG pictures, which a browser shows as they are, and runs nothing in."""
        cell = self.cells[at]
        found = [
            pair for pair in cell["pictures"] + INLINE.findall(cell["source"]) if "svg" in pair[0]
        ]
        return [[kind, b64encode(d.encode()).decode() if "<" in d else d] for kind, d in found]

    @cached_property
    def unlinked(self) -> list[Upload]:
        own = [self.cells[at] for at in self.work]
        return [upload for upload in self.beside if not upload.is_linked(own)]

    def pictures(self) -> Pictures:
        every = [*map(self.pictures_of, self.work), *map(self.stored, self.unlinked)]
        return {name: coded for pictures in every for name, coded in pictures.items()}

    def behind(self, names: Iterable[str]) -> tuple[set[str], list[str]]:
        """The student's names and statements on which some names depend."""
        code = (self.cells[at] for at in self.work if self.cells[at]["type"] == "code")
        return derived.behind(names, (cell["source"] for cell in code))

    def digest(self, question: Question) -> str:
        """It changes with anything that a mark for this question could have been given for."""
        own = self.region(question)
        code = [self.cells[at]["source"] for at in own if self.cells[at]["type"] == "code"]
        used = self.behind([*derived.needs(code), *self.submission.asked(question)])[1]
        beside = []
        if not question.automatic:
            beside = sorted(upload.entry.digest for upload in self.unlinked)
            alone = not own and not beside  # then the answer could be in any cell
            own += [at for at in self.elsewhere(question) if alone or self.may_go_on(at, question)]
        cells = [(self.cells[at]["source"].split(), [*self.pictures_of(at)]) for at in own]
        drawn = [self.drawings(at) for at in own]
        instance = self.submission.values["N"], self.submission.values["a"]
        return digest(cells, drawn, [*map(str.split, used)], beside, instance, question.points)

    def may_go_on(self, at: int, question: Question) -> bool:
        """Whether an answer may go on in a cell elsewhere, which is not just more of another's."""
        questions = self.handout.problems.questions
        taken = any(at in self.region(other) for other in questions if not other.automatic)
        prose = self.cells[at]["type"] != "code" or self.pictures_of(at)
        return self.cites(at, question) or bool(prose and not taken)
