"""Long work, in pieces: between two of them the progress bar moves and Ctrl-C is heard."""

import math
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import cache
from typing import TypeVar

import numba
import numpy as np
from tqdm import tqdm

from . import _checks

T = TypeVar("T")

_thread = threading.local()


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterator[T]:
    """Yield the items, with a bar once two seconds have passed. Only the outermost loop has one."""
    if getattr(_thread, "has_bar", False):
        yield from items
        return
    _thread.has_bar = True
    try:
        # A notebook would keep a red box where a bar on stderr had been.
        stream = sys.stdout if "ipykernel" in sys.modules else sys.stderr
        yield from tqdm(items, label, total, leave=False, file=stream, delay=2)
    finally:
        _thread.has_bar = False


def _quietly(function: Callable[..., T], *args: object) -> T:
    """function(*args) with no bar: in a worker, whose bar would garble the caller's."""
    before, _thread.has_bar = getattr(_thread, "has_bar", False), True
    try:
        return function(*args)
    finally:
        _thread.has_bar = before


def run_tasks(
    function: Callable[..., T], tasks: Sequence[tuple], executor: Executor | None, label: str
) -> list[T]:
    """function(*task) for each task, in order. A task holds its seed, so it can run anywhere."""
    if executor is None:
        return [function(*task) for task in progress(tasks, label)]
    if not hasattr(executor, "submit"):
        raise TypeError(
            f"executor = {_checks.show(executor)} cannot take tasks. "
            "Give a concurrent.futures.Executor, or None."
        )
    if hasattr(executor, "get_executor"):  # a Dask client, whose own futures are of another kind
        return run_tasks(function, tasks, executor.get_executor(), label)
    futures = [executor.submit(_quietly, function, *task) for task in tasks]
    try:
        return [future.result() for future in progress(futures, label)]
    finally:
        for future in futures:
            future.cancel()


def threads() -> int:
    """How many threads the kernels use: every core, unless NUMBA_NUM_THREADS says otherwise."""
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


@cache
def _pool(process: int, size: int) -> ThreadPoolExecutor:
    # Keyed by process, since a forked child inherits the pool but not its threads.
    return ThreadPoolExecutor(size, "shorlib")


def in_threads(kernel: Callable[[np.ndarray], T], items: np.ndarray, seconds: float) -> list[T]:
    """Apply a kernel that releases the GIL to consecutive pieces of the items.

    `seconds` is a guess at the whole job's time on one core. Plain threads, unlike numba's
    `prange`, are safe inside forked processes and inside other people's thread pools.
    """
    size = threads() if seconds > 1e-3 else 1
    rounds = math.ceil(seconds / size / 0.1)
    # Many short pieces, each taken by whichever thread is free, since cores differ in their load.
    per_round = 1 if size == 1 else size * min(math.ceil(seconds / size / 1e-3), 16)
    count = max(1, min(len(items), per_round * rounds))
    if count == 1:
        return [kernel(items)]
    results: dict[int, T] = {}

    def work(queue: Iterator[int]) -> None:
        for i in queue:
            results[i] = kernel(items[len(items) * i // count : len(items) * (i + 1) // count])

    stride = max(size, count // rounds)
    for start in progress(range(0, count, stride), "shifts"):
        queue = iter(range(start, min(start + stride, count)))
        futures = [_pool(os.getpid(), size).submit(work, queue) for _ in range(size - 1)]
        work(queue)
        for future in futures:
            future.result()
    return [results[i] for i in range(count)]
