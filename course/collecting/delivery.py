"""Read a folder or archive of returned work, and join it to what was received before."""

import re
from collections import defaultdict
from pathlib import Path

from .. import platforms
from ..files import Refusal
from . import archives, reading
from .owners import Directory
from .reading import Handout
from .records import File

NOTEBOOK = re.compile(r"(?i)\.(ipynb(\W.*)?|zip)$")  # what must be readable


def read(top: Path, directory: Directory, handouts: dict[str, Handout]) -> tuple[list[File], int]:
    """The files that are or should be notebooks, and how many others there were."""
    found: list[tuple[tuple[str, ...], File]] = []
    listed: dict[str, list[platforms.Sender]] = {}
    total = 0
    for total, item in enumerate(archives.walk(top), 1):  # noqa: B007
        name, file = item.parts[-1], File("/".join(item.parts), "", time=item.time)
        try:
            if name == "submission_metadata.yml":
                listed |= platforms.gradescope(item.read())
                continue
            file.cells = reading.read(item.read())
        except ValueError as error:
            if name == "submission_metadata.yml" or (top.is_file() and len(item.parts) == 1):
                raise Refusal(f"{file.path} cannot be read: {error}.") from None
            file.fault = str(error) if NOTEBOOK.search(name) else "it is not a notebook"
        file.set, file.origin = (
            reading.which_set(file.path, file.cells, handouts),
            str(top.resolve()),
        )
        found.append((item.parts, file))

    for parts, file in found:
        # The outermost name is the platform's. Any inside it are the student's own choice.
        options = (listed.get(part) or filter(None, [platforms.sender(part)]) for part in parts)
        senders = next(filter(None, map(list, options)), [])
        named = set().union(*map(directory.by_sender, senders))
        # A name that a person typed can look like Canvas's, which has no word of its own in it.
        if not senders or not (named or senders[0].certain):
            named = directory.by_path(parts)
        file.named = sorted(named)
        for first in senders[:1]:
            file.account, file.late = first.account, first.late
            file.time, file.timed = first.time or file.time, first.time is not None

    # Any other file counts only if it is all that its sender has for its set.
    others = {id(f) for parts, f in found if not (f.cells or NOTEBOOK.search(parts[-1]))}
    have = defaultdict(set)
    for _, file in found:
        if id(file) not in others:
            for student in file.named or directory.by_key(file.stamp):
                have[student].add(file.set)

    def alone(file: File) -> bool:
        sent = set().union(*(have[student] for student in file.named))
        # A note, or a platform's receipt, may mention any set.
        placed = file.set and not file.path.lower().endswith(".txt")
        return bool(file.named) and not (sent & {file.set, ""} if placed else sent)

    wanted = [file for _, file in found if id(file) not in others or alone(file)]
    # A file that says nothing of its set belongs with the rest, if those are all of one.
    sets = {file.set for file in wanted if file.cells} - {""}
    for file in wanted:
        if file.fault and not file.set and len(sets) == 1:
            file.set = min(sets)
    return wanted, total - len(wanted)


def still_there(file: File) -> bool:
    """Whether a file, or the archive that held it, is where it was found."""
    path = Path(file.origin, file.path)
    return bool(file.origin) and any(place.is_file() for place in (path, *path.parents))


def merge(old: list[File], new: list[File], origin: str, doubtful: set[str]) -> list[File]:
    """All the files that count now, given the codes of the old ones that were in question."""
    arrival = 1 + max((file.arrival for file in old), default=0)
    left, by_content = {id(file): file for file in old}, defaultdict(list)
    for file in old:
        by_content[file.content].append(file)
    here = {file.code for file in new}
    for file in new:
        twins = [twin for twin in by_content[file.content] if id(twin) in left]
        moved = [
            twin
            for twin in twins
            if file.cells
            and twin.code not in here
            and (twin.origin == origin or not still_there(twin))
        ]
        same = [
            twin
            for twin in twins
            if twin.code == file.code
            or (file.cells and twin.named == file.named and twin.code not in here)
        ]
        file.arrival = arrival
        if seen := next(iter(same + moved), None):
            # Seen again, renamed, or moved to another student, it is no newer than it was.
            del left[id(seen)]
            file.arrival, file.remarks = seen.arrival, seen.remarks
            if not file.timed:
                file.time, file.again = seen.time, max(file.time, seen.again)
    # Taking a doubtful file away withdraws it, but emptying a folder for the next set does not.
    sets = {file.set for file in new} | {""}
    withdrawn = (
        f for f in old if f.origin == origin and f.code in doubtful and (f.set in sets or not new)
    )
    for file in withdrawn:
        left.pop(id(file), None)
    return [*left.values(), *new]
