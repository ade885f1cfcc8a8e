"""From a class's facts, through collecting and marking, to each student's papers."""

from collections import defaultdict
from pathlib import Path

from . import files, sheets
from .collecting import choosing, delivery, reading, whose
from .collecting.choosing import Choice
from .collecting.owners import Directory
from .collecting.placing import Placer, Upload
from .files import Refusal
from .handouts import issued, register
from .handouts.register import Student
from .marking import by_hand, decision, running
from .marking.answers import Answers
from .marking.assemble import Submission
from .marking.decision import Paper
from .marking.scores import Scorer
from .records import Records
from .sets.source import Set


class Term:
    """What follows from a class's facts and the lecturer's rulings."""

    def __init__(self, out: Path, records: Records, sets: dict[str, Set]) -> None:
        self.out, self.records, self.sets, self.course = out, records, sets, register.load(records)
        self.handouts = {
            name: reading.Handout(problems, issued.update(records, problems))
            for name, problems in sets.items()
        }
        directory = Directory(self.course.students)
        self.rulings = whose.read(out / whose.FILE, directory, sets)
        placer = Placer(directory, self.handouts, records.file)
        self.uploads = placer.place(delivery.received(records), self.rulings)

    def student(self, id: str, notebook: Upload | None) -> Student:
        """With the instance that their notebook is marked on."""
        student = self.course.students[id]
        if notebook and notebook.ruling.as_sent and (drawn := reading.drawn(notebook.cells)):
            return Student(id, student.name, *drawn[0])
        return student

    def answers(self, notebook: Upload, pictures: list[Upload]) -> Answers:
        values = self.student(notebook.owner, notebook).values
        submission = Submission(self.handouts[notebook.set], values, notebook.cells)
        return Answers(submission, pictures, self.records.file)

    def answers_beyond_doubt(self) -> dict[tuple[str, str], str]:
        """An earlier format did not say what a mark was for, but most answers came only one way."""
        found = defaultdict(set)
        for notebook in (upload for upload in self.uploads if upload.work and upload.owner):
            answers = self.answers(notebook, [])
            for question in self.sets[notebook.set].questions:
                found[notebook.owner, question.id].add(answers.digest(question))
        return {whose: min(digests) for whose, digests in found.items() if len(digests) == 1}

    def papers(self, confined: bool) -> tuple[list[list[Paper]], by_hand.Entries, list[str]]:
        """Those of each set that has any work or marks, and the marks by hand that they rest on."""
        students, runner = self.course.students, running.Runner(self.records, confined)
        chosen = {name: choosing.choose_all(self.uploads, students, name) for name in self.sets}

        def run(choice: Choice) -> Scorer | None:
            if not choice.notebook:
                return None
            answers = self.answers(choice.notebook, choice.pictures)
            results = runner.notebook(answers.submission) | runner.pictures(answers.pictures())
            return Scorer(answers, results)

        scorers = {name: running.on_every_core(run, chosen[name].values()) for name in chosen}
        entries, said = self.typed()  # only now, since it may have been saved meanwhile
        marks = by_hand.Marks(entries, by_hand.merged(self.records, "rows"))
        begun = {upload.set for upload in self.uploads if upload.work or not upload.cells}
        begun |= {row.partition("-")[0] for _, row in entries}
        papers = [
            [
                decision.paper(self.student(id, choice.notebook), problems, choice, scorer, marks)
                for (id, choice), scorer in zip(chosen[name].items(), scorers[name])
            ]
            for name, problems in self.sets.items()
            if name in begun
        ]
        return papers, entries, said

    def typed(self) -> tuple[by_hand.Entries, list[str]]:
        """Keep the lecturer's two tables as they now are, and read the marks."""
        if (rulings := self.out / whose.FILE).exists():
            self.records.keep_version(whose.FILE, rulings.read_bytes())
        path, kept = self.out / by_hand.FILE, self.records.versions(by_hand.FILE)
        if kept and not path.exists():
            raise Refusal(f"{path} has gone. Put it back: its last copy is {kept[-1]}.")
        sheets.extend(path, by_hand.HEADER, [])
        entries, sheet = by_hand.read(path, self.course.students, self.sets.values())
        self.records.keep_version(by_hand.FILE, sheet.raw)
        by_hand.bind(self.records, entries)
        return entries, sheet.doubts(path)

    def ask(self, papers: list[Paper], entries: by_hand.Entries) -> None:
        """Add the rows that the lecturer is to fill in."""
        asked = [upload for paper in papers for upload in paper.choice.asked]
        asked += choosing.unsettled(self.uploads)
        if new := [upload for upload in asked if upload.code not in self.rulings]:
            sheets.extend(self.out / whose.FILE, whose.HEADER, choosing.rows(new))
        wanted = [(p.student, *row) for p in papers for row in p.wanted]
        wanted = [row for row in wanted if (row[0].id, row[1].row) not in entries]
        wanted.sort(key=lambda row: row[1].question)
        by_hand.record(self.records, "rows", {(s.id, g.row): g.answer for s, g, _ in wanted})
        rows = [(files.FORMAT, s.id, s.name, given.row, points) for s, given, points in wanted]
        sheets.extend(
            self.out / by_hand.FILE, by_hand.HEADER, [dict(zip(by_hand.HEADER, r)) for r in rows]
        )
