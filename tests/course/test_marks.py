"""Mark one class in which everything goes wrong, in real kernels, and then mark it again."""

import json
import shutil

import nbformat
import pytest
from bs4 import BeautifulSoup
from classroom import SETS, cell_of, enrol, marks, pasted, put, rows, worked
from nbformat.v4 import new_code_cell, new_markdown_cell

from course.__main__ import main
from course.marking import process, running
from course.reports.typeset import typeset
from course.sets import copies, model
from course.sets.source import role

NAMES = {f"s{number:03}": f"Student {number}" for number in (*range(1, 12), *range(13, 17))}
NAMES |= {"s001": "=1+1", "s002": "<b>Student 2</b>", "0012": "Étudiante 12"}
LOOP = "while True:\n    print('again')"
DEAF = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\nwhile True:\n    pass"


def feedback(out, student, name="set1"):
    return page(out / f"feedback/{student}/{name}.html")


def page(path):
    return BeautifulSoup(path.read_bytes(), "html.parser")


def lost(out, student, name="set1"):
    cells = [row.select("td") for row in feedback(out, student, name).select("tr:has(td)")]
    return {part.text.split(".")[0] for part, mark in cells if mark.text.startswith("0 /")}


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder, out = tmp_path_factory.mktemp("returned work"), tmp_path_factory.mktemp("the course")
    s = {student.id: student for student in enrol(out, NAMES)}
    for name in SETS:
        put(folder / f"s001/{name}.ipynb", worked(s["s001"], name))
        blank = json.dumps(copies.blank(SETS[name], s["s003"].values))
        begun = blank.replace("HERE\\n", "HERE!\\n", name == "set2")
        put(folder / f"s003/{name}.ipynb", begun)
    put(folder / "s001/.ipynb_checkpoints/set1-checkpoint.ipynb", worked(s["s001"], q7="A draft"))

    untidy = worked(s["s002"], q7="<script>alert(1)</script>")
    untidy.cells.insert(1, new_code_cell("import shorlib\nfrom shorlib.widgets import explore"))
    untidy.cells.append(new_code_cell("a = N = abs = 5\nexit()"))
    untidy.cells.append(untidy.cells.pop([cell.id for cell in untidy.cells].index("set1-q4b")))
    for cell in untidy.cells:
        cell.metadata = {"tags": ["skip-execution"]}
        cell.source = cell.source.replace("turned = ", "np.float64(1) / 0; turned = ")  # a warning
    put(folder / "Student 2_81_file/final (2).ipynb.txt", untidy)
    put(
        folder / "0012-set2.ipynb",
        worked(s["0012"], "set2", q3_answer="from shorlib import sre as magic"),
    )

    # s004 hands in s001's notebook, with its N and a typed in. s005 copies s001's numbers.
    retyped = f"N, a = {s['s001'].N}, {s['s001'].a}\n{cell_of('set1-q2-answer').source}"
    put(folder / "late_s004_set1.ipynb", worked(s["s001"], q2_answer=retyped))
    typed = {
        f"{q[5:]}_answer": "" for q, _, _ in model.model(SETS["set1"]).answers(s["s001"].values)
    }
    for q, variable, value in model.model(SETS["set1"]).answers(s["s001"].values):
        typed[f"{q[5:]}_answer"] += f"{variable} = {value!r}\n"
    put(folder / "s005/set1.ipynb", worked(s["s005"], **typed))

    wrong = cell_of("set1-q1-answer").source.replace("round(", "int(")
    edited = worked(s["s006"], q1_answer=wrong, q1="pass", q6_answer="")
    edited.cells = [cell for cell in edited.cells if cell.id != "set1-q6"]
    for cell in edited.cells:
        if role(cell) == "check":
            cell.metadata.nbgrader.points = 99
    put(folder / "s006/set1.ipynb", edited)
    put(folder / "s007/set1.ipynb", worked(s["s007"], q2_answer=LOOP))
    put(
        folder / "s008/set1.ipynb",
        worked(s["s008"], q2_answer="import os\nos._exit(1)", q6_answer=DEAF),
    )
    put(folder / "s009/set1.ipynb", json.dumps(worked(s["s009"]))[:5000])
    put(folder / "s010/set1.ipynb", worked(s["s010"]))
    put(folder / "s010/set1-Copy1.ipynb", worked(s["s010"], q7="Another try"))

    # s013 and s014 do what works on their own machines. s015 pastes, and s016 slips three times.
    plot = cell_of("set1-q8a").source
    imports = f"%pip install absent\nimport absent, cmath\n{cell_of('set1-imports').source}"
    uses = cell_of("set1-q3b-answer").source.replace("np.exp", "cmath.exp")
    plot = f"%matplotlib notebook\n%config InlineBackend.figure_format = 'svg'\n{plot}"
    recalls = cell_of("set1-q4a-answer").source.replace("reading(run_a)", "Out[7]")
    own = worked(s["s013"], imports=imports, q3b_answer=uses, q8a=plot, q4a_answer=recalls)
    own.cells.insert(11, new_code_cell("reading(run_a)"))  # the seventh cell of code
    put(folder / "s013.ipynb", own)
    needs = "import absent\nfound = absent.f()\nlengths, good_starts = found"
    put(folder / "s014.ipynb", worked(s["s014"], q6_answer=needs))
    put(folder / "s015/set1.ipynb", pasted(worked(s["s015"], q7="It commutes with $U^2$.")))
    slips = {"q3": ("math.log(", "math.log2("), "q5a": ("4 * diff", "diff"), "q7a": (" / r)", ")")}
    slips = {
        f"{q}_answer": cell_of(f"set2-{q}-answer").source.replace(*e) for q, e in slips.items()
    }
    put(folder / "s016.ipynb", worked(s["s016"], "set2", **slips))

    with pytest.MonkeyPatch.context() as patch:
        # Only the endless cells are hurried, so a slow machine changes no mark.
        patch.setattr(process, "seconds", lambda step: 0.5 if "while True" in step.source else 60)
        patch.setattr(process, "GRACE", 1)
        main(["marks", str(folder), str(out)])
        assert marks(out)["s004", "set1"]["status"] == "owner in doubt"
        assert "def reading" not in feedback(out, "s004").text  # which may be a classmate's
        whose = (out / "whose.csv").read_text().replace('"s001",""', '"s001",s004')
        (out / "whose.csv").write_text(whose)
        main(["marks", str(folder), str(out)])
    return out, s


