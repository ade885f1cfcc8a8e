"""Students, their work and their platforms' rosters, for the tests of the course."""

import csv
import io
import json
import re
import time
import zipfile
from dataclasses import asdict

from nbformat.v4 import new_notebook

from course import commands
from course.__main__ import main
from course.handouts import register, roster
from course.marking import running
from course.marking.steps import Result
from course.records import Records
from course.sets import checking, copies
from course.sets.source import role

SETS = checking.sets()
NUMBERS, LOGINS = ["20231234", "20231235"], ["sone", "s_two"]
EMAILS = ["sone@example.org", "stwo@example.org"]
# For each platform, a roster of two students and the ids that they get.
ROSTERS = {
    "canvas": (
        "Student,ID,SIS User ID,SIS Login ID,Section,Set 1 (55),Current Score\n"
        ",,,,,Manual Posting,\n    Points Possible,,,,,40.00,(read only)\n"
        '"One, Sample",4711,20231234,sone,Q1,,\n"Twö, Sample",4712,20231235,s_two,Q1,,\n'
        '"Student, Test",4999,,a1b2c3,Q1,,\n',
        NUMBERS,
    ),
    "moodle": (
        '\ufeff"First name","Last name","Email address",Groups\n'
        "Sample,One,sone@example.org,\nSample,Twö,stwo@example.org,\n",
        EMAILS,
    ),
    "worksheet": (
        '\ufeffIdentifier,"Full name","Email address",Status,Grade,"Maximum grade",'
        '"Grade can be changed","Last modified (submission)","Last modified (grade)",'
        '"Feedback comments"\n'
        '"Participant 8812","Sample One",sone@example.org,Submitted,,40.00,Yes,-,-,\n'
        '"Participant 8813","Sample Twö",stwo@example.org,Submitted,,40.00,Yes,'
        '"Friday, 2 October 2026, 11:00 AM",-,\n',
        EMAILS,
    ),
    "blackboard": (
        '"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Last Access"\t"Availability"\t'
        '"Set 1 [Total Pts: 40 Score] |1629477"\n"One"\t"Sample"\t"sone"\t""\t""\t"Yes"\t""\n'
        '"Twö"\t"Sample"\t"s_two"\t""\t""\t"Yes"\t"Needs Grading"\n',
        LOGINS,
    ),
    "brightspace": (
        "OrgDefinedId,Username,Last Name,First Name,Email,End-of-Line Indicator\r\n"
        "#20231234,#sone,One,Sample,sone@example.org,#\r\n"
        "#20231235,#s_two,Twö,Sample,stwo@example.org,#\r\n",
        LOGINS,
    ),
    "gradescope": (
        "First Name,Last Name,SID,Email,Role,Section\nA,Lecturer,,al@example.org,Instructor,\n"
        "Sample,One,20231234,sone@example.org,Student,\n"
        "Sample,Twö,20231235,stwo@example.org,Student,\n",
        NUMBERS,
    ),
    "classroom": (
        'Last Name,First Name,Email Address,Set 1\nDate,,,"Sep 4, 2026"\n,,Points,40\n,,,\n'
        "One,Sample,sone@example.org,\nTwö,Sample,stwo@example.org,\nClass average,,,\n",
        EMAILS,
    ),
}


def save_roster(folder, platform):
    path = folder / ("grades.xls" if platform == "blackboard" else "class.csv")
    path.write_bytes(ROSTERS[platform][0].encode("utf-16" if platform == "blackboard" else "utf-8"))
    return path


def enrol(out, names, seed="shor"):
    """Enrol students, given their names or a roster's file, and write no handout."""
    if isinstance(names, dict):
        rows = [
            roster.Row(line, id, name, {"id": id}, {"id": id, "name": name})
            for line, (id, name) in enumerate(names.items(), 2)
        ]
        listed = roster.Roster("class.csv", rows)
    else:
        listed = roster.read(names)[0]
    records = Records(out / "records")
    if not records.facts:
        records.add("course", {"seed": seed})
    records.add("roster", {"roster": asdict(register.enrol(register.load(records), listed))})
    commands.save_summary(out, register.load(records))
    return students(out)


