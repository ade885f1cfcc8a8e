"""Progress bars for long loops."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from operator import length_hint
from traceback import walk_stack
from typing import TypeVar

from tqdm.auto import tqdm

T = TypeVar("T")

DELAY = 2  # seconds: a shorter wait needs no bar

# Its `owner` is the id of the call whose loop has this thread's bar. A mere flag would stay up
# after Ctrl-C in a notebook, which keeps the broken loop alive for its debugger.
_thread = threading.local()


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterator[T]:
    """Yield the items, with a bar once two seconds have passed. Only the outermost loop has one."""
    callers = [id(frame) for frame, _ in walk_stack(sys._getframe(1))]
    # tqdm's bar for notebooks ignores tqdm's own switch.
    if getattr(_thread, "owner", None) in callers or os.getenv("TQDM_DISABLE"):
        yield from items
        return
    total = total or length_hint(items) or None
    rest, start = iter(items), time.monotonic()
    _thread.owner = callers[0]
    try:
        # Not tqdm's own delay, which in a notebook builds a bar's widgets for every short loop.
        for done, item in enumerate(rest, 1):
            yield item
            if time.monotonic() - start >= DELAY and done != total:
                yield from tqdm(rest, label, total, initial=done, leave=False, position=0)
    finally:
        if getattr(_thread, "owner", None) == callers[0]:
            _thread.owner = None


def quietly(function: Callable[..., T], *args: object) -> T:
    """function(*args) with no bar: in a worker, whose bar would garble the caller's."""
    before, _thread.owner = getattr(_thread, "owner", None), id(sys._getframe())
    try:
        return function(*args)
    finally:
        _thread.owner = before
