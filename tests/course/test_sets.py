"""The problem sets themselves: their answers, their hints, and a lecturer's edits to them."""

import math
import re
import shutil
from copy import deepcopy
from fractions import Fraction
from pathlib import Path

import nbformat
import numpy as np
import pytest
from _ext.sockets import socket_files
from classroom import SETS, cell_of, marks, put, rows, students, worked
from hypothesis import given, settings
from hypothesis import strategies as st
from nbclient import NotebookClient
from nbgrader import preprocessors
from nbgrader.utils import determine_grade

import shorlib
from course.__main__ import main
from course.sets import copies, instances, model, source
from course.sets.source import role


def values(student):
    return instances.values(student, *instances.choose("shor", student))


def answered(name, instance=None):
    """The variables that the solved set leaves."""
    scope = {}
    for cell in SETS[name].cells:
        if role(cell) in ("given", "answer"):
            exec(copies.solved_source(SETS[name], cell, instance), scope)
    return scope


def failures(name, scope):
    checks = (cell for cell in SETS[name].cells if role(cell) == "check")
    return {cell.id.partition("-q")[2] for cell in checks if not model.passes(cell, scope)}


def test_an_instance_never_changes():
    assert values("s001") == {
        "student": "s001",
        "N": 14363,
        "a": 13521,
        "t": 29,
        "run_a": "10100011011100100011011100101",
        "run_b": "?????????????1111011010011110",
    }
    assert instances.choose("another seed", "s001") != (14363, 13521)


