"""What a student computed from an answer, which must be done again when that is put right."""

import ast
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from textwrap import indent
from threading import Lock

CELL = "<student>"
PARSER = Lock()  # Python 3.11's ast.parse fails if two threads are in it
warnings.filterwarnings("ignore", module=CELL)  # a student's odd syntax is no news to the lecturer


@lru_cache(256)
def statements(source: str) -> list[ast.stmt]:
    try:
        with PARSER:
            return ast.parse(re.sub(r"(?m)^[%!].*", "", source), CELL).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []


def bound(node: ast.AST) -> set[str]:
    """The names that a statement sets."""
    found, todo = set(), [node]
    while todo:
        node = todo.pop()
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            found.add(node.name)
        elif isinstance(node, ast.alias):
            found.add(node.asname or node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            found.add(node.id)
        elif not isinstance(node, ast.comprehension):
            todo += ast.iter_child_nodes(node)
    return found


def replay(sources: Iterable[str], asked: Iterable[str]) -> str:
    """The statements of some cells that set other names from the ones asked for."""
    asked, affected, again = {*asked}, set[str](), ""
    for line in (line for source in sources for line in statements(source)):
        names, nodes = bound(line), [*ast.walk(line)]
        if names & asked:
            affected |= names & asked
        elif names and any(isinstance(n, ast.Name) and n.id in affected for n in nodes):
            affected |= names
            # Begun again from where it stopped, a while loop might never end.
            if not isinstance(line, ast.While):
                with suppress(RecursionError):
                    again += f"try:\n{indent(ast.unparse(line), ' ')}\nexcept Exception: pass\n"
    return again
