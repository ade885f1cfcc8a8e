"""The class's folder: it is private, has one user at a time, and holds current reports."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from . import files
from .files import Refusal
from .records import Records

FORMAT = 2  # of course.json, which an earlier version reads first, and so refuses the folder
TABLE = re.compile(r"(marks|gradebook(-set\d+)?)\.csv")
PAGES = [
    *("feedback/*/set*.html", "to-mark/set*.html"),
    *("send/set*-feedback/*-set*.html", "send/set*-feedback.zip"),
]


@contextmanager
def held(out: Path) -> Iterator[None]:
    if Path(__file__).resolve().is_relative_to(out.resolve()):
        raise Refusal(f"{out} holds the book itself. Give the class a folder of its own as OUT.")
    ignore = out / ".gitignore"
    own = ignore.read_bytes() if ignore.exists() else b"# A class is private."
    if not own.endswith(b"\n*\n"):
        files.write(ignore, own + b"\n*\n")
    lock = FileLock(out / ".lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        print(f"Another command is using {out}. Waiting for it to finish.", flush=True)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def publish(out: Path, records: Records, contents: dict[str, str | bytes]) -> Iterator[str]:
    """Replace the last reports by these. A table that somebody has typed into is set aside."""
    tables = {path for path in out.iterdir() if TABLE.fullmatch(path.name)}
    for path in sorted(tables):
        if not records.has(path.read_bytes()):
            names = (path.with_stem(f"{path.stem}-edited-{number}") for number in count(1))
            path.rename(kept := next(name for name in names if not name.exists()))
            yield f"{path.name} had been changed, and is now {kept}. Marks belong in by-hand.csv."
    for path in tables | {path for pattern in PAGES for path in out.glob(pattern)}:
        if path.relative_to(out).as_posix() not in contents:
            path.unlink(missing_ok=True)
    for name, content in contents.items():
        coded = files.encoded(content)
        if name.endswith(".csv"):
            records.keep(coded)
        files.write(out / name, coded)
