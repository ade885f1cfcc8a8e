"""A kernel on every core, in pieces: between two of them the bar moves and Ctrl-C is heard."""

import math
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

import numpy as np
from joblib import cpu_count

from .progress import progress

T = TypeVar("T")

# Set this where the caller already shares out the cores, as an executor does.
limit: ContextVar[int | None] = ContextVar("limit", default=None)


def threads() -> int:
    """How many threads the kernels use: every core, unless NUMBA_NUM_THREADS says otherwise."""
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    return limit.get() or (int(asked) if asked.isdecimal() else 0) or cpu_count()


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
