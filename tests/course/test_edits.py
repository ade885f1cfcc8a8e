"""A notebook that is right under Run All gets its marks, and a wrong one cannot get them.

The cells run in this process, for speed. test_marks.py has the real kernels.
"""

import json
from contextlib import nullcontext
from copy import deepcopy
from unittest.mock import patch

import pytest
from classroom import SETS, cell_of, pasted, worked
from hypothesis import given, settings
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell, new_markdown_cell

from course.collecting import reading
from course.collecting.choosing import Choice
from course.handouts.issued import squeezed
from course.handouts.register import Student
from course.marking import decision, kernel, process, running
from course.marking.answers import Answers
from course.marking.assemble import Submission
from course.marking.by_hand import Marks
from course.marking.scores import Scorer
from course.marking.steps import Result
from course.sets import copies
from course.sets.source import role

STUDENT = Student("s001", "", 14363, 13521)
HANDOUTS = {
    name: reading.Handout(one, {c.id: [squeezed(copies.blank_source(c))] for c in one.cells})
    for name, one in SETS.items()
}


class HereAndNow:
    """The kernel's own steps, without its process or IPython."""

    alive = True
    given, check, repair, replay = (
        getattr(kernel.Kernel, kind) for kind in ("given", "check", "repair", "replay")
    )
    cell, fail = given, kernel.Kernel.fail

    def __init__(self):
        self.user_ns, self.unset = {}, {}

    def run(self, step):
        self.result = Result()
        try:
            getattr(self, step.kind)(step)
        except Exception as error:
            self.fail(error, ["*"])
        return self.result


def mark(notebook, name):
    cells = reading.read(json.dumps(notebook).encode())
    assert reading.which_set(cells, HANDOUTS) == name
    submission = Submission(HANDOUTS[name], STUDENT.values, cells)
    with patch.object(process, "fresh", lambda confined: nullcontext(HereAndNow())):
        results = running.results(submission, confined=False)
    scorer = Scorer(Answers(submission, [], None), results)
    return decision.paper(STUDENT, SETS[name], Choice(), scorer, Marks({}, {}))


def lost(paper):
    return {score.question.id.partition("-q")[2] for score in paper.scores if score.mark == 0}


def pick(cells, at, *roles):
    places = [place for place, cell in enumerate(cells) if role(cell) in roles]
    return places[at % len(places)]


def scratch_above_the_instance(cells, at):
    cells.insert(at % 2, new_code_cell("N, a = 21, 2"))


def import_and_use(cells, at):
    next(cell for cell in cells if cell.id.endswith("imports")).source += "\nfrom math import gcd"
    cells[pick(cells, at, "answer")].source += "\ngcd(4, 6)"
    answer = cells[pick(cells, at, "answer")]
    answer.source = f"gcd(4, 6)\n{answer.source}"


def notes_anywhere(cells, at):
    cells.insert(at % len(cells), new_markdown_cell("## My notes\n\nAsk about $r$."))
    cells.insert(at * 7 % len(cells), new_code_cell("scratch = 1"))


def answer_in_a_new_cell(cells, at):
    answer = cells[place := pick(cells, at, "answer")]
    cells.insert(place + 1, new_code_cell(answer.source))
    answer.source = "# See below."


def answer_inside_its_check(cells, at):
    place = pick(cells, at, "check")
    if role(cells[place - 1]) == "answer":
        cells[place].source = f"{cells[place - 1].source}\n{cells[place].source}"
        cells[place - 1].source = ""


def copy_a_cell_with_its_metadata(cells, at):
    place = pick(cells, at, "check", "given")
    cells.insert(place + 1, deepcopy(cells[place]))
    cells[place + 1].source = "scratch = 2"


def delete_a_check_or_a_text(cells, at):
    if "SOLUTION" not in cells[place := pick(cells, at, "check", "text")].source:
        del cells[place]


