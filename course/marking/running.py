"""Run what has not been run before, on every core, and keep the results."""

import site
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import asdict, replace
from functools import cached_property, partial
from importlib.metadata import distributions
from pathlib import Path
from threading import Lock
from typing import Any

from joblib import cpu_count
from tqdm import tqdm

from ..files import digest
from ..records import Records
from ..sets import limits, model, scoring
from . import process
from .assemble import Submission
from .steps import NOT_RUN, OVERRAN, STALLED, STOPPED, TOO_LARGE, Result, Step

MOST = 8  # kernels at once, since each may take gigabytes
MISHAPS = 8  # steps of one notebook that may run out of time or room, or stop the kernel
KERNEL = [Path(__file__).with_name(f"{name}.py") for name in ("kernel", "walls", "pictures")]
# A confined kernel cannot keep what Python compiles, so this is run once without walls.
WARM_UP = (
    "import numpy, sympy, matplotlib.pyplot as plt\nplt.plot([0, 1], label='$x$')\nplt.legend()"
)
ONE_MODEL = Lock()

Results = dict[str, Result]


def take(steps: list[Step], lost: Results, confined: bool) -> Results:
    """The result of each id. The steps in `lost` never finished, and are not tried again.

    A step that ends the kernel joins them, and the others start again in a new one.
    """
    while not process.CANCELLED.is_set():
        found: Results = {}
        with process.fresh(confined) as kernel:
            for step in steps:
                if step.id in lost:
                    found[step.id] = lost[step.id]
                elif len(lost) >= MISHAPS or Result(STALLED) in lost.values():
                    found.setdefault(step.id, Result(NOT_RUN))
                elif not step.retry or found[step.id].merit() < step.points:
                    new = kernel.run(step)
                    if not step.retry or new.merit() > found[step.id].merit() or stalled(new):
                        found[step.id] = new
                    if new.error in (OVERRAN, TOO_LARGE, STOPPED, STALLED):
                        lost[step.id] = found[step.id]
                    if not kernel.alive:
                        break
            else:
                return found
    raise KeyboardInterrupt


def stalled(result: Result) -> bool:
    return result.error == STALLED


def results(submission: Submission, confined: bool) -> Results:
    """Run a submission, and once more with its slips put right if they may have spread."""
    steps, lost = submission.steps(), Results()
    found = take(steps, lost, confined)
    points = {question.id: question.points for question in submission.problems.questions}
    short = [id for id, result in found.items() if result.merit() < points.get(id, 0)]
    if failed := [id for id in short if id in points]:
        with ONE_MODEL:  # which refuses a check that is wrong, before it costs anyone a mark
            model.model(submission.problems).answers(submission.values)
    if failed and failed[0] != short[-1]:
        for id, again in take(submission.steps(failed), lost, confined).items():
            if id in short and again.merit() > found[id].merit():
                found[id] = replace(again, followed=True)
            elif stalled(again) or (id in failed and again.error == NOT_RUN):
                found[id] = again
    return found


class Runner:
    def __init__(self, records: Records, confined: bool) -> None:
        self.records, self.confined = records, confined
        sources = [*KERNEL, Path(scoring.__file__), Path(limits.__file__)]
        self.version = digest([file.read_text("utf-8") for file in sources])
        self.ready, self.starting = False, Lock()

    @cached_property
    def machine(self) -> str:
        installed = distributions(path=[*site.getsitepackages(), site.getusersitepackages()])
        packages = sorted({(package.name, package.version) for package in installed})
        return digest(sys.version, packages, self.confined)

    def start(self) -> None:
        with self.starting:
            if not self.ready:
                with process.fresh(confined=False) as kernel:
                    kernel.run(Step("", "cell", WARM_UP))
                if self.confined:
                    process.try_walls(self.records.folder)
                self.ready = True

    def cached(self, program: Any, run: Callable[[], Results]) -> Results:
        """A run with an error in it is good only for this Python and these packages."""
        name = digest(self.version, program)
        stored = self.records.recall(name)
        if stored and stored["machine"] in ("", self.machine):
            return {id: Result(**result) for id, result in stored["results"].items()}
        self.start()
        found = run()
        if not any(map(stalled, found.values())):
            machine = self.machine if any(result.error for result in found.values()) else ""
            plain = {id: asdict(result) for id, result in found.items()}
            self.records.remember(name, {"machine": machine, "results": plain})
        return found

    def notebook(self, submission: Submission) -> Results:
        every = [question.id for question in submission.problems.questions]
        program = [vars(step) for step in submission.steps() + submission.steps(every)]
        return self.cached(program, partial(results, submission, self.confined))

    def pictures(self, contents: dict[str, Callable[[], str]]) -> Results:
        """The pages of one notebook's pictures, given a way to get each in base64."""

        def convert() -> Results:
            steps = [Step(name, "picture", coded()) for name, coded in contents.items()]
            return take(steps, {}, self.confined)

        return self.cached(sorted(contents), convert) if contents else {}


def on_every_core(work: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    process.CANCELLED.clear()
    with ThreadPoolExecutor(min(cpu_count(), MOST)) as pool:
        futures = [pool.submit(work, item) for item in items]
        try:
            done = as_completed(futures)
            for future in tqdm(done, "marking", len(futures), delay=2, disable=None, leave=False):
                future.result()
        except BaseException:
            process.CANCELLED.set()
            pool.shutdown(cancel_futures=True)
            raise
    return [future.result() for future in futures]
