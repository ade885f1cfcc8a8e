"""Which of a student's files is certainly their latest work on a set, if any is."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ..files import FORMAT, digest
from ..platforms import CANVAS, MOODLE
from . import reading
from .placing import NOTEBOOK, PICTURE, Upload, grouped
from .whose import AS_SENT, FILE, HEADER, IGNORE

SLACK = 120  # seconds by which copying may reorder files
IN_DOUBT, UNREADABLE, SEVERAL = "owner in doubt", "unreadable", "several files"


@dataclass
class Choice:
    """With a hold, which is the status, there is no notebook, and the note says what to do."""

    notebook: Upload | None = None
    hold: str = ""
    notes: list[str] = field(default_factory=list)  # for the lecturer alone
    asked: list[Upload] = field(default_factory=list)  # the files that those mention
    pictures: list[Upload] = field(default_factory=list)
    sent: str = ""  # a digest of the work in question. Empty if there is none


def follows(new: Upload, old: Upload, again: bool = False) -> bool:
    """Whether one file was certainly handed in after another, given whether it had come before."""
    platform, ranks = new.sender.platform, (new.sender.rank, old.sender.rank)
    if platform != old.sender.platform:
        return False  # an e-mail has no date that can be held against a platform's
    if platform == MOODLE and new.sender.account != old.sender.account:
        return False  # they came through two assignments
    if platform in (CANVAS, MOODLE) and (new.arrival, new.archive) == (old.arrival, old.archive):
        return False  # their downloads have one attempt of each student
    if ranks[0] is not None and ranks[1] is not None:
        if ranks[0] != ranks[1]:
            return ranks[0] > ranks[1]
        again = False
    return new.arrival > old.arrival and new.entry.time > old.entry.time - SLACK and not again


def first_sightings(uploads: Iterable[Upload]) -> list[Upload]:
    """A file that comes again with the same date is no news."""
    found = grouped(uploads, lambda one: f"{one.code} {one.sender.rank or one.entry.time}")
    return [sightings[0] for sightings in found.values()]


def leading(uploads: list[Upload]) -> list[list[Upload]]:
    """The sightings of each version that no other version has certainly replaced."""
    versions = grouped(first_sightings(uploads), lambda upload: upload.version)

    def replaced(old: Upload) -> bool:
        others = (version for key, version in versions.items() if key != old.version)
        return any(
            follows(new, old, again=new.arrival > version[0].arrival)
            for version in others
            for new in version
        )

    ahead = [version for version in versions.values() if not all(map(replaced, version))]
    return ahead or [*versions.values()]


def made_good(file: Upload, version: list[Upload]) -> bool:
    """Whether a notebook has come in place of a file that cannot be read, by whatever route."""
    resent = version[0].arrival > file.arrival and not any(follows(file, one) for one in version)
    return resent or any(follows(notebook, file) for notebook in version)


def may_be_theirs(loose: Upload, student: str, seen: int) -> bool:
    """Whether a doubtful file could be the student's work, or later than the delivery `seen`."""
    suspects = loose.maybe | {loose.owner}
    if student not in suspects and (loose.maybe or loose.named):
        return False
    if seen < 0 or student == loose.owner or (loose.kind == PICTURE and not loose.sender.platform):
        return True
    if loose.kind != NOTEBOOK or (loose.owner and (loose.sender.platform or not loose.maybe)):
        return False
    return seen < loose.arrival or (seen == loose.arrival and student in suspects)


def advice(upload: Upload) -> str:
    """The one line about a file whose owner or set is in doubt."""
    where = f"beside {upload.code} in {FILE}"
    if not upload.set:
        what = upload.doubt or "belongs to no one set"
        return (
            f"{upload.path} {what}. Write its owner's id and set (ID set1), or {IGNORE}, {where}."
        )
    other = (
        f" To mark it on its own N and a, add {AS_SENT}." if upload.owner and upload.cells else ""
    )
    return f"{upload.path} {upload.doubt}. Write its owner's id, or {IGNORE}, {where}.{other}"


