"""What goes back to a platform: its gradebook and its zip of feedback.

`Moodle` and `canvas_import` follow the rules of those platforms' importers, whose source
book/marking.md names.
"""

import csv
import io
import json
import re
import zipfile

import pytest
from classroom import Course, enrol, save_roster, without_kernels, work, zipped

MOODLE_WORDS = {
    "en": ["Identifier", "Grade", "Last modified (grade)", "Participant ", "100.00"],
    "de": ["ID", "Bewertung", "Zuletzt geändert (Bewertung)", "Teilnehmer/in", "100,00"],
    "ru": ["Идентификатор", "Оценка", "Последнее изменение (оценка)", "Участник", "100,00"],
}


@pytest.fixture(autouse=True)
def no_kernels(monkeypatch):
    without_kernels(monkeypatch)


def table(path):
    return [*csv.reader(io.StringIO(path.read_text("utf-8-sig")))]


class Moodle:
    """One assignment, out of 100."""

    def __init__(self, language, first):
        self.id, self.grade, self.changed, self.word, self.maximum = MOODLE_WORDS[language]
        self.people = {first: "Sample One", first + 1: "Sample Two"}
        self.grades = {}

    def worksheet(self, path, anonymous=False):
        lines = [[self.id, "α", "β", "γ", self.grade, "δ", "ε", "ζ", self.changed, "η"]]
        for number, name in self.people.items():
            who = [f"{self.word}{number}", name, f"{name[-3:]}@example.org".lower()]
            lines.append([*who, "x", "", self.maximum, "y", "2. Oktober 2026, 11:00", "-", "Kept"])
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows(row[:1] + row[3:] if anonymous else row for row in lines)
        return path

    def take(self, path):
        header, *rows = table(path)
        assert "η" not in header  # or the comments there would be overwritten
        for row in (dict(zip(header, row, strict=True)) for row in rows):
            number = int(row[self.id][len(self.word) :])
            assert number in self.people and 0 <= float(row[self.grade]) <= 100
            if number not in self.grades or row[self.changed] == "now":  # any date has passed
                self.grades[number] = float(row[self.grade])
        return self.grades

    def take_feedback(self, path):
        found = {}
        for name in (archive := zipfile.ZipFile(path)).namelist():
            _, number, kind, plugin, _ = name.split("_", 4)
            assert (kind, plugin) == ("assignsubmission", "file")
            found[self.people[int(number)]] = archive.read(name).decode()
        return found


@pytest.mark.parametrize("language", MOODLE_WORDS)
def test_moodle_takes_each_sets_totals_and_then_a_correction(tmp_path, language, capsys):
    first, second = Moodle(language, 8812), Moodle(language, 9101)
    course = Course(tmp_path, first.worksheet(tmp_path / "worksheet.csv"))
    one, two = course.students
    course.deliver({"Sample One_8812_assignsubmission_file/a.ipynb": work(one)}, "1.zip")
    assert "scaled from 40 to the platform's maximum of 100" in capsys.readouterr().out
    assert first.take(course.out / "gradebook-set1.csv") == {8812: 75}
    course.give(one.id, "set1-adjustment", 1, "A correction")
    course.mark("1.zip")
    assert first.take(course.out / "gradebook-set1.csv") == {8812: 77.5}
    feedback = first.take_feedback(course.out / "send/set1-feedback.zip")
    assert [*feedback] == ["Sample One"] and "31 / 40" in feedback["Sample One"]

    course.deliver({"Sample Two_9102_assignsubmission_file/a.ipynb": work(two, 4, "set2")}, "2.zip")
    assert "download the grading worksheet of set2" in capsys.readouterr().out
    assert not (course.out / "gradebook-set2.csv").exists()
    assert len(enrol(course.out, second.worksheet(tmp_path / "worksheet.csv"))) == 2
    course.mark("2.zip")
    assert second.take(course.out / "gradebook-set2.csv") == {9102: 10}
    assert first.take(course.out / "gradebook-set1.csv") == {8812: 77.5}


def test_work_sent_to_the_wrong_assignment_moves_no_gradebook(tmp_path):
    first, second = Moodle("en", 8812), Moodle("en", 9101)
    course = Course(tmp_path, first.worksheet(tmp_path / "worksheet.csv"))
    enrol(course.out, second.worksheet(tmp_path / "worksheet.csv"))
    (one, two), path = course.students, "Sample {}_assignsubmission_file/a.ipynb".format
    course.deliver({path("One_8812"): work(one), path("Two_8813"): work(two, 4)}, "1.zip")
    files = {path("One_9101"): work(one, 4, "set2"), path("Two_9102"): work(two)}
    assert course.deliver(files, "2.zip") == ["30", "several files"]
    course.rule("Two_8813", "ignore")
    assert course.mark("2.zip") == ["30", "30"]
    assert first.take(course.out / "gradebook-set1.csv") == {8812: 75, 8813: 75}
    assert not (course.out / "gradebook-set2.csv").exists()  # half of that one's work is set 1


