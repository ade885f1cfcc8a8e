"""From a roster, as spreadsheets save one, to the handouts."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import nbformat
import openpyxl
import pytest
from classroom import ROSTERS, SETS, enrol, put, rows, save_roster, students

from course import files
from course.__main__ import main
from course.handouts import roster

ROOT = Path(__file__).parents[2]
CLASS = {"007": "Étudiante 1", "s002": "Student 2"}


def names(path):
    return {row.id: row.name for row in roster.read(path)[0].rows}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("id,name\n007,Étudiante 1\ns002,Student 2\n", "utf-8"),
        ("id;name\r\n007;Étudiante 1\r\ns002;Student 2", "utf-8-sig"),
        ("sep=;\nid;name\n007;Étudiante 1\ns002;Student 2\n", "cp1252"),
        ("id\tname\r007\tÉtudiante 1\rs002\tStudent 2\r", "utf-16"),
        ("Physics 3, autumn;\n\nID;Name\n;\n007;Étudiante 1\n\ns002;Student 2\n;\n", "utf-8"),
        ('Full name, Student No.\n"E\u0301tudiante  1", ="007"\nStudent\xa02,s002 \n', "utf-8"),
        ("Name;Vorname;Matrikelnummer\n1;Étudiante;007\n2;Student;s002\n", "utf-8"),
        ("First name,Surname,ID,ID number\nÉtudiante,1,51,007\nStudent,2,52,s002\n", "utf-8"),
    ],
)
def test_a_spreadsheets_roster_reads_as_the_clean_one(tmp_path, text, encoding):
    (tmp_path / "class.csv").write_bytes(text.encode(encoding))
    assert names(tmp_path / "class.csv") == CLASS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no header row"),
        ("s001,Student 1\n", "no header row"),
        ("id,name\n", "no students"),
        ("id\ns001\ns002\ns001\n", "line 4: the id s001 repeats s001 on line 2"),
        ("id\ns001\nS001\n", "S001 repeats s001"),
        ("id\n007\n7\n", "7 repeats 007"),
        ("id,name\n,Student 1\n", "line 2 has no id"),
        ("id\n../outside\n", "'../outside' cannot name a folder"),
        ("id\n/outside\n", "cannot name a folder"),
        ("id\n..\n", "cannot name a folder"),
        ("id\na\\b\n", "cannot name a folder"),
        ("id\n=1+1\n", "cannot name a folder"),
        ("id\n2.02E+11\n", "rewritten the id '2.02E\\+11' as a number"),
        ("id,id\n1,2\n", "two columns"),
        ("name,id\nStudent,1,s001\n", "line 2, has more columns"),
        ('id,name\ns001,"Student 1\ns002,Student 2\n', "never closed"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_a_doubtful_roster_is_refused_and_nothing_is_written(tmp_path, text, cause):
    (tmp_path / "class.csv").write_text(text)
    with pytest.raises(SystemExit, match=cause):
        main(["handouts", str(tmp_path / "class.csv"), str(tmp_path / "out")])
    assert os.listdir(tmp_path) == ["class.csv"]


@pytest.mark.parametrize("footer", ["Total,2", ",Total: 2", "Count: 2,", "Class average,", "Sum,"])
def test_a_footer_is_no_student_and_is_reported(tmp_path, footer):
    (tmp_path / "class.csv").write_text(f"id,name\ns001,Sum\nmean,Student 2\n{footer}\n")
    found, _, skipped = roster.read(tmp_path / "class.csv")
    assert [row.id for row in found.rows] == ["s001", "mean"] and "line 4" in skipped[0]


@pytest.mark.parametrize("platform", ROSTERS)
def test_a_platforms_roster_has_its_two_students(tmp_path, platform):
    found = names(save_roster(tmp_path, platform))
    assert [*found] == ROSTERS[platform][1]
    assert [sorted(name.replace(",", "").split()) for name in found.values()] == [
        ["One", "Sample"],
        ["Sample", "Twö"],
    ]


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet()
    for row in [["Physics 3"], [], ["ID", "Name"], [7, "Étudiante 1"], [20231234567890.0, "B"]]:
        sheet.append(row)
    sheet["A4"].number_format = "000"
    book.save(tmp_path / "class.xlsx")
    assert names(tmp_path / "class.xlsx") == {"007": "Étudiante 1", "20231234567890": "B"}


def test_a_student_keeps_their_id_and_instance_whichever_roster_comes_next(tmp_path):
    out = tmp_path / "out"
    for platform in ("moodle", "worksheet", "gradescope", "classroom", "brightspace"):
        main(["handouts", str(save_roster(tmp_path, platform)), str(out)])
        assert [student.id for student in students(out)] == ROSTERS["moodle"][1]


def test_the_sample_roster():
    assert names(ROOT / "course/roster.csv")["s001"] == "Student 1"


def test_a_late_enrolment_changes_and_loses_nothing(tmp_path, capsys):
    class_list, out = tmp_path / "class.csv", tmp_path / "out"
    class_list.write_text("id,name\n007,=1+1\ns002,Student 2\n")
    main(["handouts", str(class_list), str(out), "autumn"])
    (out / "handouts/s002/set2.ipynb").write_text("somebody's work")
    before = {file: file.read_bytes() for file in out.glob("handouts/*/*")}
    key = rows(out / "answer-key.csv")

    class_list.write_text("id\ns000\n7\n")
    main(["handouts", str(class_list), str(out)])
    assert {file: file.read_bytes() for file in before} == before
    assert sorted(os.listdir(out / "handouts")) == ["007", "s000", "s002"]
    assert rows(out / "answer-key.csv")[: len(key)] == key
    said = capsys.readouterr().out
    assert "still in the course: s002" in said and "set2.ipynb differs" in said

    assert students(out)[-1:] == enrol(tmp_path / "alone", {"s000": ""}, "autumn")
    with pytest.raises(SystemExit, match="another seed than 'spring'"):
        main(["handouts", str(class_list), str(out), "spring"])

    assert list(key[0]) == ["format", "id", "name", "N", "a", "question", "variable", "answer"]
    assert (key[0]["format"], key[0]["id"], key[0]["name"]) == ("1", "007", "'=1+1")
    answers = {row["variable"]: row["answer"] for row in key if row["id"] == "007"}
    assert int(answers["p"]) * int(answers["q"]) == int(key[0]["N"])
    for name in SETS:
        cells = nbformat.read(out / f"handouts/007/{name}.ipynb", 4).cells
        instance = next(cell.source for cell in cells if cell.id == f"{name}-instance")
        assert instance.startswith(f'student = "007"\nN = {key[0]["N"]}\na = {key[0]["a"]}')


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 3}, "has format 3"),
        ({"format": 2}, "has lost its facts"),
        ({"students": None}, "damaged"),
        ({"students": [{"id": "../x", "name": "", "N": 14363, "a": 13521}]}, "name a folder"),
    ],
)
def test_a_register_that_cannot_be_trusted_is_refused(tmp_path, change, cause):
    data = {"format": 1, "seed": "shor", "students": []}
    (tmp_path / "course.json").write_text(json.dumps(data | change))
    with pytest.raises(SystemExit, match=cause):
        main(["handouts", str(ROOT / "course/roster.csv"), str(tmp_path)])


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError("No space left on device")

    files.write(tmp_path / "marks.csv", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        files.write(tmp_path / "marks.csv", "new")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"marks.csv": "old"}


def test_make_takes_its_variables_as_text(tmp_path):
    class_list, out = tmp_path / "it's a class.csv", tmp_path / 'a "$(HOME)" `id` folder'
    class_list.write_text("id\ns001\n")
    variables = [f"ROSTER={class_list}", f"OUT={out}", "SEED=-$x; y"]
    command = [
        "make",
        "--old-file=install",
        "--old-file=.venv/installed-course",
        "handouts",
        *variables,
    ]
    subprocess.run(command, cwd=ROOT, check=True, env=os.environ | {"MAKEFLAGS": ""})
    assert json.loads((out / "course.json").read_text())["seed"] == "-$x; y"
    handout = (out / "handouts/s001/set1.ipynb").read_text()
    assert (out / "send/set1-handouts/s001-set1.ipynb").read_text() == handout
    sheet = (out / "sheets/set1.html").read_text()
    assert "<math" in sheet and "def likeliest" in sheet and "assert" not in sheet
    assert "permutation" not in sheet and "15247" not in sheet


@pytest.mark.parametrize(
    ("encoding", "people"),
    [
        ("cp1250", ["Łucja Przykładowa", "Paweł Żółwiński"]),
        ("cp1251", ["Иван Примеров", "Анна Тестова"]),
        ("mac_roman", ["Zoé Müster"]),
        ("cp1252", ["José Muñoz", "Søren Åberg"]),
        ("cp932", ["山田 花子", "見本 太郎"]),
    ],
)
def test_a_roster_in_one_of_excels_code_pages_is_read_as_typed(tmp_path, encoding, people):
    lines = ["id;name", *(f"s{number};{name}" for number, name in enumerate(people))]
    (path := tmp_path / "class.csv").write_bytes("\r\n".join(lines).encode(encoding))
    assert [*names(path).values()] == people
    (line,) = roster.read(path)[1].doubts(path)
    assert people[-1] in line and "CSV UTF-8" in line


def enrol_each(folder, *texts):
    for text in texts:
        (folder / "class.csv").write_text(text, "utf-8")
        found = enrol(folder / "out", folder / "class.csv")
    return [(student.id, student.name) for student in found]


def worksheet(*people):
    named = ',"Full name"' if people[0][1] else ""
    header = f'Identifier{named},Status,Grade,"Maximum grade",Changes,Submitted,Graded\n'
    lines = (",".join(filter(None, [f"Participant {n}", name])) for n, name in people)
    return header + "".join(f"{line},x,,40.00,Yes,-,-\n" for line in lines)


B_AND_C = "ID,name,email\n1,Student B,b@example.org\n2,Student C,c@example.org\n"
PARTICIPANTS = (
    "First name,Last name,Email address\nStudent,B,b@example.org\nStudent,C,c@example.org"
)
SET_1 = worksheet((8812, "Student B"), (8813, "Student C"))


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        (B_AND_C, "ID,name,email\n1,Student A,a@example.org\n2,Student B,b@example.org", "line 2"),
        (B_AND_C, "ID,name,email\n2,Student B,b@example.org", "line 2: 2 .* 1 .* and 2"),
        ("id,name\n1,Student B\n2,Student C", "id,name\n1,Student B\n2,Student A", "line 3"),
        (SET_1, worksheet((91, "Student B"), (92, "Student B")), "line 3: .*could both be"),
        ("email\nb@example.org", "id\n1", "enrolled twice"),
    ],
)
def test_a_roster_that_would_give_a_student_anothers_place_is_refused(
    tmp_path, first, second, cause
):
    before = enrol_each(tmp_path, first)
    with pytest.raises(files.Refusal, match=cause):
        enrol_each(tmp_path, second)
    assert [(student.id, student.name) for student in students(tmp_path / "out")] == before


@pytest.mark.parametrize(
    "texts",
    [
        [SET_1, worksheet((9102, "Student C"), (9101, "Student B"))],
        [PARTICIPANTS, worksheet((8813, ""), (8812, ""))],
        [PARTICIPANTS, SET_1, B_AND_C],
        [B_AND_C.replace("Student B", "Studnet B"), B_AND_C],
        [B_AND_C, B_AND_C.replace("b@", "bee@")],
        ["id,name\n1,Bea\n2,Student C", "id,name\n1,\n2,Student C", B_AND_C],
    ],
)
def test_nobody_is_enrolled_twice(tmp_path, texts):
    assert [name for _, name in enrol_each(tmp_path, *texts)] == ["Student B", "Student C"]


def test_a_new_class_is_announced_and_private(tmp_path, capsys):
    subprocess.run(["git", "init", "-q"], cwd=tmp_path, check=True)
    shutil.copy(ROOT / ".gitignore", tmp_path)
    (tmp_path / "class.csv").write_text("id\ns001\n")
    for example in ("download.zip", "returned/a.ipynb", "late/a.ipynb", "set2.csv"):
        put(tmp_path / example, "")
    for out in ("autumn", "deep/autumn", "autumn"):
        main(["handouts", str(tmp_path / "class.csv"), str(tmp_path / out)])
    assert capsys.readouterr().out.count("is a new course, with a secret seed") == 2
    summaries = (tmp_path / out / "course.json" for out in ("autumn", "deep/autumn"))
    assert len({json.loads(path.read_text())["seed"] for path in summaries} - {"shor"}) == 2
    status = subprocess.check_output(["git", "status", "--porcelain"], cwd=tmp_path, text=True)
    assert status == "?? .gitignore\n"
    with pytest.raises(SystemExit, match="holds the book itself"):
        main(["handouts", str(tmp_path / "class.csv"), str(ROOT)])


def test_no_stage_imports_a_later_one():
    stages = ["sets", "handouts", "collecting", "marking", "reports"]
    for place, stage in enumerate(stages):
        source = "".join(file.read_text("utf-8") for file in (ROOT / "course" / stage).glob("*.py"))
        imported = {*re.findall(r"from \.\.(?: import )?(\w+)", source)}
        assert imported and not imported & {*stages[place + 1 :], "commands", "term", "folder"}