def test_instances_are_distinct_and_equally_hard():
    drawn = {instances.choose("shor", f"s{number:03}") for number in range(1, 61)}
    assert len(drawn) == 60
    for N, a in drawn:
        r = shorlib.order(N, a)
        assert (N.bit_length(), r.bit_length()) == (14, 7) and r & -r in (2, 4)
        assert 1 < math.gcd(pow(a, r // 2, N) - 1, N) < N
        unlucky = int(instances.values("", N, a)["run_a"][::-1], 2)
        assert shorlib.recover_period(N, a, 29, unlucky) is None
        assert shorlib.reading_probability(r, 29, unlucky) > 0.4 / r


@pytest.mark.parametrize("student", ["s001", "s002", "s003", "s004", "s005"])
def test_the_solutions_pass_and_agree_with_the_library(student):
    own = values(student)
    N, a, one, two = own["N"], own["a"], answered("set1", own), answered("set2", own)
    assert failures("set1", dict(one)) == set()
    assert failures("set2", dict(two)) == set()

    r = shorlib.order(N, a)
    assert one["r"] == two["r"] == one["eigenphase"].denominator == r
    run = shorlib.simulate(N, a, outcomes=[*map(int, own["run_a"])])
    assert np.prod(one["chances"](N, a, own["run_a"])) == pytest.approx(run.probability)
    outcomes = [*map(int, one["likeliest"](1, r, 8))]
    state = shorlib.simulate(N, a, 8, outcomes=outcomes).state(8)
    assert np.allclose([two["short"][b] for b in state.indices], state.amplitudes)
    assert two["exact"] == pytest.approx(shorlib.sre(state))
    assert two["equal"] == pytest.approx(shorlib.predicted_magic(N, a, 8)[-1])
    assert float(two["zero_10"]) == pytest.approx(shorlib.reading_probability(r, 10, 0))


@pytest.mark.parametrize(
    ("name", "personal"),
    [("set1", {"2", "4a", "4b", "5b", "6"}), ("set2", {"1", "5b", "6", "7b"})],
)
def test_a_classmates_numbers_fail(name, personal):
    scope = answered(name, values("s001"))
    scope |= {
        variable: value for _, variable, value in model.model(SETS[name]).answers(values("s002"))
    }
    assert failures(name, scope) == personal


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.text(max_size=8))
def test_every_check_accepts_the_model_answer(student):
    """A sample of benchmarks/every_instance.py, with what the model remembers held to a new run."""
    for name, problems in SETS.items():
        scope = answered(name, values(student))
        for _, variable, value in model.model(problems).answers(values(student)):
            assert scope[variable] == value


def test_unequal_weights_may_raise_the_formula():
    assert instances.choose("autumn", "u034") == (14111, 13750)
    scope = answered("set2", instances.values("u034", 14111, 13750))
    assert scope["weighted"] > scope["equal"] and failures("set2", scope) == set()


# The question, a slip as an edit to its solution, and words from the hint that it should get.
SLIPS = [
    ("set1-q1", "enumerate(outcomes)", "enumerate(outcomes[::-1])", "order is reversed"),
    ("set1-q1", "in range(t))", "in reversed(range(t)))", "order is reversed"),
    ("set1-q1", "round(", "int(", "not the one below"),
    ("set1-q1", "Fraction(s * 2**t, r)", "s * 2**t / r", "53 bits"),
    ("set1-q2", "pow(a, 2 ** (t - 1), N)", "a", "highest power"),
    ("set1-q2", "0.5j", "0.5", "left out the phase"),
    ("set1-q2", "-0.5,", "0.5,", "minus sign"),
    ("set1-q3a", ") / 2 for", ") / 2**0.5 for", "factor 1/2"),
    ("set1-q3a", "return zero, one", "return one, zero", "swapped"),
    ("set1-q3b", " / math.sqrt(found[-1])", "", "joint chances"),
    ("set1-q3b", "(len(outcomes) - tau)", "(tau - 1)", "highest power"),
    ("set1-q3b", "{start: 1}", "{1: 1}", "Start the register"),
    ("set1-q4a", "reading(run_a)", "int(run_a, 2)", "order is reversed"),
    ("set1-q4b", "s = int(", "r = convergent.denominator\ns = int(", "a divisor of r"),
    ("set1-q4b", "s = int(", "r *= 3\ns = int(", "multiple of the period"),
    ("set1-q5a", "Fraction(math.ceil(low))", "math.ceil(low)", "is a float"),
    ("set1-q5b", 'run_b.replace("?", bit)', 'run_b[::-1].replace("?", bit)', "order is reversed"),
    ("set1-q6", "range(1, q) if pow(a, e, q)", "range(1, p) if pow(a, e, p)", "together"),
    ("set1-q6", "# A multiple", "p, q = q, p\n# A multiple", "swapped"),
    ("set2-q1", "math.log(", "math.log2(", "looks like bits"),
    ("set2-q1", "/ 2) / 2", "/ 2)", "dimension"),
    ("set2-q1", "(1 + Z**4", "(Z**4", "identity"),
    ("set2-q2", "in string)", "in string[::-1])", "order is reversed"),
    ("set2-q2", "np.conj(value)", "value", "Conjugate"),
    ("set2-q2", "(-1j)", "1j", "sign of Y"),
    ("set2-q3", "math.log(", "math.log2(", "looks like bits"),
    ("set2-q3", "-math.log(total.real)", "total.real", "This is F"),
    ("set2-q3", "total.real", "total.real / 2", "already includes"),
    ("set2-q5a", "2 * two_pairs", "two_pairs", "arrangements and shifts"),
    ("set2-q5a", "4 * different", "different", "every order"),
    ("set2-q5b", "math.log(", "math.log2(", "bits"),
    ("set2-q6", "** 2 + (r - extra) * laps**2", "+ (r - extra) * laps", "then square"),
    ("set2-q7a", ".denominator == r", ".denominator in (1, 2, r)", "divisor of r"),
    ("set2-q7a", " / r)", ")", "at most 1"),
    ("set2-q7b", "unaided = 0", "unaided = promised", "which fraction"),
]  # fmt: skip


@pytest.fixture(scope="module")
def scopes():
    return {name: answered(name) for name in SETS}


@pytest.mark.parametrize(("question", "right", "wrong", "hint"), SLIPS)
def test_a_slip_gets_its_one_hint_in_the_handout(scopes, capsys, question, right, wrong, hint):
    scope = dict(scopes[question[:4]])
    exec(cell_of(f"{question}-answer").source.replace(right, wrong), scope)
    exec(copies.blank_source(cell_of(question)), scope)
    assert re.fullmatch(rf"Not yet\. .*{hint}.*\n", capsys.readouterr().err)


def test_run_all_goes_on_to_show_one_line_for_each_failed_self_check(tmp_path):
    notebook = copies.blank(SETS["set1"])
    notebook.cells = [cell for cell in notebook.cells[:17] if cell.cell_type == "code"]
    cells = {cell.id: cell for cell in notebook.cells}
    cells["set1-q1-answer"].source = "def reading(outcomes):\n    return int(outcomes, 2)"
    cells["set1-q3a-answer"].source = "def step(register, *_):\n    return register[7]"
    NotebookClient(notebook, config=socket_files()).execute(cwd=tmp_path)
    assert [cells[f"set1-q{q}"].outputs[0].text.splitlines() for q in ("1", "2", "3a", "3b")] == [
        ["Not yet. The bit order is reversed. Which outcome is worth 1?"],
        ["Not yet. NameError: name 'psi2' is not defined."],
        ["Not yet. KeyError: 7. In your step: return register[7]"],
        ["Not yet. Write your answer above, and run its cell."],
    ]


def test_any_way_of_writing_a_right_answer_passes(scopes):
    one, two = dict(scopes["set1"]), dict(scopes["set2"])
    one["psi2"] = {key: 1j * value for key, value in one["psi2"].items()}
    one |= {name: np.int64(one[name]) for name in ("r", "p", "q", "j_low", "period_from_p")}
    one["s"] = float(one["s"])
    two |= {name: round(two[name], 5) for name in ("F", "M2", "exact", "equal", "promised")}
    two["unaided"] = Fraction(0)
    assert failures("set1", one) == failures("set2", two) == set()


def rounded(value, places, cut):
    """A value, or all that a function returns, to so many places."""
    if callable(value):
        return lambda *args, **options: rounded(value(*args, **options), places, cut)
    if isinstance(value, dict):
        return {key: rounded(part, places, cut) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [rounded(part, places, cut) for part in value]
    if isinstance(value, complex):
        return complex(rounded(value.real, places, cut), rounded(value.imag, places, cut))
    return cut(float(value) * 10**places) / 10**places if isinstance(value, float) else value


@pytest.mark.parametrize("name", SETS)
@settings(max_examples=12, derandomize=True, deadline=None)
@given(student=st.text(max_size=4), places=st.integers(2, 7), cut=st.sampled_from([round, int]))
def test_no_answer_passes_its_self_check_and_then_fails_on_rounding(name, student, places, cut):
    right, said = answered(name, values(student)), []

    def say(text, file=None):
        said.append(text)

    for question in (question for question in SETS[name].questions if question.automatic):
        check = cell_of(question.id)
        for variable in copies.asked(cell_of(f"{question.id}-answer")):
            scope = right | {variable: rounded(right[variable], places, cut), "print": say}
            exec(copies.blank_source(check), dict(scope))
            warned = said.pop() != "Nothing looks wrong."
            assert warned or model.passes(check, scope), (question.id, variable)


@pytest.mark.parametrize(("question", "variable"), [("5b", "exact"), ("7b", "promised")])
def test_three_places_get_a_warning(scopes, capsys, question, variable):
    scope = scopes["set2"] | {variable: round(scopes["set2"][variable], 3)}
    exec(copies.blank_source(cell_of(f"set2-q{question}")), scope)
    assert "looks rounded" in capsys.readouterr().out


@pytest.mark.parametrize("name", SETS)
def test_a_handout_has_the_stubs_that_nbgrader_would_release(name):
    theirs, ours = deepcopy(SETS[name].notebook), copies.blank(SETS[name])
    assert not any(cell.get("outputs") for cell in theirs.cells)
    for step in ("CheckCellMetadata", "LockCells", "ClearSolutions", "ClearHiddenTests"):
        theirs, _ = getattr(preprocessors, step)().preprocess(theirs, {})
    for one, other in zip(ours.cells, theirs.cells, strict=True):
        if role(one) == "check":
            assert " ".join(other.source.split()[8:]) in " ".join(one.source.split())
            one.source = other.source
        one.metadata.pop("tags", None)
        one.metadata.pop("jupyter", None)
        other.metadata.pop("jupyter", None)
        assert one == other
    nbformat.validate(ours)
    points = [
        question.points * np.array([question.automatic, 1]) for question in SETS[name].questions
    ]
    assert list(sum(points)) == [30, 40]


@pytest.fixture
def edit(tmp_path):
    """Edit a set into the class's own folder, as JSON, and hand it out."""
    (tmp_path / "class.csv").write_text("id\ns001\nu034\n")
    own = tmp_path / "out/sets"

    def edit(change, name="set1", to=None):
        notebook = nbformat.read(source.paths(own)[int(name[3]) - 1], 4)
        change(notebook.cells, {cell.id.partition("-")[2]: cell for cell in notebook.cells})
        put(own / f"{to or name}.ipynb", notebook)
        main(["handouts", str(tmp_path / "class.csv"), str(tmp_path / "out"), "autumn"])
        return source.read(own / f"{to or name}.ipynb")

    return edit


def swap(id, old, new):
    def change(_, cells):
        assert old in cells[id].source
        cells[id].source = cells[id].source.replace(old, new)

    return change


def add(text):
    return lambda cells, _: cells.insert(8, nbformat.v4.new_code_cell(text, id="new"))


def drop_question_1(cells, _):
    del cells[5:8]
    cells[0].source = cells[0].source.replace("40 points", "36 points")


HIDDEN = "### BEGIN HIDDEN TESTS\nassert reading('1') == 1\n### END HIDDEN TESTS"


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (add(HIDDEN), r"cell 9 \(set1-new\).*not marked for nbgrader as a test"),
        (add("assert reading('1') == 1"), r"set1-new.*NameError"),
        (lambda cells, _: cells.extend(deepcopy(cells[5:8])), "set1-text-5.*has this id too"),
        (swap("instance", "t = 29", "t = 29\nB = 5"), "set1-instance.*B is none of the values"),
        (swap("instance", 'student = "practice"', ""), "set1-instance.*needs the line"),
        (drop_question_1, "set1-q4a-answer.*'reading' is not defined"),
        (lambda _, c: c["q1"].metadata.nbgrader.update(points=5), "4 points.*set1-q1 carry 5"),
        (lambda _, c: c["q1"].metadata.nbgrader.update(points="4"), "set1-q1.*Give a number"),
        (swap("text-14", "(3 points)", "(2 points)"), "2 points.*set1-q3b carry 3"),
        (swap("text-0", "40 points", "50 points"), "50 points.*carry 40"),
        (swap("q1-answer", "END SOLUTION", "end solution"), "set1-q1-answer.*no partner"),
        (swap("q1", "END HIDDEN TESTS", "end hidden tests"), "set1-q1.*no partner"),
        (swap("q1", "BEGIN HIDDEN TESTS", "begin hidden tests"), "set1-q1.*no partner"),
        (swap("q1", "def check():", "def check()"), "set1-q1.*not plain Python"),
        (swap("q1", "\n\ncheck()", ""), "set1-q1.*passes with no answer"),
        (swap("q1", "== 5", "== 6"), "set1-q1.*refuses the model answer"),
        (swap("q1", "    miss =", "    assert N != 14111\n    miss ="), "set1-q1.*u034 .N = 14111"),
        (swap("q2-answer", "# psi2 =", "# psi ="), "set1-q2-answer.*asks for psi"),
        (swap("q2", "    values,", "    g1\n    values,"), r"set1-q2\).*uses g1, which only"),
        (add("x = 1\n### AUTOTEST x"), "set1-new.*AUTOTEST"),
        (add("# BEGIN MARK SCHEME\n# END MARK SCHEME"), "set1-new.*as a task"),
        (swap("q1", "\n\ncheck()", "\n\ncheck()\n3"), "set1-q1.*ends in the score 3"),
        (swap("q2-answer", "psi2", "bin"), "set1-q2-answer.*bin, which is one of Python's own"),
    ],
)
def test_a_lecturers_mistake_is_refused_by_name_before_anything_is_written(
    edit, tmp_path, change, said
):
    with pytest.raises(SystemExit, match=said):
        edit(change)
    assert [path.name for path in (tmp_path / "out").glob("[!.]*")] == ["sets"]


