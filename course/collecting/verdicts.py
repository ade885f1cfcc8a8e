"""Which of a student's files is marked, and what the lecturer must settle first."""

from collections import defaultdict
from dataclasses import dataclass, field

from .owners import Directory
from .reading import Handout
from .records import File, digest
from .whose import FILE, IGNORE

REPLACED = "This replaces an earlier submission, to which any marks by hand may belong."
SLACK = 120  # seconds by which copying may reorder files


def say(*files: File) -> str:
    codes = " and ".join(file.code for file in files)
    return f"write its owner's id, or {IGNORE}, beside {codes} in {FILE}"


def may_be_later(file: File, last: File) -> bool:
    """Whether anything speaks against the order of arrival, where no platform gave the times."""
    return (
        file.arrival == last.arrival
        or file.time > last.time + SLACK
        or file.again > max(last.time, last.again) + SLACK
        or file.serial > last.serial > 0
    )


@dataclass
class Verdict:
    """On one student's set. With a hold, which is the status, the student has no total."""

    file: File | None = None
    hold: str = ""
    notes: list[str] = field(default_factory=list)  # for the lecturer alone
    doubtful: list[File] = field(default_factory=list)  # what a hold waits for
    optional: list[File] = field(default_factory=list)  # what the lecturer may yet rule on

    def wait(self, status: str, note: str, *doubtful: File) -> None:
        self.hold = self.hold or status
        self.notes.append(note)
        self.doubtful += doubtful


