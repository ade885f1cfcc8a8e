"""The lecturer's answer key. Making it runs every check on every student's instance."""

from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from joblib import cpu_count
from tqdm import tqdm

from ..files import FORMAT
from ..sets import model, source
from .register import Student

HEADER = ["format", "id", "name", "N", "a", "question", "variable", "answer"]
WORTH_PROCESSES = 60  # students: for fewer, starting the processes takes as long as the work


def rows_of(paths: list[Path], student: Student) -> list[list[Any]]:
    start = [FORMAT, student.id, student.name, student.N, student.a]
    return [
        # repr, because a spreadsheet would take 3/10 for a date.
        [*start, question, variable, value if isinstance(value, int | float) else repr(value)]
        for path in paths
        for question, variable, value in model.model(source.read(path)).answers(student.values)
    ]


def rows(paths: list[Path], students: list[Student]) -> list[list[Any]]:
    solve = partial(rows_of, paths)
    with ExitStack() as stack:
        found: Any = map(solve, students)
        if len(students) >= WORTH_PROCESSES:
            pool = ProcessPoolExecutor(min(cpu_count(), 8), get_context("spawn"))
            stack.callback(pool.shutdown, cancel_futures=True)
            found = pool.map(solve, students, chunksize=10)
        bar = tqdm(found, "checking", len(students), delay=2, disable=None, leave=False)
        return [HEADER, *(row for own in bar for row in own)]