def tried(handout):
    """A handout in which the first answer has been begun."""
    return handout.read_text().replace("HERE\\n", "HERE!\\n", 1)


def test_the_guides_new_question_works_as_it_is_printed(edit, tmp_path):
    guide = (Path(__file__).parents[2] / "book/marking.md").read_text("utf-8")
    text, answer, check = re.findall(r"(?s)```\w+\n(.*?)```", guide.partition("**To add a q")[2])[
        :3
    ]

    out = tmp_path / "out"
    edit(lambda *_: None)
    put(tmp_path / "returned/old.ipynb", worked(students(out)[0]))
    shutil.rmtree(out / "handouts")

    def change(cells, _):
        for cell in cells:
            cell.source = cell.source.replace("good_starts", "n_good")
        cells[0].source = cells[0].source.replace("40 points", "42 points")
        cells.append(nbformat.v4.new_markdown_cell(text))
        for code, flags in [
            (answer, {"grade_id": "q9-answer", "solution": True}),
            (check, {"grade_id": "q9", "grade": True, "points": 2}),
        ]:
            cells.append(nbformat.v4.new_code_cell(code, metadata={"nbgrader": flags}))

    edit(change)
    key = rows(tmp_path / "out/answer-key.csv")
    squares = [row for row in key if row["question"] == "set1-q9"]
    assert [int(row["answer"]) for row in squares][1] == 13750**2 % 14111
    assert "a * a" not in (tmp_path / "out/handouts/s001/set1.ipynb").read_text()

    # Only a student whose handout was older than the edit is spared its questions.
    put(tmp_path / "returned/new.ipynb", tried(out / "handouts/u034/set1.ipynb"))
    main(["marks", str(tmp_path / "returned"), str(out)])
    old, new = marks(out).values()
    assert (old["automatic"], old["total"], new["total"], new["notes"]) == ("26", "", "0", "")
    assert re.search("lacks n_good. Undo .* mark set1-q6, set1-q9 by hand", old["notes"])
    assert "put back" not in old["notes"]
    waiting = {row["question"] for row in rows(out / "by-hand.csv")}
    assert {"set1-q6", "set1-q9"} <= waiting