class Judge:
    def __init__(
        self, directory: Directory, handouts: dict[str, Handout], rulings: dict[str, str]
    ) -> None:
        self.directory, self.handouts, self.rulings = directory, handouts, rulings

    def stamped(self, file: File) -> str:
        return min(self.directory.by_key(file.stamp), default="")

    def owner(self, file: File) -> str:
        """Whose record a file is kept in, which does not yet say that it is theirs."""
        if (ruling := self.rulings.get(file.code)) and ruling != IGNORE:
            return ruling
        if len(file.named) == 1:
            return file.named[0]
        stamped = self.stamped(file)
        return stamped if stamped in file.named or not file.named else ""

    def disputed(self, file: File) -> bool:
        differs = file.stamp and self.stamped(file) != self.owner(file)
        several = len(file.named) > 1 and not self.directory.namesakes(file.named)
        return bool(differs or several) and not self.rulings.get(file.code)

    def work(self, file: File) -> str:
        """A digest of what the student has added to the handout, or nothing."""
        own = [
            (c["source"].split(), c["pictures"])
            for c in file.cells
            if self.handouts[file.set].is_work(c)
        ]
        return digest(own) if own else ""

    def choose(self, student: str, files: list[File]) -> Verdict:
        verdict = Verdict()
        readable = [file for file in files if file.cells]
        # An untouched handout displaces nothing.
        worked = [file for file in readable if self.work(file)] or readable
        timed = all(file.timed for file in worked)
        order = sorted(worked, key=lambda file: (0 if timed else file.arrival, file.time))
        last = order[-1] if order else None
        for file in files:
            if not file.cells and not (last and file.arrival < last.arrival):
                advice = (
                    f"Ask for the notebook again, or write {IGNORE} beside {file.code} in {FILE}."
                )
                verdict.wait(
                    "unreadable", f"{file.path} cannot be read: {file.fault}. {advice}", file
                )
        for file in filter(self.disputed, worked):
            named, stamp = " and ".join(file.named) or student, file.stamp[:100]
            note = f"{file.path} is filed under {named}, but is the handout of {stamp!r}."
            verdict.wait("owner in doubt", f"{note} To settle it, {say(file)}.", file)
        if not last:
            return verdict

        unknown = [f for f in worked if f.account and not f.named and not self.rulings.get(f.code)]
        if len({file.account for file in unknown if file.arrival == last.arrival}) > 1:
            paths = ", ".join(file.path for file in unknown)
            note = f"Different people, whom the roster does not name, sent this handout: {paths}."
            verdict.wait("owner in doubt", f"{note} For each, {say(*unknown)}.", *unknown)
        others = [file for file in order if self.work(file) != self.work(last)]
        rivals = [f for f in others if (f.time == last.time if timed else may_be_later(f, last))]
        if rivals:
            both = sorted([*rivals, last], key=lambda f: f.path)
            paths = ", ".join(
                f.path if f.origin == last.origin else f"{f.path} (in {f.origin or 'the records'})"
                for f in both
            )
            note = (
                f"Keep one of these: {paths}. Remove the others, or write {IGNORE} beside them in "
                f"{FILE}, where the codes are, in this order, {', '.join(f.code for f in both)}."
            )
            verdict.wait("several files", note, *rivals, last)
            return verdict
        verdict.file = last
        if others:
            verdict.notes.append(
                f"{REPLACED} To go back, write {IGNORE} beside {last.code} in {FILE}."
            )
            verdict.optional.append(last)
        if last.stamp and self.stamped(last) != student and not self.disputed(last):
            verdict.notes.append(f"This is the handout of {last.stamp[:100]!r}.")
        if last.account and not last.named and not self.rulings.get(last.code):
            verdict.notes.append(f"Only its stamp says whose {last.path} is.")
        verdict.notes += ["The platform says that it was late."] * last.late + last.remarks
        return verdict

    def verdicts(self, files: list[File]) -> tuple[dict[tuple[str, str], Verdict], Verdict]:
        """By student and set, for every set that has come in. Then one on the unplaced files."""
        groups, unplaced = defaultdict(list), Verdict()
        files = [file for file in files if self.rulings.get(file.code) != IGNORE]
        files = [file for file in files if file.set in self.handouts or not file.set]
        for file in files:
            groups[self.owner(file), file.set].append(file)
        sets = {f.set for f in files if f.cells and f.set and self.owner(f) and self.work(f)}
        # Untouched handouts do not show that a set is due.
        early = [w for w, own in groups.items() if all(w) and w[1] not in sets]
        early = [whose for whose in early if all(file.cells for file in groups[whose])]
        for name in sorted({name for _, name in early}):
            unplaced.notes.append(f"{name} is not marked: only untouched handouts have come in.")
        found = {
            w: self.choose(w[0], own) for w, own in groups.items() if all(w) and w not in early
        }
        loose = [file for whose, own in groups.items() if not all(whose) for file in own]
        for file in loose:
            doubt = (
                "no problem set can be recognised in it"
                if self.owner(file)
                else "it names no one student"
            )
            cause = f"it cannot be read, since {file.fault}, and {doubt}" if file.fault else doubt
            advice = (
                f"Rename it ID/SET.ipynb, or {say(file)}."
                if file.set
                else f"Rename it ID/SET.ipynb, or write {IGNORE} beside {file.code} in {FILE}."
            )
            unplaced.wait("unplaced", f"{file.path} was not marked: {cause}. {advice}", file)

        # Nobody gets a 0 for sending nothing while a file that may be theirs is in question.
        doubtful = [file for verdict in found.values() for file in verdict.doubtful]
        for name in sets:
            maybe = [f for f in loose + doubtful if f.set in (name, "")]
            for student in self.directory.ids.values():
                if (student, name) not in found:
                    verdict = found[student, name] = Verdict()
                    for file in [f for f in maybe if self.may_be(f, student)][:1]:
                        verdict.wait(
                            "owner in doubt" if file.cells else "unreadable",
                            f"{file.path} may be this student's. First {say(file)}.",
                        )
        return found, unplaced

    def may_be(self, file: File, student: str) -> bool:
        if student in (self.owner(file), self.stamped(file)):
            return True
        if file.named or self.rulings.get(file.code):
            return student in file.named and not self.rulings.get(file.code)
        # It may be anybody's, unless it is a notebook that has nothing to do with the course.
        return bool(file.set or file.fault) and bool(file.account or not self.stamped(file))
