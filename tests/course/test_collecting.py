"""No mark is given on a guess: whose a file is, and which of a student's files counts.

Nothing is run here. A notebook's points stand in its first answer, as `points = 4`.
"""

import json
import os
import re
import shutil
import tempfile
from pathlib import Path

import pytest
from classroom import (
    SETS,
    Course,
    enrol,
    marks,
    pasted,
    put,
    rows,
    save_roster,
    without_kernels,
    work,
    worked,
    zipped,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from course.collecting import archives
from course.collecting.owners import Directory
from course.handouts.register import Student
from course.marking import running
from course.marking.steps import Result
from course.sets import copies

DAY = 86400
TODAY = 1_790_000_000


@pytest.fixture(autouse=True, scope="module")
def no_kernels():
    with pytest.MonkeyPatch.context() as patch:
        without_kernels(patch)
        yield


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
@settings(max_examples=5, derandomize=True, deadline=None)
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
        found = course.deliver(files, "download.zip" if archive else "returned")
        assert found == ["owner in doubt"] * 2  # plot.png might be anybody's proof
        if stamps != "swapped":
            course.rule("plot.png", "ignore")
            found = course.mark("download.zip" if archive else "returned")
        assert found == (["owner in doubt"] * 2 if stamps == "swapped" else ["4", "30"])
        assert {name for _, name in marks(course.out)} == {"set1"}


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
    directory = Directory({id: Student(id, "", 0, 0) for id in ids})
    assert directory.by_path(tuple(path.split("/"))) == {*named.split()}


@pytest.mark.parametrize("path", ["A Lee_123456_assignsubmission_file_/a.ipynb", "PHYS 101.ipynb"])
def test_part_of_a_name_is_nobodys_id(course, path):
    assert course.deliver({path: work(course.students[1])}) == ["missing", "30", "missing"]


def test_a_misfiled_notebook_holds_both_students_until_it_is_ruled_on(course, capsys):
    found = course.deliver({"lee/set1.ipynb": work(course.students[1])})
    assert found == ["owner in doubt", "owner in doubt", "missing"]
    assert "Write its owner's id, or ignore" in capsys.readouterr().out
    assert not [*course.out.glob("gradebook*")]
    (course.folder / "returned/lee").rename(course.folder / "returned/alee")
    assert course.mark() == ["owner in doubt", "30", "missing"]
    assert "points" not in (course.out / "feedback/lee/set1.html").read_text()
    course.rule("lee/set1.ipynb", "ignore")
    assert course.mark() == ["missing", "30", "missing"]
    assert not (course.out / "feedback/lee/set1.html").exists()


@pytest.mark.parametrize("path", ["lee/alee-set1.ipynb", "lee alee-set1.ipynb"])
def test_a_classmates_handout_under_its_own_name_is_not_the_classmates(course, path):
    alee = course.students[1]
    course.deliver({"alee/alee-set1.ipynb": work(alee)})
    assert course.deliver({path: work(alee, 4)}, "late")[:2] == ["owner in doubt"] * 2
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
    files = {"lee/Set 1 D. Roy": work(lee), "alee/set1.ipnyb": work(alee), "lee/notes.docx": "PK"}
    files |= {"lee/on set 2.txt": "?", "101/set1.pdf": "%PDF"}
    files["101/set2.ipynb"] = work(third, name="set2")
    assert course.deliver(files) == ["30", "30", "unreadable"]
    assert marks(course.out)["lee", "set2"]["status"] == "missing"


def test_an_untouched_handout_opens_no_set_and_earns_no_zero(course):
    lee = course.students[0]
    blank = json.dumps(copies.blank(SETS["set2"], lee.values))
    course.deliver({"lee/work.zip": zipped({"set1.ipynb": work(lee), "set2.ipynb": blank})})
    assert {name for _, name in marks(course.out)} == {"set1"}
    course.deliver({"alee.ipynb": work(course.students[1], name="set2")}, "early")
    assert marks(course.out)["lee", "set2"]["status"] == "missing"
    assert "untouched" in marks(course.out)["lee", "set2"]["notes"]
    assert rows(course.out / "gradebook-set2.csv") == [
        {"id": "alee", "name": "Another Lee", "Set 2": "30"}
    ]


def test_an_earlier_upload_with_a_fresh_file_time_replaces_nothing(course):
    lee = course.students[0]
    course.deliver({"leesample_LATE_4711_99000_set1-1.ipynb": work(lee)}, "late")
    assert course.deliver({"leesample_4711_98765_set1.ipynb": work(lee, 4)})[0] == "30"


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
    files = {f"lee/{name}": content, "alee/a.ipynb": work(alee), "alee/notes.txt": "Enjoy"}
    assert course.deliver(files) == ["unreadable", "30", "missing"]
    assert marks(course.out)["lee", "set1"]["total"] == ""
    picture = name.endswith(("pdf", "jpg"))  # which may be a proof, and is now beside a notebook
    expected = ["to mark by hand" if picture else "30", "30", "missing"]
    assert course.deliver({"lee.ipynb": work(lee)}, "late") == course.mark() == expected


def test_a_ruling_settles_two_rivals_and_reusing_the_folder_loses_nothing(course):
    lee = course.students[0]
    assert course.deliver({"a.ipynb": work(lee, 4), "b.ipynb": work(lee)})[0] == "several files"
    (course.folder / "returned/a.ipynb").unlink()
    assert course.mark()[0] == "several files"
    course.rule("a.ipynb", "Ignore")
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


MOODLE = "Sample Lee_8812_assignsubmission_file/set1.ipynb"


@pytest.mark.parametrize("order", [1, -1])
def test_an_email_and_an_upload_cannot_be_put_in_order(course, order):
    lee = course.students[0]
    deliveries = [({"lee.ipynb": work(lee)}, "mail"), ({MOODLE: work(lee, 4)}, "download.zip")]
    assert [course.deliver(*one) for one in deliveries[::order]][1][0] == "several files"
    course.rule("assignsubmission", "ignore")
    assert course.deliver({MOODLE: work(lee, 4)}, "download (1).zip", TODAY)[0] == "30"


def test_moodles_latest_download_has_the_latest_work_in_whatever_order_they_come(course):
    found = [
        course.deliver({MOODLE: work(course.students[0], points)}, f"{day}.zip", TODAY + day * DAY)
        for day, points in [(2, 30), (1, 4), (3, 4)]
    ]
    assert [totals[0] for totals in found] == ["30", "30", "4"]


def test_another_courses_handout_is_held_and_can_be_marked_as_it_is(course, tmp_path):
    (other,) = enrol(tmp_path / "clas", {"lee": ""}, "another seed")
    assert course.deliver({"lee.ipynb": work(other)}) == ["owner in doubt", "missing", "missing"]
    assert "an N and a that this course did not give" in marks(course.out)["lee", "set1"]["notes"]
    course.rule("lee.ipynb", "lee as-sent")
    assert course.mark()[0] == "30"
    assert f"N = {other.N} and a = {other.a}" in (course.out / "feedback/lee/set1.html").read_text()


@pytest.mark.parametrize(
    "start", ["LATE_anon_Qm7pR_90{}_", "Participant_881{}_assignsubmission_file/"]
)
def test_under_anonymous_marking_a_stamp_names_a_sender_and_a_pdf_does_not(course, start):
    files = {start.format(1) + "a.ipynb": work(course.students[0]), start.format(1) + "a.txt": ""}
    other = start.format(2).replace("Qm7pR", "Zx81k")
    assert course.deliver(files) == ["30", "missing", "missing"]
    assert course.deliver({f"{other}set1.pdf": "%PDF"})[1:] == ["owner in doubt"] * 2


def test_a_stranger_with_a_students_handout_is_not_that_student(course):
    path = "Late Comer_77_assignsubmission_file/lee-set1.ipynb"
    assert course.deliver({path: work(course.students[0])})[0] == "owner in doubt"


def test_a_second_try_clears_the_doubt_about_a_first(course):
    practice = work(course.students[0]).replace('student = \\"lee', 'student = \\"practice')
    assert course.deliver({MOODLE: practice}, "1.zip", TODAY)[0] == "owner in doubt"
    found = course.deliver({MOODLE: work(course.students[0], 4)}, "2.zip", TODAY + DAY)
    assert found == ["4", "missing", "missing"]


def test_a_mark_by_hand_stays_with_its_answer(course, capsys):
    def send(points, proof):
        return course.deliver({"lee.ipynb": work(course.students[0], points, proof=proof)})[0]

    assert send(4, "A proof") == "to mark by hand"
    course.give("lee", "set1-q7", 5)
    for question in ("8a", "8b"):
        assert not [row for row in rows(course.out / "by-hand.csv") if question in row["question"]]
    assert [course.mark()[0], send(30, "A  proof\n"), send(30, "No proof")] == [
        "9",
        "35",
        "to mark by hand",
    ]
    assert "changed since you marked them. Mark set1-q7-v2" in capsys.readouterr().out
    assert not [*course.out.glob("gradebook*")]
    course.give("lee", "set1-q7-v2", 1)
    course.give("lee", "set1-q1", 2, "Overruled")
    assert course.mark()[0] == "29"
    assert send(31, "No proof") == "to mark by hand"


def test_a_zero_for_missing_work_is_given_by_hand_and_lapses_when_work_comes(course):
    lee, alee, _ = course.students
    course.deliver({"lee.ipynb": work(lee), "101/set1.pdf": "%PDF"})
    course.give("alee", "set1-total", 0)
    course.give("101", "set1-total", 21, "Marked on paper")
    assert course.mark() == ["30", "0", "21"]
    assert "Marked on paper" in (course.out / "feedback/101/set1.html").read_text()
    late = {"alee.ipynb": work(alee), "101.ipynb": work(course.students[2])}
    assert course.deliver(late, "late") == ["30", "30", "to mark by hand"]


def test_another_classs_download_is_withdrawn_in_one_row(course, capsys):
    course.deliver({"lee.ipynb": work(course.students[0])})
    stranger = work(Student("x9", "", 14363, 13521))
    files = {f"someone_{n}_9{n}_set1.ipynb": stranger for n in range(3)}
    assert course.deliver(files, "other.zip") == ["owner in doubt"] * 3
    assert "the code delivery-2 and ignore" in capsys.readouterr().out
    with (course.out / "whose.csv").open("a") as file:
        file.write("1,delivery-2,,,,ignore\n")
    assert course.mark("other.zip") == ["30", "missing", "missing"]


def test_a_picture_that_comes_back_has_its_old_mark(course, monkeypatch):
    monkeypatch.setattr(running, "take", lambda steps, *_: {step.id: Result() for step in steps})

    def send(day, picture):
        files = {
            MOODLE: work(course.students[0], proof="![](a.png)"),
            f"{MOODLE[:-10]}a.png": picture,
        }
        return course.deliver(files, f"{day}.zip", TODAY + day * DAY)[0]

    send(1, "red")
    course.give("lee", "set1-q7", 5)
    assert send(2, "blue") == "to mark by hand"
    course.give("lee", "set1-q7-v2", 1)
    assert [course.mark("2.zip")[0], send(3, "red")] == ["31", "35"]


def test_a_new_name_leaves_a_students_rows_theirs_even_beside_a_namesake(tmp_path):
    (path := tmp_path / "class.csv").write_text("email,name\na@x.org,A Lee\nb@x.org,A Lee")
    course = Course(tmp_path, path)
    course.deliver({"a.ipynb": work(course.students[0], proof="Proof")})
    course.give("a@x.org", "set1-q7", 5)
    path.write_text("email,name\na@x.org,A Kim\nb@x.org,A Lee")
    enrol(course.out, path)
    assert course.mark() == ["35", "missing"]
