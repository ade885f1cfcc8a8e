"""Where tasks run: on the caller's executor, in the command's own processes, or on Dask."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Any, TypeVar

from joblib import cpu_count

from .. import _checks
from .journal import Journal
from .progress import progress, quietly
from .threads import limit, threads

T = TypeVar("T")


def _in_worker(function: Callable[..., T], *args: object) -> T:
    """function(*args) on one core, since the executor has other tasks for the other cores."""
    before = limit.set(1)
    try:
        return quietly(function, *args)
    finally:
        limit.reset(before)


def run_tasks(
    function: Callable[..., T], tasks: Sequence[tuple], where: Any, label: str
) -> list[T]:
    """function(*task) for each task, in order. A task holds its seed, so it can run anywhere.

    `where` is None for this thread, an executor, a Dask client, or a `Journal` around one of those.
    """
    journal = where if isinstance(where, Journal) else None
    executor: Any = journal.executor if journal else where
    if hasattr(executor, "get_executor"):  # a Dask client, whose own futures are of another kind
        executor = executor.get_executor(pure=False)
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(
            f"executor = {_checks.show(executor)} cannot take tasks. "
            "Give a concurrent.futures.Executor, or None."
        )
    results: list = [journal and journal.recall((function.__name__, task)) for task in tasks]
    left, futures = [i for i, result in enumerate(results) if result is None], {}
    try:
        finished = ((i, function(*tasks[i])) for i in left)
        if executor is not None:
            futures = {executor.submit(_in_worker, function, *tasks[i]): i for i in left}
            finished = ((futures[future], future.result()) for future in as_completed(futures))
        for i, result in progress(finished, label, len(left)):
            results[i] = result
            if journal:
                journal.keep((function.__name__, tasks[i]), result)
    finally:
        for future in futures:
            future.cancel()
    return results


def _start_worker() -> None:
    def leave_with_parent() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    limit.set(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()


@contextmanager
def workers(jobs: int | None, scheduler: str | None) -> Iterator[Executor]:
    """That many processes, up to one a core, or the cluster at the scheduler's address."""
    if scheduler is None:
        jobs = threads() if jobs is None else _checks.integer("jobs", jobs, 1, 1024)
        jobs = min(jobs, cpu_count())  # more would only take memory
        pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker)
        try:
            yield pool
        except KeyboardInterrupt:
            for process in multiprocessing.active_children():
                process.terminate()
            raise
        finally:
            pool.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask. Run: pip install distributed") from None
    with Client(scheduler, timeout=10) as client:
        yield client
