"""A set's feedback as one zip, with each file named as its platform's upload wants it."""

import io
import json
import re
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from ..files import encoded
from ..marking.decision import MARKED, Paper
from ..platforms import CANVAS, MOODLE
from ..sets.copies import KERNEL
from . import pages


def zipped(contents: dict[str, str | bytes]) -> bytes:
    with ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in contents.items():
            archive.writestr(ZipInfo(name), encoded(content), ZIP_DEFLATED)
    return data.getvalue()


def as_notebook(paper: Paper) -> str:
    text = pages.render("feedback.md", paper=paper)
    cell = {"cell_type": "markdown", "id": "feedback", "metadata": {}, "source": text}
    return json.dumps({"cells": [cell], "metadata": KERNEL, "nbformat": 4, "nbformat_minor": 5})


def archive(papers: list[Paper]) -> bytes | None:
    """For the marked work that came through Canvas or Moodle, if there is any."""
    found: dict[str, str | bytes] = {}
    for paper in papers:
        if paper.status != MARKED or not (notebook := paper.choice.notebook):
            continue
        sender, name = notebook.sender, f"{paper.problems.name}-feedback"
        if sender.platform == MOODLE:
            start = f"{re.sub(r'[^a-zA-Z0-9]', '', paper.student.id)}_{sender.account}"
            found[f"{start}_assignsubmission_file_{name}.html"] = pages.feedback(paper)
        elif sender.platform == CANVAS:
            # Canvas finds the upload by its two numbers, and gives our file that upload's name.
            start = f"{sender.account}_{sender.rank}_"
            if re.search(rf"(?i)_{sender.rank}_[^/]*\.zip/", notebook.path):
                found[f"{start}{name}.zip"] = zipped({f"{name}.html": pages.feedback(paper)})
            else:
                found[f"{start}{name}.ipynb"] = as_notebook(paper)
    return zipped(found) if found else None
