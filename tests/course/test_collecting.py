"""No mark is given on a guess: whose a file is, and which of a student's files counts.

Nothing is run here. A notebook's points stand in its first answer, as `points = 4`.
"""

import io
import json
import os
import re
import shutil
import tempfile
import zipfile
from pathlib import Path

import pytest
from classroom import ROSTERS, SETS, enrol, marks, pasted, put, rows, save_roster, worked
from hypothesis import given, settings
from hypothesis import strategies as st

from course.__main__ import main
from course.collecting import archives
from course.collecting.owners import Directory
from course.handouts.register import Student
from course.marking import kernel, running
from course.sets import copies


def stand_in(submission):
    """All the checks pass, or else only the first."""
    weak = "points = 4" in json.dumps(submission.cells)
    ids = [question.id for question in submission.problems.questions]
    return {id: kernel.result("AssertionError" * (weak and id != ids[0])) for id in ids}


@pytest.fixture(autouse=True, scope="module")
def no_kernels():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(running, "results", stand_in)
        yield


def work(student, points=30, name="set1"):
    """A notebook with nothing to mark by hand, so that it has a total at once."""
    blank = {"q7" if name == "set1" else "q4": "", "q8a": "", "q8b": ""}
    return json.dumps(worked(student, name, q1_answer=f"points = {points}", **blank))


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


class Course:
    def __init__(self, folder, names):
        self.folder, self.out = folder, folder / "class"
        self.students = enrol(self.out, names)

    def deliver(self, files, name="returned"):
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
        text, count = re.subn(
            rf'(?m)^(.*{re.escape(file)}.*,)""\r?$', rf"\g<1>{owner}", path.read_text()
        )
        assert count == 1
        path.write_text(text)


@pytest.fixture
def course(tmp_path):
    return Course(tmp_path, {"lee": "Sample Lee", "alee": "Another Lee", "101": ""})


METADATA = """---
submission_{0}1:
  :submitters:
  - :name: Sample One
    :sid: '20231234'
    :email: sone@example.org
  :created_at: 2026-10-02 11:00:05.938335000 Z
...
submission_{0}2:
  :submitters:
  - :name: Sample Twö
    :email: stwo@example.org
  :created_at: 2026-10-02 11:00:05.938335000 Z
"""
# Where each platform puts the two students' files, and what else it adds.
LAYOUTS = [
    ("canvas", "onesample_4711_901_{}", "twösample_LATE_4712_902_{}", {}),
    (
        "moodle",
        "Sample One_1_assignsubmission_file/{}",
        "Sample Twö_2_assignsubmission_file/{}",
        {},
    ),
    ("worksheet", "X_8812_assignsubmission_file_/{}", "X_8813_assignsubmission_file_{}", {}),
    (
        "blackboard",
        "Set_1_sone_attempt_2026-10-02-11-00-00_{}",
        "Set 1_s_two_attempt_2026-10-02-11-00-00_{}",
        {"Set 1_sone_attempt_2026-10-02-11-00-00.txt": "Name: Sample One (sone)"},
    ),
    (
        "brightspace",
        "51-7 - Sample One - Oct 2, 2026 1100 AM - {}",
        "52-7 - Sample Two\u0308 - Sept 2, 2026 930 AM/{}",
        {"index.html": "<html>"},
    ),
    (
        "gradescope",
        "export/submission_71/{}",
        "export/submission_72/{}",
        {"export/submission_metadata.yml": METADATA.format(7)},
    ),
    ("classroom", "Set 1/Sample One - {}", "Set 1/Twö Sample - {}", {}),
]
STRAYS = {"questions about set 2.txt": "?", "__MACOSX/._set1.ipynb": "\0", "plot.png": "PNG"}


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout[0])
@settings(max_examples=8, derandomize=True, deadline=None)
@given(
    name=st.sampled_from(["set1.ipynb", "PHYS 101 final (2).ipynb", "Untitled.ipynb.txt", "a.zip"]),
    archive=st.booleans(),
    stamps=st.sampled_from(["own", "none", "swapped"]),
)
def test_a_platforms_file_goes_to_its_sender_or_to_nobody(layout, name, archive, stamps):
    platform, *paths, extras = layout
    with tempfile.TemporaryDirectory() as folder:
        course = Course(Path(folder), save_roster(Path(folder), platform))
        files, students = STRAYS | extras, course.students[:: -1 if stamps == "swapped" else 1]
        for path, student, points in zip(paths, students, (4, 30)):
            text = work(student, points).replace(
                "student = ", "x = " if stamps == "none" else "student = "
            )
            files[path.format(name)] = zipped({"set1.ipynb": text}) if "zip" in name else text
        if archive:
            (course.folder / "download.zip").write_bytes(zipped(files))
        found = course.mark("download.zip") if archive else course.deliver(files)
        assert found == (["owner in doubt"] * 2 if stamps == "swapped" else ["4", "30"])
        assert {name for _, name in marks(course.out)} == {"set1"}


