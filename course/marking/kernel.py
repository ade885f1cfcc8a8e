"""The process that runs one notebook. It reads a step a line, and answers each with a line.

It is IPython, as in Jupyter, without the sockets. shorlib can be imported but not called, and what
depends on the student's own machine does no harm.
"""

import ast
import builtins
import io
import json
import math
import os
import signal
import sys
import traceback
from contextlib import suppress
from copy import copy
from dataclasses import asdict
from importlib.machinery import ModuleSpec
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from types import CodeType, ModuleType
from typing import Any, ClassVar, NoReturn

from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from ..sets import scoring
from . import pictures, probe, walls
from .steps import Result, Step

# Each of these only sets up the student's own machine.
IDLE_MAGICS = {"line": "matplotlib pip conda mamba uv", "cell": "bash sh script"}
NO_MACHINE_HAS = 2**37  # entries of an array


def nothing(*_: Any, **__: Any) -> None:
    pass


class Withheld(ModuleType):
    """shorlib, or anything in it."""

    def __getattr__(self, name: str) -> "Withheld":
        if name.startswith("__"):
            raise AttributeError(name)
        return Withheld(f"{self.__name__}.{name}")

    def __call__(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise RuntimeError(f"{self.__name__} is withheld in marking: write this step yourself.")


class Importer:
    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        loader: Any = self
        ours = name.partition(".")[0] == "shorlib"
        return ModuleSpec(name, loader, is_package=True) if ours else None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return Withheld(spec.name)

    exec_module = nothing


class OneImportALine(ast.NodeTransformer):
    """So that a package which we lack does not take the others of its line with it."""

    def visit_Import(self, line: ast.Import) -> list[ast.Import]:
        lines = [copy(line) for _ in line.names]
        for alone, name in zip(lines, line.names):
            alone.names = [name]
        return lines


def is_foreign(error: BaseException) -> bool:
    """Whether an error is of a kind that comes from our packages, our walls or our memory."""
    if isinstance(error, MemoryError):
        return math.prod(getattr(error, "shape", ())) < NO_MACHINE_HAS
    in_module = isinstance(error, AttributeError) and isinstance(error.obj, ModuleType)
    return in_module or isinstance(error, ImportError | PermissionError)


class Printer(io.TextIOBase):
    def __init__(self, shell: "Kernel") -> None:
        self.shell = shell

    def write(self, text: str) -> int:
        self.shell.result.write(text)
        return len(text)


class Kernel(InteractiveShell):
    result = Result()
    unset: ClassVar[dict[str, str]] = {}  # names that an error of ours kept from being set, and why
    enable_gui = system = showtraceback = showsyntaxerror = nothing

    def fail(self, error: BaseException, names: list[str]) -> bool:
        """Note an error in code that has these names. Return whether it may be ours."""
        if not self.result.error:
            self.result.error, self.result.message = type(error).__name__, str(error)
        cause = str(error) or type(error).__name__ if is_foreign(error) else ""
        if isinstance(error, NameError):
            cause = self.unset.get(error.name or "") or self.unset.get("*", "")
        if cause:
            self.result.foreign.append([cause, *names])
        return bool(cause)

    async def run_code(
        self, code_obj: CodeType, result: Any = None, *, async_: Any = False
    ) -> bool:
        """Run one statement. After an error that may be ours, the rest of the cell goes on."""
        if not await super().run_code(code_obj, result, async_=async_):
            return False
        names = [n for n in code_obj.co_names if not isinstance(self.user_ns.get(n), ModuleType)]
        names = ["*"] if ("*",) in code_obj.co_consts else names
        if ours := self.fail(result.error_in_exec, names):
            self.unset.update(dict.fromkeys(names, self.result.foreign[-1][0]))
        return not ours

    # The kinds of step.

    def prepare(self, step: Step) -> None:
        import matplotlib

        matplotlib.use = nothing
        for kind, magics in IDLE_MAGICS.items():
            for magic in magics.split():
                self.register_magic_function(nothing, kind, magic)
        self.display_pub.publish = lambda data, *_, **__: self.result.show(data)
        self.displayhook.write_format_data = self.display_pub.publish
        self.displayhook.write_output_prompt = nothing
        self.ast_transformers.append(OneImportALine())
        self.user_ns.update(exit=sys.exit, quit=sys.exit)
        sys.meta_path.insert(0, Importer())

    def cell(self, step: Step) -> None:
        if error := self.run_cell(step.source, store_history=True).error_before_exec:
            self.fail(error, [])

    def given(self, step: Step) -> None:
        exec(step.source, self.user_ns)

    def check(self, step: Step) -> None:
        """It has a scope of its own, which a student's `a = 5` or `sum = 0` cannot disturb."""
        scope = {name: value for name, value in self.user_ns.items() if name not in vars(builtins)}
        exec(step.extra[0], scope)
        try:
            self.result.score = scoring.run(step.source, scope)
        except BaseException as error:
            frames = traceback.walk_tb(error.__traceback__)
            self.result.lines = [at for f, at in frames if f.f_code.co_filename == scoring.FILE]
            raise
        finally:  # or a later cell would show what was drawn for a hidden test
            getattr(sys.modules.get("matplotlib.pyplot"), "close", nothing)("all")

    def repair(self, step: Step) -> None:
        """Run the model answers apart, and give the student some of their names."""
        exec(step.source, model := dict[str, Any]())
        self.user_ns.update({name: model[name] for name in step.extra})

    def replay(self, step: Step) -> None:
        for statement in step.extra:
            with suppress(Exception):
                exec(statement, self.user_ns)

    def picture(self, step: Step) -> None:
        self.result.pictures = pictures.convert(step.source)

    def try_walls(self, step: Step) -> None:
        self.result.text = ", ".join(probe.breaches(*step.extra))

    def take(self, step: Step) -> Result:
        self.result = Result()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            getattr(self, step.kind)(step)
        except BaseException as error:
            self.fail(error, ["*"])
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        return self.result


def listen(requests: Any, queue: SimpleQueue[Step]) -> None:
    """Pass on each step, and end the process when the command has gone, however it went."""
    for line in requests:
        queue.put(Step(**json.loads(line)))
    os._exit(0)


def main(home: Path, confined: bool) -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    os.chdir(home)
    sys.path[0] = str(home)
    kernel = Kernel.instance(xmode="Minimal", config=Config(HistoryManager={"enabled": False}))
    if confined:
        walls.confine(home)
    for descriptor in (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    sys.stdout = Printer(kernel)
    queue = SimpleQueue[Step]()
    Thread(target=listen, args=(requests, queue), daemon=True).start()
    while True:
        print(json.dumps(asdict(kernel.take(queue.get()))), file=replies, flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2] != "unconfined")