def test_a_copied_set_is_handed_out_and_marked_and_a_mended_typo_is_nobodys_doing(edit, tmp_path):
    third = edit(swap("text-0", "Problem set 1", "Problem set 3"), to="set3")
    out, student = tmp_path / "out", students(tmp_path / "out")[0]
    assert '"set3-q1"' in (out / "send/set3-handouts/s001-set3.ipynb").read_text()
    put(tmp_path / "returned/final.ipynb", worked(student, "set3", third))
    put(tmp_path / "returned/begun.ipynb", tried(out / "handouts/u034/set3.ipynb"))
    edit(swap("q1", "should read 5", "ought to read 5"), "set3")
    edit(swap("text-32", "Prove that", "Show that"), "set3")
    main(["marks", str(tmp_path / "returned"), str(out)])
    assert [line[:-13] for line in (out / "marks.csv").read_text().splitlines()[1:]] == [
        '1,"s001","","set3",30,0,"",40,"to mark by hand",""',
        '1,"u034","","set3",0,0,0,40,"marked",""',
    ]


def graded(id, text, make=nbformat.v4.new_code_cell, **flags):
    usual = {"grade": False, "solution": False, "locked": True, "task": False, "schema_version": 3}
    return make(text, metadata={"nbgrader": usual | flags | {"grade_id": id}})