@pytest.mark.parametrize(
    ("platform", "expected"),
    [
        (
            "canvas",
            "Student,ID,SIS User ID,SIS Login ID,Section,Set 1 (55)\n"
            "One, Sample,4711,20231234,sone,Q1,30",
        ),
        (
            "moodle",
            "\ufeffFirst name,Last name,Email address,Set 1\nSample,One,sone@example.org,30",
        ),
        (
            "worksheet",
            "\ufeffIdentifier,Full name,Email address,Last modified (grade),Set 1,Grade\n"
            "Participant 8812,Sample One,sone@example.org,-,30,30",
        ),
        (
            "blackboard",
            "\ufeffLast Name,First Name,Username,Student ID,Set 1 [Total Pts: 40 Score] |1629477\n"
            "One,Sample,sone,,30",
        ),
        (
            "brightspace",
            "OrgDefinedId,Username,Set 1 Points Grade,End-of-Line Indicator\n#20231234,#sone,30,#",
        ),
    ],
)
def test_the_gradebook_has_the_columns_that_the_import_wants(tmp_path, platform, expected):
    course = Course(tmp_path, save_roster(tmp_path, platform))
    course.deliver({"set1.ipynb": work(course.students[0])})
    lines = (course.out / "gradebook.csv").read_text("utf-8").replace('"', "").splitlines()
    assert "\n".join(lines[:2]) == expected and len(lines) == 1 + len(ROSTERS[platform][1])


@pytest.mark.parametrize(
    ("path", "named"),
    [
        ("s1/set1.ipynb", "s1"),
        ("lms_S10_552_set1.ipynb", "s10"),
        ("set1 (2).ipynb", ""),
        ("2/set1.ipynb", "2"),
        ("2-set1 (1).ipynb", "2"),
        ("s10 and s11.ipynb", "s10 s11"),
        ("s1/s10-set1.ipynb", "s1"),
        ("s11 late/s10.ipynb", "s11"),
        ("s10 and s11/s11.ipynb", "s11"),
        ("s100.ipynb", ""),
        ("PHYS 101 set1.ipynb", ""),
        ("final 20231234.ipynb", "20231234"),
        ("ann.lee final.ipynb", "ann.lee"),
    ],
)
def test_whom_a_path_names(path, named):
    ids = ["s1", "s10", "s11", "2", "101", "20231234", "lee", "ann.lee"]
    directory = Directory([Student(id, "", 0, 0) for id in ids])
    assert directory.by_path(tuple(path.split("/"))) == {*named.split()}


@pytest.mark.parametrize("path", ["A Lee_123456_assignsubmission_file_/a.ipynb", "PHYS 101.ipynb"])
def test_part_of_a_name_is_nobodys_id(course, path):
    assert course.deliver({path: work(course.students[1])}) == ["missing", "30", "missing"]


def test_moving_a_misfiled_notebook_removes_the_wrong_record(course, capsys):
    found = course.deliver({"lee/set1.ipynb": work(course.students[1])})
    assert found == ["owner in doubt", "owner in doubt", "missing"]
    assert "To settle it, write its owner's id" in capsys.readouterr().out
    assert [row["Set 1"] for row in rows(course.out / "gradebook.csv")] == ["", "", "0"]
    (course.folder / "returned/lee").rename(course.folder / "returned/alee")
    assert course.mark() == ["missing", "30", "missing"]
    assert not (course.out / "records/lee/set1.json").exists()
    assert "points" not in (course.out / "feedback/lee/set1.html").read_text()


