"""Progress bars for long loops."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from traceback import walk_stack
from typing import TypeVar

from tqdm import auto, tqdm

T = TypeVar("T")

DELAY = 2  # seconds: a shorter wait needs no bar

# Its `owner` is the id of the call whose loop has this thread's bar. A mere flag would stay up
# after Ctrl-C in a notebook, which keeps the broken loop alive for its debugger.
_thread = threading.local()


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterator[T]:
    """Yield the items, with a bar once two seconds have passed. Only the outermost loop has one."""
    callers = [id(frame) for frame, _ in walk_stack(sys._getframe(1))]
    if getattr(_thread, "owner", None) in callers:
        yield from items
        return
    # tqdm.auto knows a notebook, which would keep a red box where a bar on stderr had been. Its own
    # bar for one is a widget, and that leaves "model not found" in the notebook once it is saved.
    stream = sys.stderr if auto.notebook_tqdm is tqdm else sys.stdout
    _thread.owner = callers[0]
    try:
        yield from tqdm(items, label, total, leave=False, file=stream, delay=DELAY, position=0)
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
