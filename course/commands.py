"""The two commands. Each holds the class's folder, calls the stages, and yields its lines."""

import secrets
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from . import files, folder, sheets, upgrade
from .collecting import choosing, delivery
from .files import Refusal
from .handouts import answer_key, issued, register, roster, writing
from .handouts.register import Register
from .marking import by_hand
from .marking.decision import Paper
from .records import Records
from .reports import pages, returning, tables
from .reports.gradebook import Gradebook
from .sets import checking, model
from .sets.source import Set
from .term import Term


def checked_sets(out: Path) -> dict[str, Set]:
    sets = checking.sets(out / "sets")
    for problems in sets.values():
        model.rehearse(problems)
    return sets


def save_summary(out: Path, course: Register) -> None:
    students = [{"id": s.id, "name": s.name, "N": s.N, "a": s.a} for s in course.students.values()]
    summary = {"format": folder.FORMAT, "seed": course.seed, "students": students}
    files.save(out / "course.json", summary)


def open_records(out: Path, sets: dict[str, Set]) -> Records:
    path = out / "course.json"
    if not path.exists():
        return Records(out / "records")
    if (stored := files.load(path, folder.FORMAT))["format"] == folder.FORMAT:
        if not (records := Records(out / "records")).of("course"):
            raise Refusal(f"{out / 'records'} has lost its facts. Restore your copy.")
        return records
    try:
        records = upgrade.convert(out, stored, sets)
    except (KeyError, TypeError, ValueError):
        raise Refusal(f"{path} or a record is damaged. Restore it, or move it away.") from None
    term = Term(out, records, sets)
    by_hand.record(records, "shown", term.answers_beyond_doubt())
    save_summary(out, term.course)
    return records


def hand_out(class_list: Path, out: Path, seed: str = "") -> Iterator[str]:
    if class_list.is_dir():
        raise Refusal(f"{class_list} is a folder. ROSTER is a file, and comes before OUT.")
    (listed, sheet, skipped), sets = roster.read(class_list), checked_sets(out)
    with folder.held(out):
        records = open_records(out, sets)
        new = not records.of("course")
        before = Register(seed or secrets.token_hex(16)) if new else register.load(records)
        if seed and seed != before.seed:
            raise Refusal(
                f"The handouts in {out} have another seed than {seed!r}. "
                "Leave SEED out, or give another OUT for a new course."
            )
        enrolled = register.enrol(before, listed)
        course = Register(before.seed, [*before.rosters, enrolled])
        students = [*course.students.values()]
        key = answer_key.rows([problems.path for problems in sets.values()], students)

        # Everything has been checked, and only now is anything kept.
        if new:
            records.add("course", {"seed": course.seed})
            drawn = "the seed that you gave" if seed else "a secret seed, which it keeps"
            yield f"{out} is a new course, with {drawn}. To add to another, give that one's OUT."
        records.add("roster", {"file": records.keep(sheet.raw), "roster": asdict(enrolled)})
        save_summary(out, course)
        for name, problems in sets.items():
            issued.update(records, problems)
            files.write(out / "sheets" / f"{name}.html", pages.sheet(problems))
        files.write(out / "answer-key.csv", sheets.BOM + sheets.lines(key))
        yield from sheet.doubts(class_list)
        if skipped:
            yield f"Not taken for students: {', '.join(skipped)}."
        yield from course.remarks()
        yield from writing.write(out / "handouts", out / "send", students, sets.values())
        yield f"Keep the rest of {out} to yourself: it has the answer key, and marking needs it."


def reports(course: Register, by_set: list[list[Paper]]) -> tuple[dict[str, Any], list[str]]:
    """Each report by its place in the class's folder, and what is to be said of them."""
    papers, lines = [paper for own in by_set for paper in own], list[str]()
    contents: dict[str, Any] = {"marks.csv": tables.marks(papers)} | pages.every(by_set)
    for own in by_set:
        problems = own[0].problems
        book = Gradebook(course.rosters, problems, papers)
        if text := book.text():
            contents[book.file] = text
        if archive := returning.archive(own):
            contents[f"send/{problems.name}-feedback.zip"] = archive
        lines += [*tables.account(own), *book.remarks()]
    return contents, lines


def mark(returned: Path, out: Path, confined: bool = True) -> Iterator[str]:
    if not (out / "course.json").exists():
        raise Refusal(f"There is no course in {out}. Set OUT as you did for `make handouts`.")
    if out.resolve().is_relative_to(returned.resolve()):
        raise Refusal(f"{returned} holds the course's own files. Give the submissions a folder.")
    sets = checked_sets(out)
    with folder.held(out):
        records = open_records(out, sets)
        number = delivery.receive(returned, records)
        if (out / by_hand.FILE).exists():  # refuse a slip now, and not after the long wait
            by_hand.read(out / by_hand.FILE, register.load(records).students, sets.values())
        term = Term(out, records, sets)
        by_set, entries, said = term.papers(confined)
        papers = [paper for own in by_set for paper in own]
        term.ask(papers, entries)

        contents, account = reports(term.course, by_set)
        yield from folder.publish(out, records, contents)
        by_hand.record(records, "shown", {k: v for p in papers for k, v in p.shown.items()})

        told = {upload.code for paper in papers for upload in paper.choice.asked}
        loose = (one for one in choosing.unsettled(term.uploads) if one.code not in told)
        yield from (choosing.advice(one) for one in loose if not (one.owner and one.set))
        yield from said + account
        yield from choosing.remarks(term.uploads, number)
        yield f"The marks are in {out / 'marks.csv'}, and the feedback is in {out / 'send'}."
        if waiting := sum(len(paper.wanted) for paper in papers):
            yield (
                f"Answers waiting for your mark: {waiting}. Read them in {out / 'to-mark'}, fill "
                f"in {out / by_hand.FILE}, and run this again."
            )