def reuse_names_at_the_end(cells, at):
    cells.append(new_code_cell("r = p = s = F = exact = magic = reading = abs = np = None"))


def reformat(cells, at):
    for cell in cells:
        cell.source = cell.source.replace("\n\n\n", "\n\n").replace("\n", "\r\n") + "\n"


EDITS = [
    *(scratch_above_the_instance, import_and_use, notes_anywhere, answer_in_a_new_cell),
    *(answer_inside_its_check, copy_a_cell_with_its_metadata, delete_a_check_or_a_text),
    *(reuse_names_at_the_end, reformat),
]
EDITORS = {
    "JupyterLab": lambda notebook: notebook,
    "pasted": pasted,
    "new ids": lambda n: {"cells": [c | {"id": f"{i:08x}"} for i, c in enumerate(n.cells)]},
    "no metadata": lambda n: {"cells": [{**c, "metadata": None} for c in n.cells]},
}
ORDINARY = given(
    edits=st.lists(st.tuples(st.sampled_from(EDITS), st.integers(0, 99)), max_size=5),
    editor=st.sampled_from([*EDITORS]),
)


def edited(notebook, edits, editor):
    for edit, at in sorted(edits, key=lambda pair: EDITS.index(pair[0])):
        edit(notebook.cells, at)
    return EDITORS[editor](notebook)


WRITTEN = {"set1": {"q7": "My proof.", "q8a": "pass"}, "set2": {"q4": "My proof.", "q8a": "pass"}}


@pytest.mark.parametrize("name", SETS)
@settings(max_examples=25, derandomize=True, deadline=None)
@ORDINARY
def test_a_right_notebook_gets_its_marks(name, edits, editor):
    paper = mark(edited(worked(STUDENT, name, **WRITTEN[name]), edits, editor), name)
    assert (paper.automatic, lost(paper)) == (30, set())
    proof = next(score for score in paper.scores if not score.question.automatic)
    assert "My proof." in [work.source.strip() for work in proof.work]


@settings(max_examples=12, derandomize=True, deadline=None)
@ORDINARY
def test_a_slip_costs_its_own_points_whatever_else_was_edited(edits, editor):
    wrong = cell_of("set1-q3a-answer").source.replace("return zero, one", "return one, zero")
    notebook = worked(STUDENT, q3a_answer=wrong, q3a="print('Nothing looks wrong.')", q8a="pass")
    edits = [(edit, at) for edit, at in edits if edit is not delete_a_check_or_a_text]
    assert lost(mark(edited(notebook, edits, editor), "set1")) == {"3a"}


CHAINS = ["set1-q1", "set1-q3a", "set1-q4a", "set1-q4b", "set1-q5a"]


@pytest.mark.parametrize("question", [*CHAINS, "set2-q3", "set2-q5a", "set2-q7a"])
def test_a_missing_link_costs_its_own_points(question):
    name, number = question.split("-q")
    stub = copies.blank_source(cell_of(f"{question}-answer"))
    paper = mark(worked(STUDENT, name, q8a="pass", **{f"q{number}_answer": stub}), name)
    assert lost(paper) == {number} and any(score.followed for score in paper.scores)


@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("order", [1, -1])
def test_no_repair_and_no_edited_check_earns_a_point_for_nothing(name, order):
    notebook = copies.blank(SETS[name], STUDENT.values)
    for cell in notebook.cells:
        cell.source = "pass" if role(cell) == "check" else cell.source
    notebook.cells = notebook.cells[::order]
    assert mark(notebook, name).automatic == 0


def before(notebook, id, *sources):
    place = [cell.id for cell in notebook.cells].index(id)
    notebook.cells[place:place] = map(new_code_cell, sources)
    return notebook


USES_J = cell_of("set1-q4a-answer").source.replace("reading(run_a)", "j")


