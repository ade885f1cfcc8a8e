"""The copies of a set: solved, for an instance, and blank, as a student gets it."""

import json
import re
from copy import deepcopy
from textwrap import indent
from typing import Any
from urllib.parse import unquote

from nbformat import NotebookNode, from_dict

from .source import Set, role

CODE_STUB, TEXT_STUB = "# YOUR CODE HERE\nraise NotImplementedError()", "YOUR ANSWER HERE"
SOLUTION = re.compile(r"(?m)^( *).*BEGIN SOLUTION(?s:(?!BEGIN SOLUTION).)*?END SOLUTION.*")
HIDDEN = re.compile(r"(?m)\n?^.*BEGIN HIDDEN TESTS(?s:.*?)END HIDDEN TESTS.*")
SCHEME = re.compile(r"(?m)\n?^.*BEGIN MARK SCHEME(?s:.*?)END MARK SCHEME.*")
SECRETS = {"answer": SOLUTION, "written": SOLUTION, "check": HIDDEN, "task": SCHEME}
SETTING = re.compile(r"(?m)^(\w+) *= *[^=\n].*")
# An exception would stop Run All, and its traceback would quote the hints that follow.
SELF_CHECK = """\
# Run this cell to check your answer.
try:
{}
except Exception as slip:
    from sys import stderr
    from traceback import extract_tb

    hint = str(slip)
    if isinstance(slip, NotImplementedError):
        hint = "Write your answer above, and run its cell."
    elif not (isinstance(slip, AssertionError) and hint):
        first, *frames = extract_tb(slip.__traceback__)
        yours = [f" In your {{f.name}}: {{f.line}}" for f in frames if f.filename != first.filename]
        hint = f"{{type(slip).__name__}}: {{slip}}." + "".join(yours[:1])
    print(f"Not yet. {{hint}}", file=stderr)"""

LOCKED = {"deletable": False, "editable": False}
# The tag has Jupyter go on after an answer that raises an error, as an unanswered one does.
OPEN = {"deletable": False, "tags": ["raises-exception"]}
METADATA: dict[str, dict[str, Any]] = {
    "text": {},
    "given": LOCKED,
    "task": LOCKED,
    "check": LOCKED | {"jupyter": {"source_hidden": True}},
    "answer": OPEN,
    "written": OPEN,
}
KERNEL = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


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
    """A cell without its solution, hidden tests or mark scheme."""
    if role(cell) in ("answer", "written"):
        stub = CODE_STUB if cell.cell_type == "code" else TEXT_STUB
        source, regions = SOLUTION.subn(lambda region: indent(stub, region[1]), cell.source)
        return source if regions else stub
    if role(cell) == "check":
        visible = HIDDEN.sub("", cell.source).removeprefix(SELF_CHECK.partition("try")[0])
        if only_comments(visible):
            visible += "\npass"
        return SELF_CHECK.format(indent(visible.strip("\n"), "    "))
    return SCHEME.sub("", cell.source)


def hidden_lines(source: str) -> set[int]:
    """The numbers of a check's lines that a student does not get."""
    found = set[int]()
    for region in HIDDEN.finditer(source):
        last = source.count("\n", 0, region.end()) + 1
        found.update(range(last - region[0].lstrip("\n").count("\n"), last + 1))
    return found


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
        # Only what is named here goes out, since editors keep all kinds of things in metadata.
        kept = {"nbgrader": cell.metadata.nbgrader} if "nbgrader" in cell.metadata else {}
        cell.metadata = from_dict(kept | METADATA[role(cell)])
        attachments = cell.pop("attachments", {})
        if shown := {name: data for name, data in attachments.items() if shows(cell.source, name)}:
            cell.attachments = shown
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    notebook.metadata = from_dict(KERNEL)
    return notebook


def shows(source: str, attachment: str) -> bool:
    return bool(re.search(rf"attachment:{re.escape(attachment)}(?![\w.-])", unquote(source)))