ENDINGS = ["score", "float(score)", "score > 0", "f'{score}'", "print(score)", "[score]"]


def test_partial_credit_and_tasks_count_as_in_nbgrader_and_keep_their_secrets(edit, tmp_path):
    scheme = "BEGIN MARK SCHEME\nSECRET ![](attachment:model.png)\nEND MARK SCHEME"
    task = f"## 20. A task\n\nExplain ![](attachment:given.png)\n\n{scheme}"

    def change(cells, _):
        cells[0].source = cells[0].source.replace("40 points", "54 points")
        for n, ending in enumerate(ENDINGS):
            test = (
                f"assert x{n}\n### BEGIN HIDDEN TESTS\nscore = (x{n} > 0) + (x{n} == 7)  # SECRET"
            )
            answer = f"# x{n} = ...\n### BEGIN SOLUTION\nx{n} = 7  # SECRET\n### END SOLUTION"
            cells.append(nbformat.v4.new_markdown_cell(f"## {n + 10}. Give a number"))
            cells.append(graded(f"p{n}-answer", answer, solution=True, locked=False))
            test += f"\n{ending}\n### END HIDDEN TESTS"
            cells.append(graded(f"p{n}", test, grade=True, points=2))
        cells.append(graded("task", task, nbformat.v4.new_markdown_cell, task=True, points=2))
        cells[-1].attachments = {
            "model.png": {"image/png": "SECRET"},
            "given.png": {"image/png": ""},
        }
        cells[-1].metadata["note"] = "SECRET"

    problems, out = edit(change), tmp_path / "out"
    handout = nbformat.read(out / "handouts/s001/set1.ipynb", 4)
    assert [*handout.cells[-1].attachments] == ["given.png"]
    answers = {f"p{n}_answer": f"x{n} = 3" for n in range(len(ENDINGS))}
    notebook = worked(students(out)[0], "set1", problems, q7="", q8a="", q8b="", **answers)
    notebook.cells.append(nbformat.v4.new_markdown_cell("My explanation."))
    put(tmp_path / "returned/s001.ipynb", notebook)
    main(["marks", str(tmp_path / "returned"), str(out)])

    tests = [deepcopy(cell) for cell in problems.cells if re.fullmatch(r"set1-p\d", cell.id)]
    theirs = nbformat.v4.new_notebook(cells=[*notebook.cells[-20:-2][1::3], *tests])
    NotebookClient(theirs, config=socket_files()).execute()
    expected = [determine_grade(cell)[0] for cell in theirs.cells[-len(tests) :]]
    assert expected == [1, 1, 2, 2, 2, 2]
    row = marks(out)["s001", "set1"]
    assert (float(row["automatic"]), row["out_of"], row["total"]) == (30 + sum(expected), "54", "")
    assert "set1-task" in {row["question"] for row in rows(out / "by-hand.csv")}
    page = (out / "to-mark/set1-task.html").read_text()
    assert "SECRET" in page and "My explanation." in page
    sent = [*out.glob("send/*/*"), *out.glob("handouts/*/*"), *out.glob("sheets/*")]
    sent += out.glob("feedback/*/*")
    assert len(sent) == 11 and [file for file in sent if "SECRET" in file.read_text()] == []