def students(out):
    return [*register.load(Records(out / "records")).students.values()]


def cell_of(id):
    return next(cell for cell in SETS[id[:4]].cells if cell.id == id)


def worked(student, name="set1", problems=None, **edits):
    """The student's handout with the solutions typed in, and then some cells replaced."""
    problems = problems or SETS[name]
    notebook = copies.blank(problems, student.values)
    for cell, solved in zip(notebook.cells, problems.cells):
        if role(cell) in ("answer", "written"):
            cell.source = solved.source
        cell.source = edits.pop(cell.id[5:].replace("-", "_"), cell.source)
    assert not edits
    return notebook


def pasted(notebook):
    """Its cells in a new notebook, with neither metadata nor ids."""
    cells = [{"cell_type": cell.cell_type, "source": cell.source} for cell in notebook.cells]
    return {**new_notebook(), "cells": cells}


def put(path, notebook):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(notebook if isinstance(notebook, str) else json.dumps(notebook))


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def marks(out):
    return {(row["id"], row["set"]): row for row in rows(out / "marks.csv")}


def zipped(files, when=None):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            member = zipfile.ZipInfo(name, time.localtime(when)[:6])
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def work(student, points=30, name="set1", proof=""):
    """A notebook for `without_kernels`. With no proof, it has a total at once."""
    written = {"q7" if name == "set1" else "q4": proof, "q8a": "", "q8b": ""}
    return json.dumps(worked(student, name, q1_answer=f"points = {points}", **written))


def without_kernels(patch):
    """Run nothing. All of a notebook's checks pass or, if it says `points = 4`, only the first."""

    def results(submission, confined):
        weak = "points = 4" in json.dumps(submission.cells)
        first, *others = (question.id for question in submission.problems.questions)
        return {first: Result()} | {id: Result("AssertionError" if weak else "") for id in others}

    patch.setattr(running, "results", results)
    patch.setattr(running.Runner, "start", lambda self: None)
    patch.setattr(running.Runner, "machine", "this one")


class Course:
    """A class's folder, beside those in which its work arrives."""

    def __init__(self, folder, names):
        self.folder, self.out = folder, folder / "class"
        self.students = enrol(self.out, names)

    def deliver(self, files, name="returned", when=None):
        if name.endswith(".zip"):
            (self.folder / name).write_bytes(zipped(files, when))
            return self.mark(name)
        for path, content in files.items():
            (file := self.folder / name / path).parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return self.mark(name)

    def mark(self, name="returned"):
        """Each student's total for set 1, or the status of one who has none."""
        main(["marks", str(self.folder / name), str(self.out)])
        own = [row for row in marks(self.out).values() if row["set"] == "set1"]
        return [row["total"] if row["status"] == "marked" else row["status"] for row in own]

    def rule(self, file, owner):
        path = self.out / "whose.csv"
        row = rf'(?m)^(.*{re.escape(file)}.*,)""\r?$'
        text, count = re.subn(row, rf"\g<1>{owner}", path.read_text("utf-8"))
        assert count == 1
        path.write_text(text, "utf-8")

    def give(self, student, question, mark, comment=""):
        """Type a mark into its row of by-hand.csv, which is added if it is not there."""
        path = self.out / "by-hand.csv"
        table = {(row["id"], row["question"]): row for row in rows(path)}
        row = table.setdefault((student, question), {"id": student, "question": question})
        row.update(mark=mark, comment=comment)
        with path.open("w", encoding="utf-8", newline="") as file:
            columns = ["format", "id", "name", "question", "out_of", "mark", "comment"]
            csv.writer(file).writerow(columns)
            csv.DictWriter(file, columns).writerows(table.values())
