"""Run one check. As in nbgrader, one that ends in a number gives that many of its points."""

import ast
from functools import lru_cache
from numbers import Real
from types import CodeType
from typing import Any

FILE = "<check>"


@lru_cache(256)
def compiled(source: str) -> tuple[CodeType, CodeType]:
    """A check's statements, and its last expression."""
    module = ast.parse(source)
    last = module.body[-1] if module.body else None
    if not isinstance(last, ast.Expr):
        return compile(module, FILE, "exec"), compile("None", FILE, "eval")
    module.body.pop()
    return compile(module, FILE, "exec"), compile(ast.Expression(last.value), FILE, "eval")


def run(source: str, scope: dict[str, Any]) -> float | None:
    """The score, or None for all the points. A check that fails raises its error."""
    statements, last = compiled(source)
    exec(statements, scope)
    value = eval(last, scope)
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else None
