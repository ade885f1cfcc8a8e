"""Whether a failure may be our machine's. Then it costs no marks, and the work is held."""

import subprocess
import sys
from functools import cache

from ..collecting.reading import words
from ..sets import copies
from ..sets.source import Question
from . import derived
from .answers import Answers
from .running import Results
from .steps import NOT_RUN, OVERRAN, STALLED, STOPPED, TOO_LARGE, Result

NEWEST_PYTHON = "py315"
# No difference between two machines explains these.
THEIRS = {"", "AssertionError", "NameError", "NotImplementedError", "SystemExit", "RecursionError"}
THEIRS |= {OVERRAN, TOO_LARGE, STOPPED}


@cache
def is_newer_python(source: str) -> bool:
    """Whether code that our Python cannot read is sound in a later one. Ruff reads them all."""
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select=E9", "--no-cache"]
    code = derived.without_magics(source).encode()
    parsed = subprocess.run(
        [*command, f"--target-version={NEWEST_PYTHON}", "-"], input=code, capture_output=True
    )
    return parsed.returncode == 0 and not derived.statements(source)


def is_hidden(check: str, result: Result) -> bool:
    return bool(copies.hidden_lines(check) & {*result.lines})


def unfinished(question: Question, results: Results) -> bool:
    stalled = any(result.error == STALLED for result in results.values())
    return stalled or results[question.id].error == NOT_RUN


def troubles(answers: Answers, question: Question, results: Results) -> list[str]:
    """The errors that kept a question from its points here, and that its student may never meet."""
    submission, check = answers.submission, answers.handout.cells[question.id].source
    at_home = " ".join(cell["errors"] for cell in answers.cells)
    needed, found = answers.behind(words(check))[0] | {"*"}, []

    def examine(result: Result, source: str, spoilt: set[str], ran_at_home: bool) -> None:
        for message, *names in result.foreign:
            if needed & {*names} and message[:80] not in at_home:
                found.append(message)
        if result.error in THEIRS or result.foreign or "withheld in marking" in result.message:
            return
        newer = result.error == "SyntaxError" and is_newer_python(source)
        if needed & spoilt and (ran_at_home or newer):
            found.append(f"{result.error}: {result.message}")

    for at in answers.work:
        if submission.ids[at] in results:
            source = answers.cells[at]["source"]
            spoilt = set().union(*(effect.sets for effect in derived.effects(source)))
            examine(results[submission.ids[at]], source, spoilt, answers.cells[at]["clean"])
    own = (cell for cell, label in zip(answers.cells, submission.labels) if label == question.id)
    result = results[question.id]
    examine(result, check, {"*"}, any(c["clean"] for c in own) and not is_hidden(check, result))
    return found