@pytest.mark.parametrize(
    ("path", "held"), [("lee/alee-set1.ipynb", ["30"]), ("lee alee-set1.ipynb", ["owner in doubt"])]
)
def test_a_classmates_handout_under_its_own_name_is_not_the_classmates(course, path, held):
    alee = course.students[1]
    course.deliver({"alee/alee-set1.ipynb": work(alee)})
    assert course.deliver({path: work(alee, 4)}, "late")[:2] == ["owner in doubt", *held]
    assert "points = 4" not in (course.out / "feedback/alee/set1.html").read_text()
    course.rule(f'"{path}', "lee")
    assert course.mark("late") == ["4", "30", "missing"]


def test_work_in_the_instance_cell_is_work(course):
    lee = course.students[0]
    course.deliver({"lee.ipynb": work(lee, 4)})
    cells = [
        c.source for c in worked(lee).cells if c.id.endswith(("imports", "instance", "answer"))
    ]
    merged = {"cells": [{"cell_type": "code", "source": "\n".join(cells)}]}
    course.deliver({"lee/set1.ipynb": json.dumps(merged)}, "late")
    assert marks(course.out)["lee", "set1"]["automatic"] == "30"
    assert "No answer was found" not in (course.out / "feedback/lee/set1.html").read_text()


def test_nobody_who_sent_something_is_missing(course):
    lee, alee, third = course.students
    files = {"lee/Set 1 D. Roy": work(lee), "alee/set1.ipnyb": work(alee), "lee/plot.png": "PNG"}
    files |= {"lee/on set 2.txt": "?", "101/set1.pdf": "%PDF"}
    files["101/set2.ipynb"] = work(third, name="set2")
    assert course.deliver(files) == ["30", "30", "unreadable"]
    assert marks(course.out)["lee", "set2"]["status"] == "missing"


def test_an_untouched_handout_opens_no_set(course, capsys):
    lee = course.students[0]
    blank = json.dumps(copies.blank(SETS["set2"], lee.values))
    course.deliver({"lee/work.zip": zipped({"set1.ipynb": work(lee), "set2.ipynb": blank})})
    assert {name for _, name in marks(course.out)} == {"set1"}
    assert "set2 is not marked" in capsys.readouterr().out


def test_an_earlier_upload_with_a_fresh_file_time_replaces_nothing(course):
    lee = course.students[0]
    course.deliver({"leesample_LATE_4711_99000_set1-1.ipynb": work(lee)}, "late")
    assert course.deliver({"leesample_4711_98765_set1.ipynb": work(lee, 4)})[0] == "several files"


def test_a_version_that_comes_back_is_held_and_its_code_is_given(course):
    for day, points in enumerate([4, 30, 4], 1):
        put(file := course.folder / f"{day}/lee/set1.ipynb", work(course.students[0], points))
        os.utime(file, (day * 86400, day * 86400))
        assert course.mark(str(day))[0] == ["4", "30", "several files"][day - 1]
    first, second = re.findall(r"\bf[0-9a-f]{9}\b", marks(course.out)["lee", "set1"]["notes"])
    assert {row["code"] for row in rows(course.out / "whose.csv")} == {first, second}


def test_a_shared_handout_waits_for_the_lecturers_word(course):
    folders = [
        f"{name} Lee_{n}_assignsubmission_file/" for n, name in enumerate(["Sample", "Another"])
    ]
    files = {f"{folder}set1.ipynb": work(course.students[0]) for folder in folders}
    assert course.deliver(files) == ["30", "owner in doubt", "missing"]
    assert marks(course.out)["alee", "set1"]["automatic"] == "30"
    course.rule("Another Lee", "alee")
    assert course.mark() == ["30", "30", "missing"]
    assert "the handout of 'lee'" in marks(course.out)["alee", "set1"]["notes"]


def test_strangers_who_share_a_handout_leave_nobody_with_a_guess(course):
    files = {
        f"Participant_{n}_assignsubmission_file/a.ipynb": work(course.students[0]) for n in (1, 2)
    }
    assert course.deliver(files) == ["owner in doubt"] * 3
    course.rule("Participant_1", "lee")
    course.rule("Participant_2", "101")
    assert course.mark() == ["30", "missing", "30"]


