"""Students, their work and their platforms' rosters, for the tests of the course."""

import csv
import json

from nbformat.v4 import new_notebook

from course.handouts import register, roster
from course.sets import checking, copies, source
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
        '\ufeffIdentifier,"Full name","Email address",Status,Grade,"Last modified (grade)",'
        '"Feedback comments"\n"Participant 8812","Sample One",sone@example.org,Submitted,,-,\n'
        '"Participant 8813","Sample Twö",stwo@example.org,Submitted,,-,\n',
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


def enrol(out, names, seed=""):
    """Enrol students, given their names or a roster's file, and write no handout."""
    if isinstance(names, dict):
        listed = roster.Roster([roster.Row(id, name) for id, name in names.items()])
    else:
        listed = roster.read(names)
    course = register.enrol(register.begin(out, seed), listed)
    course.save(out)
    return course.students


def cell_of(id):
    return next(cell for cell in SETS[id[:4]].cells if cell.id == id)


def worked(student, name="set1", **edits):
    """The student's handout with the solutions typed in, and then some cells replaced."""
    notebook = copies.blank(source.read(name), student.values)
    for cell, solved in zip(notebook.cells, source.read(name).cells):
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
