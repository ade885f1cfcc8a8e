"""Run a set's model answers, for the answer key and to see that the checks accept them."""

import builtins
import contextlib
import io
import math
import warnings
from collections.abc import Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

from nbformat import NotebookNode

from . import copies, scoring
from .source import Set, role

Values = dict[str, Any]
REMEMBERED = 64  # results a cell: enough for one that depends on the period alone


@cache
def mentioned(code: CodeType) -> frozenset[str]:
    inner = (mentioned(block) for block in code.co_consts if isinstance(block, CodeType))
    return frozenset(code.co_names).union(*inner)


class Model:
    """A set, solved for one instance after another.

    Most cells give the same result for many students, so a cell runs again only if the values that
    it reads have changed. That makes a class quick to check, and every instance possible.
    """

    def __init__(self, problems: Set) -> None:
        self.problems = problems
        code = (cell for cell in problems.cells if cell.cell_type == "code")
        self.cells = [cell for cell in code if role(cell) in ("given", "answer", "check")]
        self.code = {cell.id: compile(cell.source, cell.id, "exec") for cell in self.cells}
        self.asked = {cell.id: copies.asked(cell) for cell in self.cells if role(cell) == "answer"}
        self.scope: Values = {}
        self.results: dict[str, dict[str, Values]] = {cell.id: {} for cell in self.cells}

    def inputs(self, code: CodeType, seen: set[str]) -> Iterator[tuple[str, str]]:
        for name in sorted(mentioned(code) & self.scope.keys() - seen):
            seen.add(name)
            if isinstance(value := self.scope[name], FunctionType):
                yield from self.inputs(value.__code__, seen)
            elif not isinstance(value, ModuleType | type):
                yield name, repr(value.tolist() if hasattr(value, "tolist") else value)

    def run(self, cell: NotebookNode) -> None:
        code, results = self.code[cell.id], self.results[cell.id]
        inputs = repr([*self.inputs(code, set())])
        if inputs not in results:
            before = dict(self.scope)
            if role(cell) == "check":
                expect_full_marks(cell, dict(before))
            else:
                exec(code, self.scope)
            if len(results) == REMEMBERED:
                results.clear()
            results[inputs] = {
                k: v for k, v in self.scope.items() if before.get(k, before) is not v
            }
        self.scope.update(results[inputs])

    def answers(self, values: Values | None) -> list[tuple[str, str, Any]]:
        """The question, name and value of each variable asked for. A failing cell is refused."""
        found = []
        self.scope.clear()
        with contextlib.redirect_stdout(io.StringIO()):
            for cell in self.cells:
                with blamed(self.problems, cell, values):
                    if cell.id == f"{self.problems.name}-instance":
                        exec(copies.solved_source(self.problems, cell, values), self.scope)
                    else:
                        self.run(cell)
                    for name in self.asked.get(cell.id, ()):
                        if not callable(self.scope[name]):
                            found.append((cell.id.removesuffix("-answer"), name, self.scope[name]))
        return found


@contextlib.contextmanager
def blamed(problems: Set, cell: NotebookNode, values: Values | None = None) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        whose = "{student} (N = {N}, a = {a})".format(**values) if values else "practice"
        fault = "refuses the model answer" if role(cell) == "check" else "fails"
        raise problems.refusal(
            cell, f"it {fault}, on the instance of {whose}. {type(error).__name__}: {error}"
        ) from None


@cache
def model(problems: Set) -> Model:
    return Model(problems)


def passes(check: NotebookNode, scope: Values) -> bool:
    try:
        expect_full_marks(check, dict(scope))
    except Exception:
        return False
    return True


def expect_full_marks(check: NotebookNode, scope: Values) -> None:
    score, points = scoring.run(check.source, scope), check.metadata.nbgrader.points
    if score is not None and not math.isclose(score, points):
        raise ValueError(f"it ends in the score {score:g}, and carries {points:g} points.")


def run_check(cell: NotebookNode, model: Values, promised: Values) -> None:
    """Run a check without the model's working, which a student need not share."""
    try:
        expect_full_marks(cell, promised)
    except NameError as error:
        if error.name not in model:
            raise
        raise NameError(
            f"it uses {error.name}, which only the model's working sets. Compute it in the test, "
            f"or ask for it with the comment `# {error.name} = ...` in the answer's cell."
        ) from None


@cache
def rehearse(problems: Set) -> dict[str, list[bytes]]:
    """Work a set as a student would, and refuse what would wrong one. Returns the model's plots."""
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    scope: Values = {}
    given: Values = {}  # all that a student has who answers nothing
    unanswered: Values = {}  # all that one has who answers everything but the latest question
    plots: dict[str, list[bytes]] = {}
    promised: set[str] = set()  # the names that every right answer sets, whatever its working
    last = ""
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
        for cell in (cell for cell in problems.cells if cell.cell_type == "code"):
            if role(cell) == "answer" and last != "answer":
                unanswered = dict(scope)
            with blamed(problems, cell):
                if role(cell) == "check":
                    run_check(cell, scope, {k: scope[k] for k in promised & scope.keys()} | given)
                else:
                    exec(cell.source, scope)
                if role(cell) == "given":
                    exec(cell.source, given)
                if role(cell) == "answer":
                    if unset := [name for name in copies.asked(cell) if name not in scope]:
                        raise NameError(f"it asks for {unset[0]}, but does not set it")
                    stub = compile(copies.blank_source(cell), cell.id, "exec")
                    promised |= {*copies.asked(cell), *stub.co_names} - vars(builtins).keys()
            if role(cell) == "check" and passes(cell, unanswered | given):
                raise problems.refusal(cell, "it passes with no answer, so it tests nothing.")
            for number in plt.get_fignums():
                plt.figure(number).savefig(file := io.BytesIO(), format="png", dpi=80)
                plots.setdefault(cell.id, []).append(file.getvalue())
            plt.close("all")
            last = role(cell)
    return plots
