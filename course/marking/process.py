"""Start a kernel in an empty folder, and hold it to the limits from outside."""

import json
import os
import signal
import site
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from threading import Event
from typing import Any

import psutil

from ..files import Refusal
from ..sets import limits
from . import probe
from .steps import OVERRAN, STALLED, STOPPED, TOO_LARGE, Result, Step

GRACE = 5  # seconds of the processor for an interrupted cell to stop
PATIENCE = 150  # seconds by the clock, after which a cell has been kept waiting too long
REPLY = 64 * 2**20  # bytes
INHERITED = ["LD_LIBRARY_PATH", "OPENBLAS_CORETYPE", "SYSTEMROOT"]  # which Python may need to start
CANCELLED = Event()  # by Ctrl-C, which only the main thread hears
WHERE_SAFE = (
    "Marking is safe on Linux 5.13 or later with Landlock and libseccomp, which on Windows means "
    "WSL 2. On a machine that you will throw away afterwards, add UNCONFINED=1."
)


def environment(home: str) -> dict[str, str]:
    folders = ["HOME", "USERPROFILE", "TMPDIR", "TEMP", "IPYTHONDIR", "MPLCONFIGDIR"]
    return {
        **{name: os.environ[name] for name in INHERITED if name in os.environ},
        **dict.fromkeys(folders, home),
        **dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "PYTHONUTF8"], "1"),
        "PATH": os.defpath,
        "PYTHONHASHSEED": "0",
        "PYTHONUSERBASE": site.getuserbase(),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    }


def seconds(step: Step) -> float:
    return limits.SECONDS


class Kernel:
    def __init__(self, process: Any, home: str, thread: ThreadPoolExecutor) -> None:
        self.process, self.home, self.thread = process, home, thread

    def exchange(self, step: Step) -> Result | None:
        with suppress(OSError, ValueError, LookupError, TypeError, OverflowError, RecursionError):
            self.process.stdin.write(json.dumps(asdict(step)).encode() + b"\n")
            self.process.stdin.flush()
            return Result.from_kernel(json.loads(self.process.stdout.readline(REPLY)))
        return None

    def used(self) -> float:
        return sum(self.process.cpu_times()[:2])

    def too_large(self) -> bool:
        sizes = (
            os.lstat(os.path.join(folder, name)).st_size + 4096  # an empty file takes room too
            for folder, folders, names in os.walk(self.home)
            for name in folders + names
        )
        return self.process.memory_info().rss > limits.MEMORY or sum(sizes) > limits.DISK

    def run(self, step: Step) -> Result:
        """Take a step. After STOPPED, TOO_LARGE or STALLED, and perhaps OVERRAN, it is dead."""
        fault, start, used = "", time.monotonic(), 0.0
        with suppress(psutil.Error):
            used = self.used()
        reply = self.thread.submit(self.exchange, step)
        while not wait([reply], timeout=0.05).done:
            with suppress(psutil.Error, OSError, ValueError):
                over = self.used() - used - seconds(step)
                if over > 0 and not fault:
                    fault = OVERRAN
                    self.process.send_signal(signal.SIGINT)
                if CANCELLED.is_set() or time.monotonic() - start > PATIENCE:
                    fault = fault or STALLED
                    self.process.kill()
                elif over > GRACE or self.too_large():
                    fault = fault or TOO_LARGE
                    self.process.kill()
        if (result := reply.result()) is None:
            # Only a machine that is short of memory kills a kernel that we did not.
            with suppress(psutil.TimeoutExpired):
                fault = fault or (STALLED if self.process.wait(1) == -9 else "")
            self.stop()
        return Result(fault or STOPPED) if fault or result is None else result

    def stop(self) -> None:
        with suppress(psutil.NoSuchProcess):
            self.process.kill()
        self.process.wait()

    @property
    def alive(self) -> bool:
        return self.process.poll() is None


@contextmanager
def fresh(confined: bool) -> Iterator[Kernel]:
    mode = "confined" if confined else "unconfined"
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home,
        ThreadPoolExecutor(1) as thread,
    ):
        process = psutil.Popen(
            [sys.executable, "-m", f"{__package__}.kernel", home, mode],
            cwd=Path(__file__).parents[2],
            env=environment(home),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )
        kernel = Kernel(process, home, thread)
        try:
            if (result := kernel.run(Step("", "prepare"))).error:
                kernel.stop()
                said = process.stderr.read().decode(errors="replace").strip().splitlines()[-1:]
                cause = " ".join(said) or f"{result.error} {result.message}"
                raise Refusal(f"No kernel could be started for marking: {cause}")
            yield kernel
        finally:
            kernel.stop()
            for pipe in (process.stdin, process.stdout, process.stderr):
                with suppress(OSError):
                    pipe.close()


def try_walls(folder: Path) -> None:
    """Refuse unless a confined kernel is kept from a file in the folder, and from all else."""
    try:
        with fresh(confined=True) as kernel, probe.targets(folder) as targets:
            found = kernel.run(Step("", "try_walls", extra=tuple(targets)))
        fault = found.error or (found.text and f"A notebook could {found.text}")
    except Refusal as refusal:
        fault = str(refusal)
    if fault:
        raise Refusal(
            f"Students' code cannot be confined here, so none was run. {fault}. {WHERE_SAFE}"
        )
