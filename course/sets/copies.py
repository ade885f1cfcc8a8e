"""The copies of a set: solved, for an instance, and blank, as a student gets it."""

import json
import re
from copy import deepcopy
from textwrap import indent
from typing import Any

from nbformat import NotebookNode

from .source import Set, role

CODE_STUB, TEXT_STUB = "# YOUR CODE HERE\nraise NotImplementedError()", "YOUR ANSWER HERE"
SOLUTION = re.compile(r"(?m)^( *).*BEGIN SOLUTION(?s:(?!BEGIN SOLUTION).)*?END SOLUTION.*")
HIDDEN = re.compile(r"(?m)\n?^.*BEGIN HIDDEN TESTS(?s:.*?)END HIDDEN TESTS.*")
SETTING = re.compile(r"(?m)^(\w+) *= *[^=\n].*")
# A traceback would quote the lines round the failing one, and so the hints that follow. IPython
# shows what an exception's _render_traceback_ returns instead.
SELF_CHECK = """\
# Run this cell to check your answer.
try:
{}
except Exception as slip:
    from traceback import extract_tb

    hint = str(slip)
    if isinstance(slip, NotImplementedError):
        hint = "Write your answer above, and run its cell."
    elif not (isinstance(slip, AssertionError) and hint):
        first, *frames = extract_tb(slip.__traceback__)
        yours = [f" In your {{f.name}}: {{f.line}}" for f in frames if f.filename != first.filename]
        hint = f"{{type(slip).__name__}}: {{slip}}." + "".join(yours[:1])
    slip._render_traceback_ = [f"Not yet. {{hint}}"].copy
    raise"""


def with_values(source: str, values: dict[str, Any]) -> str:
    """The source of an instance cell, with these values in place of its own."""

    def setting(line: re.Match[str]) -> str:
        if line[1] not in values:
            return line[0]
        return f"{line[1]} = {json.dumps(values[line[1]], ensure_ascii=False)}"

    return SETTING.sub(setting, source)


def solved_source(problems: Set, cell: NotebookNode, values: dict[str, Any] | None) -> str:
    is_instance = cell.id == f"{problems.name}-instance"
    return with_values(cell.source, values) if values and is_instance else cell.source


def blank_source(cell: NotebookNode) -> str:
    """A cell without its solution or hidden tests."""
    if role(cell) in ("answer", "written"):
        stub = CODE_STUB if cell.cell_type == "code" else TEXT_STUB
        source, regions = SOLUTION.subn(lambda region: indent(stub, region[1]), cell.source)
        return source if regions else stub
    if role(cell) == "check":
        visible = HIDDEN.sub("", cell.source).removeprefix(SELF_CHECK.partition("try")[0])
        return SELF_CHECK.format(
            indent(visible.strip("\n") + "\npass" * only_comments(visible), "    ")
        )
    return cell.source


def only_comments(source: str) -> bool:
    return not re.search(r"(?m)^\s*[^#\s]", source)


def asked(cell: NotebookNode) -> list[str]:
    """The names that an answer cell asks for: its functions, and each `# name = ...`."""
    return re.findall(r"(?m)^(?:def |# (?=\w+ = ))(\w+)", blank_source(cell))


def blank(problems: Set, values: dict[str, Any] | None = None) -> NotebookNode:
    """The handout for an instance. Without values it has the practice instance."""
    notebook = deepcopy(problems.notebook)
    for cell in notebook.cells:
        cell.source = solved_source(problems, cell, values)
        cell.source = blank_source(cell)
        if role(cell) != "text":
            cell.metadata["deletable"] = False
        if role(cell) in ("given", "check"):
            cell.metadata["editable"] = False
        if role(cell) == "check":
            cell.metadata["jupyter"] = {"source_hidden": True}
        if role(cell) == "written":
            cell.pop("attachments", None)  # a model answer's picture
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    notebook.metadata.pop("widgets", None)
    return notebook