@pytest.mark.parametrize(
    ("student", "name", "automatic", "total", "status", "note"),
    [
        ("s001", "set1", "30", "", "to mark by hand", ""),
        ("s001", "set2", "30", "", "to mark by hand", ""),
        ("s002", "set1", "30", "", "to mark by hand", ""),
        ("s003", "set1", "0", "", "missing", "untouched"),
        ("s003", "set2", "0", "0", "marked", ""),
        ("s004", "set1", "19", "", "to mark by hand", "the handout of 's001'"),
        ("s005", "set1", "14", "", "to mark by hand", ""),
        ("s006", "set1", "22", "", "to mark by hand", "put back: set1-q1, set1-q6."),
        ("s007", "set1", "26", "", "to mark by hand", "ran out of time"),
        ("s008", "set1", "22", "", "to mark by hand", "stopped the kernel"),
        ("s009", "set1", "0", "", "unreadable", "s009/set1.ipynb cannot be marked"),
        ("s010", "set1", "0", "", "several files", "latest of s010/set1-Copy1.ipynb"),
        ("s011", "set1", "0", "", "missing", ""),
        ("0012", "set2", "24", "", "to mark by hand", "It calls shorlib"),
        ("s013", "set1", "30", "", "to mark by hand", ""),
        ("s014", "set1", "26", "", "cannot be run", "No module named 'absent'"),
        ("s015", "set1", "30", "", "to mark by hand", ""),
        ("s016", "set2", "17", "", "to mark by hand", ""),
    ],
)
def test_each_submission_earns_what_it_should(
    marked, student, name, automatic, total, status, note
):
    row = marks(marked[0])[student, name]
    assert (row["automatic"], row["total"], row["status"]) == (automatic, total, status)
    assert note in row["notes"] and bool(note) == bool(row["notes"])


def test_the_right_questions_are_lost(marked):
    out, _ = marked
    assert "or else mark set1-q6 by hand" in marks(out)["s014", "set1"]["notes"]
    assert lost(out, "s014") == set() and lost(out, "s016", "set2") == {"3", "5a", "7a"}
    assert lost(out, "s005") == {"2", "4a", "4b", "5b", "6"}
    assert lost(out, "s008") == {"2", "6"}
    assert lost(out, "0012", "set2") == {"3"}
    assert "shorlib.sre is withheld" in feedback(out, "0012", "set2").text


