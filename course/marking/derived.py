"""Which of a student's names depend on which, as far as their code shows it."""

import ast
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from threading import Lock
from typing import NamedTuple

from ..collecting.reading import words

CELL = "<student>"
CHANGE = re.compile(r"(\w+)(?:\[.*\] *[-+*/]?=[^=]|\.(?:append|extend|add|update|insert|sort)\()")
PARSER = Lock()  # Python 3.11's ast.parse fails if two threads are in it
warnings.filterwarnings("ignore", module=CELL)  # a student's odd syntax is no news to the lecturer


def without_magics(source: str) -> str:
    return re.sub(r"(?m)^[%!].*", "", source)


@lru_cache(1024)
def statements(source: str) -> list[ast.stmt]:
    try:
        with PARSER:
            return ast.parse(without_magics(source), CELL).body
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


def free(statement: ast.stmt) -> set[str]:
    """The names that a statement reads, less its own parameters, locals and loop variables."""
    nodes, own = [*ast.walk(statement)], set[str]()
    for node in nodes:
        if isinstance(node, ast.arg):
            own.add(node.arg)
        elif isinstance(node, ast.For | ast.comprehension):
            own |= bound(node.target)
        elif isinstance(node, ast.FunctionDef) and not any(type(n) is ast.Global for n in nodes):
            own.update(*map(bound, node.body))
    defaults = (part for n in nodes if isinstance(n, ast.arguments) for part in n.defaults)
    own -= {part.id for part in defaults if isinstance(part, ast.Name)}
    return {n.id for n in nodes if isinstance(n, ast.Name) and type(n.ctx) is ast.Load} - own


class Effect(NamedTuple):
    sets: set[str]  # or may change
    reads: set[str]
    text: str


@lru_cache(1024)
def effects(source: str) -> list[Effect]:
    """Those of each statement of a cell. One that cannot be parsed is taken as a whole."""
    if not statements(source):
        names = re.findall(r"(?:def|class|import|as) +(\w+)|([\w, ]+?) *[-+*/]?=[^=]", source)
        return [Effect({*words(" ".join(map("".join, names)))}, {*words(source)}, source)]
    lines, found = re.split(r"\r\n|\r|\n", source), []
    for statement in statements(source):
        text = "\n".join(lines[statement.lineno - 1 : statement.end_lineno])
        changed = {*re.findall(CHANGE, text)} & free(statement)
        defines = isinstance(statement, ast.FunctionDef | ast.ClassDef)
        found.append(
            Effect(bound(statement) | (set() if defines else changed), free(statement), text)
        )
    return found


def needs(sources: Iterable[str]) -> set[str]:
    """The names that some cells read before they set them."""
    found, known = set[str](), set[str]()
    for effect in (effect for source in sources for effect in effects(source)):
        found |= effect.reads - known
        known |= effect.sets
    return found


def behind(start: Iterable[str], sources: Iterable[str]) -> tuple[set[str], list[str]]:
    """All the names that some depend on, and the statements of the cells that give them."""
    every, names = [effect for source in sources for effect in effects(source)], {*start}
    while more := set().union(*(one.reads for one in every if one.sets & names)) - names:
        names |= more
    return names, [one.text for one in every if one.sets & names]


def replay(sources: Iterable[str], asked: Iterable[str]) -> tuple[str, ...]:
    """The statements of some cells that set other names from the ones asked for."""
    asked, affected, again = {*asked}, set[str](), []
    for line in (line for source in sources for line in statements(source)):
        names, nodes = bound(line), [*ast.walk(line)]
        if names & asked:
            affected |= names & asked
        elif names and any(isinstance(n, ast.Name) and n.id in affected for n in nodes):
            affected |= names
            # Begun again from where it stopped, a while loop might never end.
            if not isinstance(line, ast.While):
                with suppress(RecursionError):
                    again.append(ast.unparse(line))
    return tuple(again)
