"""Read a returned notebook, and recognise the handout's cells in it, with or without metadata."""

import json
import re
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Any

from ..handouts.issued import Wordings, squeezed
from ..sets import copies, instances
from ..sets.source import Set, role

PICTURE = re.compile(r"(?i)\.(png|jpe?g|jfif|hei[cf]|avif|webp|gif|tiff?|bmp|pdf)\b")
STAMP = re.compile(r"""(?m)^student *= *(["'])(.*?)\1\s*(#.*)?$""")
DRAWN = re.compile(r"(?m)^(student|N|a|t|run_a|run_b) *= *[\w\"'?.@+-]+ *(#.*)?\r?$")
ALIKE = 0.6  # the share of their words that an edited cell and its original have in common

# A cell is reduced to its label, type, source and pictures, so no other metadata has any effect,
# and to how it went for its student: whether it ran `clean`, and the `errors` that it showed.
Cells = list[dict[str, Any]]


def part(value: Any, key: str) -> Any:
    """A part of some metadata, whatever an editor has made of it."""
    return value.get(key) if isinstance(value, dict) else None


def pictures(bundles: Iterable[dict[str, Any]]) -> list[list[str]]:
    """The kind and data of the first picture in each of some attachments or outputs."""
    kinds = ((data, [k for k in data if re.match("image/|application/pdf", k)]) for data in bundles)
    return [[found[0], "".join(data[found[0]])] for data, found in kinds if found]


def reduced(cell: dict[str, Any]) -> dict[str, Any]:
    source = "".join(cell.get("source") or "").encode(errors="replace").decode()
    outputs, bundles = cell.get("outputs") or [], [*(cell.get("attachments") or {}).values()]
    if PICTURE.search(source) and "savefig" not in source:  # it shows a file that we may not have
        bundles += [output.get("data", {}) for output in outputs]
    errors = [f"{one['ename']}: {one.get('evalue')}" for one in outputs if "ename" in one]
    printed = "".join("".join(output.get("text", "")) for output in outputs)
    errors += re.findall(r"(?m)^Not yet\. .*", printed)
    return {
        "label": str(part(part(cell.get("metadata"), "nbgrader"), "grade_id") or cell.get("id")),
        "type": str(cell["cell_type"]),
        "source": source,
        "pictures": pictures(bundles),
        "clean": bool(cell.get("execution_count")) and not errors,
        "errors": " ".join(errors),
    }


def read(raw: bytes) -> Cells:
    """A notebook's cells. Anything else is a ValueError that says what it is."""
    try:
        return [*map(reduced, json.loads(raw)["cells"])]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise ValueError("it is damaged, or is not a notebook") from None


def is_instance(cell: dict[str, Any]) -> bool:
    source = cell["source"]
    named = cell["label"].endswith("-instance") or re.search(r"(?m)^N *= *\d", source)
    return cell["type"] == "code" and bool(named and STAMP.search(source))


def stamp(cells: Cells) -> str:
    """The id in the notebook's instance cell."""
    found = sorted(filter(is_instance, cells), key=lambda c: not c["label"].endswith("-instance"))
    return STAMP.findall(found[0]["source"])[0][1] if found else ""


def drawn(cells: Cells) -> list[tuple[int, int]]:
    """Each N and a of a notebook's instance cells that some course could have handed out."""
    sources = (cell["source"] for cell in cells if is_instance(cell))
    settings = (dict(re.findall(r"(?m)^(N|a) *= *(\d{1,9})\b", source)) for source in sources)
    pairs = ((int(found.get("N", 0)), int(found.get("a", 0))) for found in settings)
    return [pair for pair in pairs if instances.suitable(*pair)]


@lru_cache(4096)
def words(source: str) -> frozenset[str]:
    return frozenset(re.findall(r"\w+", source))


class Handout:
    """A set, in every wording that has gone out."""

    def __init__(self, problems: Set, wordings: Wordings) -> None:
        self.problems, self.wordings = problems, wordings
        self.cells = {cell.id: cell for cell in problems.cells}
        self.printed: dict[str, list[str]] = {}  # for a source, the cells that had it
        for id, sources in wordings.items():
            for source in filter(None, sources):
                self.printed.setdefault(source, []).append(id)

    @cached_property
    def fixed(self) -> list[tuple[str, frozenset[str]]]:
        ids = (id for id, cell in self.cells.items() if role(cell) not in ("answer", "written"))
        return [(id, words(source)) for id in ids for source in self.wordings[id]]

    @cached_property
    def names(self) -> dict[str, list[str]]:
        return {id: copies.asked(cell) for id, cell in self.cells.items() if role(cell) == "answer"}

    def is_work(self, cell: dict[str, Any]) -> bool:
        """Whether a student has written or changed anything in a cell."""
        source = cell["source"]
        if is_instance(cell) and copies.only_comments(source := DRAWN.sub("", source)):
            return False
        if cell["pictures"] and source.strip() in ("", copies.TEXT_STUB):
            return True
        return bool(source.strip()) and squeezed(source) not in self.printed

    def answers(self, cell: dict[str, Any]) -> list[str]:
        """The answer cells all of whose names a student's cell sets."""
        lines = re.findall(r"(?m)^(?:def (\w+)|([\w, ()]+?) *=[^=])", cell["source"])
        sets = words(" ".join(function or targets for function, targets in lines))
        return [id for id, names in self.names.items() if names and {*names} <= sets]

    def label(self, cell: dict[str, Any]) -> str | None:
        """Which of the handout's cells this is. What it says counts for more than its metadata."""
        if is_instance(cell):
            return f"{self.problems.name}-instance"
        same = [id for id in self.printed.get(squeezed(cell["source"]), ()) if id in self.cells]
        if cell["label"] in (same or self.cells):
            return cell["label"]
        if same:
            return same[0] if len(same) == 1 else None
        own = words(cell["source"])
        shares = ((len(own & other) / len(own | other), id) for id, other in self.fixed if other)
        share, id = max(shares, default=(0, ""))
        return id if share > ALIKE else next(iter(self.answers(cell)), None)

    def evidence(self, cells: Cells) -> int:
        """How much of a notebook belongs to this set."""
        name = self.problems.name
        labelled = sum(cell["label"].startswith(f"{name}-") for cell in cells)
        return labelled + sum(
            squeezed(cell["source"]) in self.printed or bool(self.answers(cell)) for cell in cells
        )


def which_set(cells: Cells, handouts: dict[str, Handout]) -> str:
    """The set that a notebook's cells belong to, if they belong to one more than to any other."""
    *others, best = sorted((handout.evidence(cells), name) for name, handout in handouts.items())
    return best[1] if best[0] > max([1, *(evidence for evidence, _ in others)]) else ""