def test_text_stays_text_and_feedback_gives_nothing_away(marked):
    out, _ = marked
    row = marks(out)["s001", "set1"]
    assert ",".join(row) == "format,id,name,set,automatic,by_hand,total,out_of,status,notes,file"
    assert (row["format"], row["name"]) == ("1", "'=1+1")
    own = feedback(out, "s002")
    assert not own.select("script, b") and len(own.select("img")) == 1
    assert "<script>alert(1)</script>" in own.text and "<b>Student 2</b>" in own.text
    for (student, name), row in marks(out).items():
        to_send = [page(file).text for file in out.glob(f"send/*/{student}-{name}.html")]
        sent = "" if row["status"] == "missing" else feedback(out, student, name).text
        assert to_send == ([sent] if row["status"] == "marked" else []) and "Traceback" not in sent
        assert not row["notes"] or row["notes"][:30] not in sent
    text = feedback(out, "s003", "set2").text
    lines = [line.strip() for c in SETS["set2"].cells[1:] for line in c.source.split("\n")]
    assert [line for line in lines if len(line) > 20 and line in text] == []


def test_the_marker_has_a_page_a_question_and_a_summary(marked):
    out, _ = marked
    proofs, plots = page(out / "to-mark/set1-q7.html"), page(out / "to-mark/set1-q8a.html")
    assert "Prove that the readings" in proofs.text and proofs.select(".model math")
    assert not proofs.select("script") and not proofs.find(id="s010")
    pasted_proof = proofs.find(id="s015").find_next(class_="work")
    assert pasted_proof.text.strip() == "It commutes with U2." and pasted_proof.msup
    assert plots.select(".model img") and "This drew no picture" not in plots.text
    assert plots.find(id="s013").find_next(class_="work").img["src"].startswith("data:image/svg")
    summary = page(out / "summary.html")
    row = summary.find(string="3. The magic of a sparse state").find_parent("tr")
    assert [cell.text for cell in row.select("td")[1:3]] == ["1.5 / 6", "1 of 4"]
    assert "1 × This looks like bits" in row.text


@pytest.mark.parametrize(
    "text",
    [
        "<img src=x onerror=alert(1)> <style>*{display:none}</style>",
        "[x](javascript:alert(1)) <https://example.org> ![x](https://example.org/x.png)",
        r"$\href{javascript:alert(1)}{x} \text{<script>alert(1)</script>}$",
        r"$$\style{position:fixed}{x} \hspace{9999em} \text{&lt;img src=x&gt;}$$",
        r"$\def\a{\a\a}\a$ $" + "{" * 2000 + "$ $\\frac{<b>$",
        "\\begin{align}<script>\\end{align}",
    ],
)
def test_a_students_text_is_inert(text):
    tags = BeautifulSoup(typeset(text), "html.parser").find_all()
    assert {tag.name for tag in tags if not tag.name.startswith("m")} <= {
        "p",
        "span",
        "div",
        "code",
    }
    assert not {name for tag in tags for name in tag.attrs} & {"href", "src", "style", "width"}


@pytest.fixture
def again(marked, tmp_path, monkeypatch):
    """A copy of the marked course, in which nothing may run."""
    out, folder = shutil.copytree(marked[0], tmp_path / "out"), tmp_path / "late"
    folder.mkdir()
    monkeypatch.setattr(running, "take", lambda *_: pytest.fail("A notebook was run again"))
    monkeypatch.setattr(running.Runner, "start", lambda self: None)
    return out, folder, lambda: main(["marks", str(folder), str(out)])