def test_a_notebook_of_nobodys_holds_the_missing_until_it_is_placed(course):
    nameless = json.dumps(pasted(worked(course.students[1], instance="", q7="", q8a="", q8b="")))
    files = {"lee.ipynb": work(course.students[0]), "final.ipynb": nameless}
    assert course.deliver(files) == ["30", "owner in doubt", "owner in doubt"]
    course.rule("final.ipynb", "nobody")
    with pytest.raises(SystemExit, match="line 2: 'nobody' is neither"):
        course.mark()
    put(
        course.out / "whose.csv", (course.out / "whose.csv").read_text().replace("nobody", "ignore")
    )
    assert course.mark() == ["30", "missing", "missing"]


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(["returned", "late"]), min_size=1, max_size=4))
def test_older_work_never_replaces_newer(order):
    with tempfile.TemporaryDirectory() as folder:
        course = Course(Path(folder), {"s001": ""})
        for day, (name, points) in enumerate([("returned", 4), ("late", 30)], 1):
            put(file := course.folder / name / "s001/set1.ipynb", work(course.students[0], points))
            os.utime(file, (day * 86400, day * 86400))
        (found,) = [course.mark(name) for name in order][-1]
        unsure = order[0] == "late" and "returned" in order
        assert found == ("several files" if unsure else "30" if "late" in order else "4")


def test_the_platforms_times_decide_between_attempts(course):
    attempt = "Set 1_lee_attempt_2026-10-0{}-11-00-00_set1.ipynb".format
    assert course.deliver({attempt(3): work(course.students[0])}, "late")[0] == "30"
    assert course.deliver({attempt(2): work(course.students[0], 4)})[0] == "30"
    course.rule("10-03", "ignore")
    assert course.mark()[0] == "4"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("set1.ipynb", "{"),
        ("final.ipynb", ""),
        ("work.zip", "PK"),
        ("set1.pdf", "%PDF"),
        ("page1.jpg", "JFIF"),
    ],
)
def test_an_unreadable_file_gets_no_total_until_it_is_sent_again(course, name, content):
    lee, alee, _ = course.students
    files = {f"lee/{name}": content, "alee/a.ipynb": work(alee), "alee/plots.pdf": "%PDF"}
    assert course.deliver(files) == ["unreadable", "30", "missing"]
    assert marks(course.out)["lee", "set1"]["total"] == ""
    assert (
        course.deliver({"lee.ipynb": work(lee)}, "late") == course.mark() == ["30", "30", "missing"]
    )


def test_removing_a_rival_settles_it_and_reusing_the_folder_loses_nothing(course):
    lee = course.students[0]
    assert course.deliver({"a.ipynb": work(lee, 4), "b.ipynb": work(lee)})[0] == "several files"
    (course.folder / "returned/a.ipynb").unlink()
    assert course.mark()[0] == "30"
    shutil.rmtree(course.folder / "returned")
    assert course.deliver({"b.ipynb": work(lee, 4, "set2")})[0] == "30"
    assert marks(course.out)["lee", "set2"]["total"] == "4"


def test_an_archive_writes_nothing_and_keeps_to_its_limits(course, monkeypatch):
    lee, alee, third = course.students
    deep = zipped({"a.zip": zipped({"b.zip": zipped({"c.zip": zipped({"d.ipynb": work(alee)})})})})
    files = {"lee.zip": zipped({"../../escaped.ipynb": work(lee)}), "alee.zip": deep}
    files["101.zip"] = zipped({f"{n}.txt": "" for n in range(30)} | {"a.ipynb": work(third)})
    monkeypatch.setattr(archives, "MEMBERS", 30)
    assert course.deliver(files) == ["30", "unreadable", "unreadable"]
    assert not [*course.folder.parent.rglob("escaped*")]
    assert "inside 3 others" in marks(course.out)["alee", "set1"]["notes"]
    monkeypatch.setattr(archives, "UNPACKED", 1000)
    with pytest.raises(SystemExit, match=r"lee\.zip cannot be read: it unpacks to over"):
        course.mark("returned/lee.zip")