def test_a_student_may_call_a_self_check_and_try_a_copy_of_the_instance():
    uses = cell_of("set1-q2-answer").source.replace("pow(a, 2 ** (t - 1), N)", "power(1)")
    notebook = worked(STUDENT, q2_answer=uses, q4a_answer=USES_J, q8a="pass")
    trial = 'student = "s001"\nN = 21\na = 2\nt = 5\nrun_a = "10100"'
    helper = "assert reading(run_a) == 5\ndef power(k): return pow(a, 2 ** (t - k), N)"
    before(notebook, "set1-q2-answer", trial, helper, notebook.cells[3].source)
    paper = mark(before(notebook, "set1-q4a-answer", "check()\nj = reading(run_a)"), "set1")
    assert (paper.automatic, paper.remarks) == (30, [])


def test_what_was_computed_from_a_slip_is_not_a_second_slip():
    wrong = cell_of("set1-q1-answer").source.replace("(outcomes))", "(outcomes[::-1]))")
    wrong += "\nfound = reading(run_a)\nj = found\nprint(j)"
    notebook = worked(STUDENT, q1_answer=wrong, q4a_answer=USES_J, q8a="pass")
    assert lost(mark(notebook, "set1")) == {"1"}


@pytest.mark.parametrize(
    ("where", "text"), [("new", "# It commutes."), ("q8a", "# Q7: it commutes.")]
)
def test_a_proof_in_a_comment_waits_for_the_marker(where, text):
    notebook = worked(STUDENT, q7=copies.TEXT_STUB, q8a=text * (where == "q8a"))
    notebook.cells += [new_code_cell(text)] * (where == "new")
    proof = next(s for s in mark(notebook, "set1").scores if s.question.id == "set1-q7")
    assert proof.mark is None and text in [work.source for work in proof.elsewhere]


@pytest.mark.parametrize(
    "test", ["np.testing.assert_equal(r, 987654)", "psi2[987654]", "assert not r, 'It is 987654'"]
)
def test_only_the_lecturer_learns_what_a_hidden_test_expects(monkeypatch, test):
    notebook = worked(STUDENT, q8a="pass")
    hidden = f"assert r\n### BEGIN HIDDEN TESTS\n{test}\n### END HIDDEN TESTS\nprint('Fine')"
    monkeypatch.setitem(cell_of("set1-q6"), "source", hidden)
    monkeypatch.setattr(running.model.Model, "answers", lambda *_: None)
    (score,) = [score for score in mark(notebook, "set1").scores if score.hint]
    assert "987654" not in score.hint and "987654" in score.slip


def test_an_easier_instance_gains_nothing():
    other = Student("s001", "", 14111, 13750)
    typed = "F = {F}\nM2 = {M2}".format(**vars_of(other))
    paper = mark(worked(other, "set2", q1_answer=typed, q8a="pass"), "set2")
    assert lost(paper) == {"1"} and "set2-instance" in paper.remarks[0]


def vars_of(student):
    scope = {"a": student.a, "N": student.N}
    exec(f"import math\n{cell_of('set2-q1-answer').source}", scope)
    return scope


def digests(**edits):
    cells = reading.read(json.dumps(worked(STUDENT, **edits)).encode())
    answers = Answers(Submission(HANDOUTS["set1"], STUDENT.values, cells), [], None)
    return {q.id.removeprefix("set1-q"): answers.digest(q) for q in SETS["set1"].questions}


@pytest.mark.parametrize(
    ("edits", "changed"),
    [
        ({"q7": "Another proof"}, {"7"}),
        ({"q8b": "Other words"}, {"8b"}),
        ({"q6_answer": "lengths = good_starts = 0"}, {"6"}),
        ({"q6_answer": "x = tau = outcomes = 1"}, {"6"}),
        ({"q3a_answer": "def step(*_): pass"}, {"3a", "3b", "8a"}),
    ],
)
def test_an_answer_changes_with_its_own_cells_and_with_the_code_that_it_calls(edits, changed):
    before, after = digests(), digests(**edits)
    assert {question for question in before if before[question] != after[question]} == changed