def test_marking_again_keeps_what_was_given_by_hand(again):
    out, _, mark = again
    # As a spreadsheet abroad saves it: the zeros lost, a column added, and most rows deleted.
    typed = (
        "format;id;question;mark;comment;marker\r\n"
        "1;12;set2-q4;4,5;<i>Błąd</i> w dowodzie;A\r\n1;12;set2-q8a;2;;A\r\n1;12;set2-q8b;0;;A\r\n"
        ";s001;set1-q1;1;;B"
    )
    (out / "by-hand.csv").write_bytes(typed.encode("cp1250"))
    mark()
    first, sheet = marks(out), (out / "by-hand.csv").read_bytes()
    assert sheet.startswith(f"{typed}\r\n".encode("cp1250")) and b'"s001";"set1-q7"' in sheet
    assert [first["0012", "set2"][key] for key in ("by_hand", "total")] == ["6.5", "30.5"]
    assert [first["s001", "set1"][key] for key in ("automatic", "by_hand")] == ["26", "1"]
    assert "<i>Błąd</i> w dowodzie" in feedback(out, "0012", "set2").text

    (out / "marks.csv").write_text("marks typed into the wrong file")
    backup = shutil.copy(out / "gradebook-set2.csv", out / "gradebook-set2 week 3.csv")
    mark()
    assert marks(out) == first and (out / "by-hand.csv").read_bytes() == sheet and backup.exists()
    assert [file.read_text() for file in out.glob("marks-*")] == ["marks typed into the wrong file"]


def test_an_adjustment_changes_the_total_and_shows_its_reason(again):
    out, _, mark = again
    lines = [f"1,s001,set1-q{question},2," for question in ("7", "8a", "8b")]
    lines += ["1,s001,set1-adjustment,-4,Two days late", "1,s001,set1-adjustment,+0.5,Found a typo"]
    lines += ["1,s003,set2-adjustment,-4,Late"]
    (out / "by-hand.csv").write_text("\n".join(["format,id,question,mark,comment", *lines]))
    mark()
    assert marks(out)["s001", "set1"]["total"] == "32.5"
    assert marks(out)["s003", "set2"]["total"] == "0"
    assert "Adjustment: Two days late-4" in feedback(out, "s001").text
    assert rows(out / "gradebook-set1.csv") == [{"id": "s001", "name": "'=1+1", "Set 1": "32.5"}]


def test_a_row_with_another_students_name_is_refused(again):
    out, _, mark = again
    (out / "by-hand.csv").write_text(
        "format,id,name,question,mark,comment\n1,s005,Student 6,set1-q7,1,"
    )
    with pytest.raises(SystemExit, match="line 2: s005 is Student 5, not Student 6"):
        mark()


def test_a_late_folder_adds_to_the_marks(again, marked):
    (out, folder, mark), s = again, marked[1]
    put(folder / "s001/set1.ipynb", worked(s["s001"], q7="A better proof"))
    put(folder / "s001/set2.ipynb", "{")
    put(folder / "s002/set1.ipynb", copies.blank(SETS["set1"], s["s002"].values))
    misplaced = worked(s["s015"], q7=copies.TEXT_STUB)
    misplaced.cells.insert(1, new_markdown_cell("My proof is up here."))
    put(folder / "s015/set1.ipynb", misplaced)
    put(folder / "Untitled.ipynb", nbformat.v4.new_notebook())
    mark()
    found = marks(out)
    assert "replaces an earlier" in found["s001", "set1"]["notes"]
    assert "A better proof" in feedback(out, "s001").text
    assert (found["s001", "set2"]["status"], found["s001", "set2"]["total"]) == ("unreadable", "")
    assert found["s002", "set1"]["automatic"] == "30"
    assert ("s015", "set1-q7-v2") in {(r["id"], r["question"]) for r in rows(out / "by-hand.csv")}
    assert "My proof is up here." in page(out / "to-mark/set1-q7.html").text


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,s001,set1-q7,6,", "line 3: the mark '6' is not a number from 0 to 5"),
        ('1,s001,set1-q7,3,5,""', "is 3,5 one mark"),
        ("1,s001,set1-q7,nan,", "not a number"),
        ("1,s001,set1-q8a,2,", "second row"),
        ("1,s099,set1-q7,1,", "no student has the id 's099'"),
        ("1,s001,q7,1,", "none of the questions"),
        ("1,s001,set1-adjustment,-4,", "its reason"),
        ("1,s001,set1-adjustment,-10%,Late", "from -40 to 40"),
        ("2,s001,set1-q7,1,", "has format '2'"),
    ],
)
def test_a_slip_by_hand_is_refused_and_changes_nothing(again, row, cause):
    out, _, mark = again
    (out / "by-hand.csv").write_text(f"format,id,question,mark,comment\n1,s001,set1-q8a,1,\n{row}")
    before = {file: file.read_bytes() for file in out.glob("*.csv")}
    with pytest.raises(SystemExit, match=cause):
        mark()
    assert {file: file.read_bytes() for file in out.glob("*.csv")} == before
