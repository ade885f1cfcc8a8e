"""From a roster, as spreadsheets save one, to the handouts."""

import json
import os
import subprocess
from pathlib import Path

import nbformat
import openpyxl
import pytest
from classroom import ROSTERS, SETS, enrol, rows, save_roster

from course import files
from course.__main__ import main
from course.handouts import register, roster

ROOT = Path(__file__).parents[2]
CLASS = {"007": "Étudiante 1", "s002": "Student 2"}


def names(path):
    return {row.id: row.name for row in roster.read(path).rows}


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
    found = roster.read(tmp_path / "class.csv")
    assert [row.id for row in found.rows] == ["s001", "mean"] and "line 4" in found.skipped[0]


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
        assert [student.id for student in register.load(out).students] == ROSTERS["moodle"][1]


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
    assert "s002 is not on this roster" in said and "set2.ipynb differs" in said

    assert register.load(out).students[-1:] == enrol(tmp_path / "alone", {"s000": ""}, "autumn")
    with pytest.raises(SystemExit, match="have the seed 'autumn', not 'spring'"):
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
        ({"format": 2}, "has format 2"),
        ({"students": None}, "damaged"),
        ({"students": [{"id": "../x", "name": "", "N": 14363, "a": 13521}]}, "name a folder"),
    ],
)
def test_a_register_that_cannot_be_trusted_is_refused(tmp_path, change, cause):
    data = {"format": 1, "seed": "shor", "students": []}
    (tmp_path / "course.json").write_text(json.dumps(data | change))
    with pytest.raises(files.Refusal, match=cause):
        enrol(tmp_path, CLASS)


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
    assert register.load(out).seed == "-$x; y"
    handout = (out / "handouts/s001/set1.ipynb").read_text()
    assert (out / "send/set1-handouts/s001-set1.ipynb").read_text() == handout
    sheet = (out / "sheets/set1.html").read_text()
    assert "<math" in sheet and "def likeliest" in sheet and "assert" not in sheet
    assert "permutation" not in sheet and "15247" not in sheet
