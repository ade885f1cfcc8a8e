"""Run a submission in a real kernel, and carry on whatever its code does."""

import os
import subprocess
import tempfile
import time
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty
from threading import Event
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from ..files import Refusal
from .prelude import LACKING

SECONDS = 30  # for one cell
GRACE = 5  # for an interrupted cell to stop
PATIENCE = 6  # cells that may run out of time, or stop the kernel, in one submission
FIGURES, TEXT = 6, 2000  # pictures and characters that are kept of one cell
PICTURES = ("image/png", "image/jpeg", "image/svg+xml")
OVERRAN, STOPPED = "CellTimeoutError", "KernelStopped"
PRELUDE = Path(__file__).with_name("prelude.py").read_text()
CANCELLED = Event()  # by Ctrl-C, which only the main thread hears

Result = dict[str, Any]  # error, pictures, text, lacking


@dataclass(frozen=True)
class Step:
    id: str
    source: str
    retry: bool = (
        False  # run only if the earlier step of this id failed, and count only if it passes
    )
    counted: bool = False  # whether it has a number, as in Out[3], when its student presses Run All


def seconds(step: Step) -> float:
    return SECONDS


def result(name: str = "", message: str = "") -> Result:
    return {"error": [name, message] if name else None, "pictures": [], "text": "", "lacking": []}


def unfinished(found: Result) -> bool:
    return bool(found["error"]) and found["error"][0] in (OVERRAN, STOPPED)


def keep(found: Result, message: dict[str, Any]) -> None:
    """Add what a message shows, but no flood of it."""
    content = message["content"]
    data = (
        content.get("data", {}) if message["msg_type"] in ("display_data", "execute_result") else {}
    )
    if kind := next((kind for kind in PICTURES if kind in data), None):
        picture = b64encode(data[kind].encode()).decode() if "svg" in kind else data[kind]
        found["pictures"] = [*found["pictures"], [kind, picture]][:FIGURES]
    elif LACKING in data:
        found["lacking"].append(data[LACKING])
    elif content.get("name") == "stdout" or "text/plain" in data:
        found["text"] = (found["text"] + (content.get("text") or data["text/plain"] + "\n"))[:TEXT]


class Kernel:
    def __init__(self, manager: KernelManager) -> None:
        self.manager, self.client = manager, manager.client()

    def run(self, source: str, limit: float, counted: bool = False) -> Result:
        options: Any = {"store_history": counted, "allow_stdin": False, "stop_on_error": False}
        request, found = self.client.execute(source, **options), result()
        start, interrupted = time.monotonic(), False
        while not CANCELLED.is_set() and (spent := time.monotonic() - start) < limit + GRACE:
            if spent > limit and not interrupted:
                self.manager.interrupt_kernel()
                interrupted = True
            try:
                message = self.client.get_iopub_msg(timeout=0.2)
            except Empty:
                if self.manager.is_alive():
                    continue
                break
            if message["parent_header"].get("msg_id") != request:
                continue
            keep(found, message)
            if message["content"].get("execution_state") == "idle":
                # The reply, since a student's code can keep an error from being shown.
                with suppress(Empty):
                    reply = self.client.get_shell_msg(timeout=GRACE)
                    while reply["parent_header"].get("msg_id") != request:
                        reply = self.client.get_shell_msg(timeout=GRACE)
                    if interrupted:
                        found["error"] = [OVERRAN, ""]
                    elif (content := reply["content"])["status"] != "ok":
                        found["error"] = [
                            content.get("ename", "Error"),
                            content.get("evalue", "")[:400],
                        ]
                    return found
                break
        return result(STOPPED)


@contextmanager
def fresh() -> Iterator[Kernel]:
    """This environment's Python in an empty folder, whatever kernels the lecturer has."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":  # open no port
            manager.transport, manager.ip = "ipc", os.path.join(folder, ".socket")
        env = {k: v for k, v in os.environ.items() if k not in ("MPLBACKEND", "PYTHONOPTIMIZE")}
        env |= {"IPYTHONDIR": folder, "OPENBLAS_NUM_THREADS": "1"}
        manager.start_kernel(
            cwd=folder, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        kernel = Kernel(manager)
        try:
            kernel.client.start_channels(stdin=False, hb=False)
            try:
                kernel.client.wait_for_ready(timeout=120)
                error = kernel.run(f"exec({PRELUDE!r}, {{'__name__': '__marking__'}})", 120)[
                    "error"
                ]
            except RuntimeError as failure:
                error = [str(failure)]
            if error:
                raise Refusal(f"No kernel could be started for marking: {' '.join(error)}")
            yield kernel
        finally:
            kernel.client.stop_channels()
            manager.shutdown_kernel(now=True)


def results(steps: list[Step], lost: dict[str, Result]) -> dict[str, Result]:
    """The result of each id. The steps in `lost` never finished, and are not tried again.

    A step that stops the kernel joins them, and the others start again.
    """
    while True:
        found: dict[str, Result] = {}
        with fresh() as kernel:
            for step in steps:
                if step.id in lost:
                    found[step.id] = lost[step.id]
                elif len(lost) >= PATIENCE:
                    found.setdefault(step.id, result(OVERRAN))
                elif not step.retry or found[step.id]["error"]:
                    new = kernel.run(step.source, seconds(step), step.counted)
                    if not (step.retry and new["error"]):
                        found[step.id] = new
                    if unfinished(new):
                        lost[step.id] = found[step.id]
                    if new["error"] and new["error"][0] == STOPPED:
                        break
            else:
                return found
        if CANCELLED.is_set():
            raise KeyboardInterrupt
