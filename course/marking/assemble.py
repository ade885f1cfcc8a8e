"""A student's cells as Run All would run them, with our checks and the student's own instance."""

from collections.abc import Collection
from itertools import accumulate
from typing import Any

from ..collecting.reading import Cells, Handout, is_instance
from ..handouts.issued import squeezed
from ..sets import copies
from ..sets.source import Question, role
from .kernel import Step

# A check sees the student's variables but has a scope of its own, so that a student's `a = 5` or
# `sum = 0` cannot disturb it, nor it the student's later cells.
SCOPED = (
    "__import__('builtins').exec({!r}, {{k: v for k, v in __import__('builtins').globals().items()"
    " if k not in __import__('builtins').__dict__}})"
)
# This runs the model answers apart, and hands the student's scope some of their names.
REPAIR = (
    "(lambda b, model: (b.exec({!r}, model), b.globals().update({{k: model[k] for k in {!r}}})))"
    "(__import__('builtins'), {{}}) and None"
)


class Submission:
    """A student's cells, laid beside the handout's."""

    def __init__(self, handout: Handout, values: dict[str, Any], cells: Cells) -> None:
        self.handout, self.problems, self.values, self.cells = (
            handout,
            handout.problems,
            values,
            cells,
        )
        places = {cell.id: place for place, cell in enumerate(self.problems.cells)}
        self.labels = [handout.label(cell) for cell in cells]
        self.places = [places.get(label or "") for label in self.labels]
        # Only code is counted, so that an edit to the text makes nothing run again.
        counts = accumulate(int(cell["type"] == "code") for cell in cells)
        self.ids = [f"own-{n}" if cell["type"] == "code" else "" for n, cell in zip(counts, cells)]

    def model(self, roles: Collection[str], end: int) -> str:
        cells = (cell for cell in self.problems.cells[:end] if role(cell) in roles)
        return "".join(f"{copies.solved_source(self.problems, c, self.values)}\n" for c in cells)

    def as_issued(self, at: int) -> bool:
        wordings = self.handout.wordings.get(self.labels[at] or "", ())
        return squeezed(self.cells[at]["source"]) in wordings

    def position(self, question: Question) -> int:
        """The cell before which a check runs: its own copy, or else the next of the handout's."""
        place, order = question.places[-1], range(len(self.cells))
        own = sorted(
            (at for at in order if self.places[at] == place), key=lambda at: not self.as_issued(at)
        )
        if own:
            return own[0] + 1
        start = max((at for at in order if self.places[at] in question.places), default=0)
        return next((at for at in order[start:] if (self.places[at] or 0) > place), len(self.cells))

    def steps(self, failed: Collection[str] | None = None) -> list[Step]:
        """What to run. Given the checks that failed, each is followed by the model's answer to it.

        That shows whether a later failure was only the earlier slip again.
        """
        questions = [question for question in self.problems.questions if question.automatic]
        given = self.model(["given"], len(self.problems.cells))
        # Checks that share an answer run together, so that none can meet its own repair.
        groups: list[list[Question]] = []
        for question in questions:
            if self.asked(question) or not groups:
                groups.append([])
            groups[-1].append(question)
        inserted: dict[int, list[Step]] = {}
        for group in groups:
            wanted = [q for q in group if failed is None or q.id in failed]
            here = inserted.setdefault(max(map(self.position, group)), [])
            here += [
                Step(q.id, SCOPED.format(given + self.handout.cells[q.id].source)) for q in wanted
            ]
            if failed and wanted:
                model = self.model(["given", "answer"], group[0].places[-1])
                here.append(
                    Step(f"repair-{group[0].id}", REPAIR.format(model, self.asked(group[0])))
                )

        steps = [Step("given", given)]
        for at, cell in enumerate(self.cells):
            steps += inserted.get(at, [])
            if is_instance(cell):
                steps.append(Step(self.ids[at], copies.with_values(cell["source"], self.values)))
            elif cell["type"] == "code" and not (self.is_check(at) and self.as_issued(at)):
                steps.append(Step(self.ids[at], cell["source"]))
        steps += inserted.get(len(self.cells), [])
        # An answer may stand below its check.
        checks = (step for step in steps if step.id in self.handout.cells and failed is None)
        return steps + [Step(step.id, step.source, retry=True) for step in checks]

    def asked(self, question: Question) -> list[str]:
        ids = (self.problems.cells[place].id for place in question.places)
        return [name for id in ids for name in self.handout.names.get(id, ())]

    def is_check(self, at: int) -> bool:
        return (place := self.places[at]) is not None and role(
            self.problems.cells[place]
        ) == "check"

    def notes(self) -> list[str]:
        """On what had been changed, to no effect."""
        intact = {self.labels[at] for at in range(len(self.cells)) if self.as_issued(at)}
        sources = [cell["source"] for cell in self.cells if is_instance(cell)]
        if sources and all(
            s.split() == copies.with_values(s, self.values).split() for s in sources
        ):
            intact.add(f"{self.problems.name}-instance")
        fixed = [
            f"{self.problems.name}-instance",
            *(q.id for q in self.problems.questions if q.automatic),
        ]
        changed = [id for id in fixed if id not in intact]
        return [f"Changed or deleted, and put back: {', '.join(changed)}."] * bool(changed)

    def region(self, question: Question) -> list[int]:
        """The cells with work for a question. Where the handout's cells are gone, take in more."""
        first, last = question.places[0], question.places[-1]
        found, before = [], -1
        for at, cell in enumerate(self.cells):
            place = self.places[at]
            before = before if place is None else place
            after = next((p for p in self.places[at:] if p is not None), len(self.problems.cells))
            unmarked = place is None and before < first and after > last
            if (first <= before <= last or unmarked) and self.handout.is_work(cell):
                found += [at] * (not self.is_check(at))
        return found

    def added(self) -> list[int]:
        """The cells with work that are none of the handout's, or are its text."""
        fixed = (p is not None and role(self.problems.cells[p]) != "text" for p in self.places)
        return [
            at
            for at, known in enumerate(fixed)
            if not known and self.handout.is_work(self.cells[at])
        ]
