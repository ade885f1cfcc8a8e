"""The HTML pages. Each is one file, which loads nothing and runs nothing."""

import re
from base64 import b64encode
from collections import Counter
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..marking.decision import MARKED, MISSING, Paper
from ..marking.scores import Score
from ..sets import copies, instances, model
from ..sets.source import Set, role
from .typeset import typeset

SLIPS = 3  # shown for a question
TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
)
TEMPLATES.filters |= {"g": "{:g}".format, "typeset": typeset, "role": role}
TEMPLATES.globals |= {"role": role, "period": instances.period}


def render(template: str, **values: Any) -> str:
    return TEMPLATES.get_template(template).render(**values)


def sheet(problems: Set) -> str:
    """A set to print, with room for a student's instance and answers."""
    cells = [cell for cell in copies.blank(problems).cells if role(cell) != "check"]
    for cell in cells:
        if cell.id == f"{problems.name}-instance":
            cell.source = copies.SETTING.sub(r"\1 = " + "_" * 30, cell.source)
        elif role(cell) in ("answer", "written"):
            cell.source = re.sub(
                r"# YOUR CODE HERE\n *raise NotImplementedError\(\)", "\n", cell.source
            )
            cell.source = cell.source.replace(copies.TEXT_STUB, "")
    return render("sheet.html", title=problems.title, cells=cells)


def slips(scores: list[Score]) -> list[tuple[str, int]]:
    """The commonest. Those that differ only in a student's own long numbers are one."""
    said = [
        score.slip if score.work else "No answer was written." for score in scores if score.slip
    ]
    kinds = {re.sub(r"\d{4,}", "", slip): slip for slip in reversed(said)}
    return Counter(kinds[re.sub(r"\d{4,}", "", slip)] for slip in said).most_common(SLIPS)


def feedback(paper: Paper) -> str:
    return render("feedback.html", paper=paper, title=paper.problems.title)


def to_mark(papers: list[Paper]) -> dict[str, str]:
    """A page for each question of one set that has answers for a person to read."""
    problems, found = papers[0].problems, {}
    for place, question in enumerate(problems.questions):
        answers = [(paper, paper.scores[place]) for paper in papers if paper.choice.notebook]
        if question.automatic:
            answers = [(p, s) for p, s in answers if s.automatic is None or s.by_hand.others]
        if answers:
            plots = model.rehearse(problems).get(question.id, [])
            found[f"to-mark/{question.id}.html"] = render(
                "question.html",
                title=f"{problems.name}, question {question.title}",
                question=question,
                cells=[problems.cells[at] for at in question.places],
                plots=[b64encode(plot).decode() for plot in plots],
                answers=answers,
            )
    return found


def every(sets: list[list[Paper]]) -> dict[str, str]:
    """Each page that follows from the papers of each set, by its place in the class's folder."""
    found, summary = {}, []
    for papers in sets:
        problems = papers[0].problems
        for paper in (paper for paper in papers if paper.status != MISSING):
            id, name, page = paper.student.id, problems.name, feedback(paper)
            found[f"feedback/{id}/{name}.html"] = page
            if paper.status == MARKED:
                found[f"send/{name}-feedback/{id}-{name}.html"] = page
        found |= to_mark(papers)
        run, rows = [paper for paper in papers if paper.choice.notebook], []
        for place, question in enumerate(problems.questions):
            scores = [paper.scores[place] for paper in run]
            rows.append((question, [s.mark for s in scores if s.mark is not None], slips(scores)))
        summary.append((problems.title, run, rows))
    title = "The class, question by question"
    return found | {"summary.html": render("summary.html", title=title, sets=summary)}
