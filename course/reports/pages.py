"""The HTML pages. Each is one file, which loads nothing and runs nothing."""

import re
from base64 import b64encode
from collections import Counter
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from .. import files
from ..sets import copies, instances, model
from ..sets.source import Set, role
from .typeset import typeset

if TYPE_CHECKING:
    from ..marking.scores import Paper, Score

SLIPS = 3  # shown for a question
TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
)
TEMPLATES.filters |= {"g": "{:g}".format, "typeset": typeset}
TEMPLATES.globals |= {"role": role, "period": instances.period}


def render(template: str, **values: Any) -> str:
    return TEMPLATES.get_template(f"{template}.html").render(**values)


def sheet(problems: Set) -> str:
    """A set to print, with room for a student's instance and answers."""
    cells = [cell for cell in copies.blank(problems).cells if role(cell) != "check"]
    for cell in cells:
        if cell.id == f"{problems.name}-instance":
            cell.source = copies.SETTING.sub(r"\1 = " + "_" * 30, cell.source)
        elif role(cell) != "text":
            cell.source = re.sub(
                r"# YOUR CODE HERE\n *raise NotImplementedError\(\)", "\n", cell.source
            )
            cell.source = cell.source.replace(copies.TEXT_STUB, "")
    return render("sheet", title=problems.title, cells=cells)


def slips(scores: list["Score"]) -> list[tuple[str, int]]:
    """The commonest hints. Those that differ only in a student's own long numbers are one."""
    hints = [
        score.hint if score.work else "No answer was written." for score in scores if score.hint
    ]
    kinds = {re.sub(r"\d{4,}", "", hint): hint for hint in reversed(hints)}
    return Counter(kinds[re.sub(r"\d{4,}", "", hint)] for hint in hints).most_common(SLIPS)


def write(out: Path, papers: list["Paper"]) -> None:
    """Write every page that follows from the marks, and remove those that no longer do."""
    pages, summary = {}, []
    for problems, group in groupby(papers, lambda paper: paper.problems):
        name, settled = problems.name, []
        for paper in group:
            id, page = paper.student.id, render("feedback", paper=paper, title=problems.title)
            pages[f"feedback/{id}/{name}.html"] = pages[
                f"send/{name}-feedback/{id}-{name}.html"
            ] = page
            settled += [paper] * (paper.verdict.file is not None and not paper.verdict.hold)
        rows = []
        for place, question in enumerate(problems.questions):
            answers = [(paper.student, paper.scores[place]) for paper in settled]
            scores = [score for _, score in answers]
            rows.append((question, [s.mark for s in scores if s.mark is not None], slips(scores)))
            if question.automatic:
                answers = [answer for answer in answers if answer[1].automatic is None]
            if answers:
                plots = model.rehearse(problems).get(question.id, [])
                pages[f"to-mark/{question.id}.html"] = render(
                    "question",
                    title=f"{name}, question {question.title}",
                    question=question,
                    cells=[problems.cells[at] for at in question.places],
                    plots=[b64encode(plot).decode() for plot in plots],
                    answers=answers,
                )
        summary.append((problems.title, settled, rows))
    pages["summary.html"] = render("summary", title="The class, question by question", sets=summary)
    for path, page in pages.items():
        files.write(out / path, page)
    for pattern in ("feedback/*/set*.html", "send/*-feedback/*-set*.html", "to-mark/set*.html"):
        for file in out.glob(pattern):
            if file.relative_to(out).as_posix() not in pages:
                file.unlink()
