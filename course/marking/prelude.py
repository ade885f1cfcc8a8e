"""The first thing that the marking kernel runs. shorlib can be imported, but not called, and what
depends on the student's own machine does no harm.
"""

import ast
import contextlib
import re
import sys
from copy import copy
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, NoReturn

MEMORY = 4 * 2**30  # bytes
LACKING = "application/x-lacking+json"


class Withheld(ModuleType):
    """A module, or anything in one."""

    def __getattr__(self, name: str) -> "Withheld":
        if name.startswith("__"):
            raise AttributeError(name)
        return Withheld(f"{self.__name__}.{name}")

    def __call__(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise PermissionError(f"{self.__name__} is withheld in marking: write this step yourself.")


class Importer:
    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        loader: Any = self
        ours = name.partition(".")[0] == "shorlib"
        return ModuleSpec(name, loader, is_package=True) if ours else None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return Withheld(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        pass


class SpareImports(ast.NodeTransformer):
    """A package that the student has and we lack must not stop the rest of its cell."""

    def visit_Module(self, module: ast.Module) -> ast.Module:
        for place, line in enumerate(module.body):
            if isinstance(line, ast.Import | ast.ImportFrom) and "__future__" not in ast.dump(line):
                guarded = [self.guarded(line, name) for name in line.names]
                module.body[place] = ast.If(ast.Constant(True), guarded, [])
        return ast.fix_missing_locations(module)

    def guarded(self, line: ast.Import | ast.ImportFrom, name: ast.alias) -> ast.stmt:
        alone, bound = copy(line), name.asname or name.name.partition(".")[0]
        alone.names = [name]
        report = {LACKING: [getattr(line, "module", name.name), bound]}
        source = f"try: {ast.unparse(alone)}\nexcept ModuleNotFoundError: "
        source += f"__import__('IPython.display').display.display({report}, raw=True)"
        return ast.parse(source).body[0]


def adapt(shell: Any) -> None:
    """Draw every figure into the notebook, and install nothing."""
    import matplotlib

    def nothing(*_: Any, **__: Any) -> None:
        pass

    matplotlib.use = nothing
    for magic in ("matplotlib", "pip", "conda", "mamba"):
        shell.register_magic_function(nothing, "line", magic)
    system = shell.system
    shell.system = lambda line: re.search(r"(pip3?|conda|mamba) install", line) or system(line)
    shell.ast_transformers.append(SpareImports())


if __name__ == "__marking__":
    adapt(sys.modules["IPython"].get_ipython())
    sys.meta_path.insert(0, Importer())
    # IPython's own exit() would end the kernel a moment later, under some innocent cell.
    vars(sys.modules["__main__"]).update(exit=sys.exit, quit=sys.exit)
    # Only Linux enforces this, and Windows has no such module.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