def choose(student: str, own: list[Upload], loose: list[Upload]) -> Choice:
    """From a student's files for a set, and the doubtful files that may be for that set."""
    notebooks = [upload for upload in own if upload.work]
    others = [same[0] for same in grouped(own, lambda one: one.code).values()]
    others = [upload for upload in others if upload.kind != NOTEBOOK]
    versions = leading(notebooks)
    latest = [
        max(v, key=lambda one: (not one.doubt, one.arrival, one.entry.time)) for v in versions
    ]
    contents = sorted({upload.version for upload in latest + others})
    sent = digest(contents) if contents else ""

    def held(status: str, line: str, *asked: Upload) -> Choice:
        return Choice(hold=status, notes=[line], asked=[*asked], sent=sent)

    for upload in latest:
        if upload.doubt:
            return held(IN_DOUBT, advice(upload), upload)
    if len(latest) > 1:
        listed = ", ".join(f"{one.path} ({one.code}, delivery {one.arrival})" for one in latest)
        line = f"Which is the latest of {listed}? Write {IGNORE} beside the others in {FILE}."
        return held(SEVERAL, line, *latest)
    for upload in others:
        if not (versions and (upload.kind == PICTURE or made_good(upload, versions[0]))):
            cause = upload.entry.fault or "it is damaged, or is not a notebook of this course"
            cause = "it came without a notebook" if upload.kind == PICTURE else cause
            line = f"{upload.path} cannot be marked: {cause}. Ask for the notebook again, "
            return held(
                UNREADABLE, f"{line}or write {IGNORE} beside {upload.code} in {FILE}.", upload
            )
    seen = max((upload.arrival for upload in notebooks), default=-1)
    for upload in (one for one in loose if one not in own and may_be_theirs(one, student, seen)):
        return held(IN_DOUBT, f"It may be this student's: {advice(upload)}", upload)
    if not latest:
        return Choice(notes=["Only an untouched handout came."] if own else [])

    (notebook,) = latest
    by_name = grouped((one for one in own if one.kind == PICTURE), lambda one: one.own_name)
    pictures = {first.version: first for same in by_name.values() for first, *_ in leading(same)}
    choice = Choice(notebook, sent=sent, pictures=[*pictures.values()])
    if any(upload.work != notebook.work for upload in notebooks):
        choice.asked.append(notebook)
        back = f"To go back, write {IGNORE} beside {notebook.code} in {FILE}."
        choice.notes.append(f"This replaces an earlier submission. {back}")
    if notebook.ruling.owner and (stamp := reading.stamp(notebook.cells)) not in ("", student):
        choice.notes.append(f"This is the handout of {stamp[:99]!r}.")
    if any(one.cells and not one.work and follows(one, notebook) for one in own):
        choice.notes.append("A later file is an untouched handout, which replaces nothing.")
    if notebook.sender.late:
        choice.notes.append("The platform says that it was late.")
    choice.notes += notebook.entry.earlier.get("remarks", [])
    return choice


def unsettled(uploads: list[Upload]) -> list[Upload]:
    """The files that lack an owner or a set, or whose owner is in doubt, each once."""
    work = (upload for upload in uploads if upload.work or upload.kind != NOTEBOOK)
    return [same[0] for same in grouped(work, lambda u: u.code).values() if is_loose(same[-1])]


def is_loose(upload: Upload) -> bool:
    return bool(upload.doubt) or not upload.set


def choose_all(uploads: list[Upload], students: Iterable[str], name: str) -> dict[str, Choice]:
    """For each student, on one set."""
    own = grouped((one for one in uploads if one.set == name), lambda upload: upload.owner)
    loose = [upload for upload in unsettled(uploads) if upload.set in (name, "")]
    return {student: choose(student, own[student], loose) for student in students}


def remarks(uploads: list[Upload], number: int) -> Iterator[str]:
    """On a delivery that gave nothing to mark."""
    own = [upload for upload in uploads if upload.arrival == number]
    if not any(upload.work or not upload.cells for upload in own):
        yield "This delivery has no work in it: only untouched handouts, ignored files, or nothing."
    elif all(map(is_loose, own)):
        yield (
            "No file of this delivery is plainly a student's. If it is another class's, add a row "
            f"to {FILE} with the code delivery-{number} and {IGNORE}, and mark again."
        )


def rows(uploads: Iterable[Upload]) -> list[dict[str, object]]:
    """For whose.csv."""
    said = (
        (FORMAT, one.code, one.path, " or ".join(sorted(one.named)), reading.stamp(one.cells)[:99])
        for one, *_ in grouped(uploads, lambda upload: upload.code).values()
    )
    return [dict(zip(HEADER, row)) for row in said]