def test_under_anonymous_marking_a_total_goes_to_the_participant_who_sent_the_work(tmp_path):
    course, moodle = Course(tmp_path, save_roster(tmp_path, "moodle")), Moodle("en", 8812)
    enrol(course.out, moodle.worksheet(tmp_path / "worksheet.csv", anonymous=True))
    files = {
        f"Participant_{number}_assignsubmission_file/a.ipynb": work(student, points)
        for number, student, points in zip((8813, 8812), course.students, (30, 4))
    }
    assert course.deliver(files, "1.zip") == ["30", "4"]
    assert moodle.take(course.out / "gradebook-set1.csv") == {8813: 75, 8812: 10}


def canvas_import(path):
    """The points possible and each user's score, for the one assignment in a file."""
    assert not path.read_bytes().startswith(b"\xef\xbb\xbf")
    header, points, *rows = table(path)
    user = 2 if header[:2] == ["LastName", "FirstName"] else 1
    assert header[user] == "ID" and header[-2] == "Section" and len(header) > user + 2
    assert "Points Possible" in points[0] and re.search(r"\(55\)$", header[-1])
    assert {len(row) for row in [points, *rows]} == {len(header)}
    return float(points[-1]), {int(row[user]): float(row[-1]) for row in rows}


@pytest.mark.parametrize(
    ("names", "people"),
    [
        ("Student", ['"One, Sample"', '"Two, Sample"', '"Student, Test"']),
        ("LastName,FirstName", ["One,Sample", "Two,Sample", "Student,Test"]),
    ],
)
def test_canvas_takes_the_totals_and_the_feedback(tmp_path, names, people):
    ids = ["4711,20231234,sone", "4712,20231235,stwo", "4999,,a1b2c3"]
    lines = [f"{names},ID,SIS User ID,SIS Login ID,Section,Set 1 (55),Set 2 (56),Current Score"]
    lines += [f"    Points Possible{',' * names.count(',')},,,,,100.00,20.00,(read only)"]
    lines += [f"{name},{id},Q1,,7," for name, id in zip(people, ids)]
    (tmp_path / "class.csv").write_text("\n".join(lines))
    course = Course(tmp_path, tmp_path / "class.csv")
    one, two = course.students
    files = {"onesample_4711_901_set_1.ipynb": work(one)}
    files["twosample_LATE_4712_902_work.zip"] = zipped({"a.ipynb": work(two, 4, proof="Proof")})
    course.deliver(files, "submissions.zip")
    assert canvas_import(course.out / "gradebook-set1.csv") == (100, {4711: 75})
    course.give(one.id, "set1-q1", 4, "Good, as $a < N$")
    course.give(two.id, "set1-q7", "3,5", "Why is $U$ unitary?")
    course.mark("submissions.zip")
    assert canvas_import(course.out / "gradebook-set1.csv") == (100, {4711: 75, 4712: 18.75})

    # Canvas takes the first two numbers for the user and the upload, and renames our file as that.
    archive = zipfile.ZipFile(course.out / "send/set1-feedback.zip")
    sent = {
        tuple(filter(str.isdigit, name.split("_")))[:2]: archive.read(name)
        for name in archive.namelist()
    }
    text = json.loads(sent.pop(("4711", "901")))["cells"][0]["source"]
    assert "30 / 40" in text and "Good, as $a < N$" in text
    page = zipfile.ZipFile(io.BytesIO(sent.pop(("4712", "902")))).read("set1-feedback.html")
    assert b"7.5 / 40" in page and b"unitary" in page and not sent


@pytest.mark.parametrize(
    ("platform", "expected"),
    [
        (
            "moodle",
            "\ufeffFirst name,Last name,Email address,Set 1\nSample,One,sone@example.org,30",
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
    lines = (course.out / "gradebook-set1.csv").read_text("utf-8").replace('"', "").splitlines()
    assert "\n".join(lines) == expected


@pytest.mark.parametrize(
    "lines",
    [
        "Username,Last Access,Availability,Set 1 [Total Pts: up to 10 Score] |7\nsone,,Yes,",
        "Username,Set 1 Points Grade <Numeric MaxPoints:10>,End-of-Line Indicator\n#sone,,#",
    ],
)
def test_a_maximum_in_a_heading_scales_the_totals(tmp_path, lines):
    (tmp_path / "class.csv").write_text(lines)
    course = Course(tmp_path, tmp_path / "class.csv")
    course.deliver({"set1.ipynb": work(course.students[0])})
    assert table(course.out / "gradebook-set1.csv")[1][1] == "7.5"
