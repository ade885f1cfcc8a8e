"""Every wording in which a cell has gone out, so that a lecturer's edit is not taken for work."""

import json
from collections import Counter
from pathlib import Path

from .. import files
from ..sets import copies
from ..sets.source import Set, role

FILE = "records/issued.json"
Wordings = dict[str, list[str]]  # by the cell's id. An empty one: the set went out without it


def squeezed(source: str) -> str:
    return " ".join(source.split())


def from_handouts(out: Path, problems: Set) -> Wordings:
    """For a folder from before this file was kept: what most of its handouts say."""
    counts: dict[str, Counter[str]] = {}
    for path in out.glob(f"handouts/*/{problems.name}.ipynb"):
        try:
            for cell in json.loads(path.read_bytes())["cells"]:
                counts.setdefault(cell["id"], Counter())["".join(cell["source"])] += 1
        except (ValueError, KeyError, TypeError):
            continue
    found = {id: count.most_common(1)[0][0] for id, count in counts.items()}
    answers = {cell.id for cell in problems.cells if role(cell) in ("answer", "written")}
    stubs = ("YOUR CODE HERE", copies.TEXT_STUB)
    return {
        id: [squeezed(source)]
        for id, source in found.items()
        if id not in answers or any(stub in source for stub in stubs)  # or it was worked in
    }


def update(out: Path, sets: dict[str, Set]) -> dict[str, Wordings]:
    """Add the sets as they are now, and return the wordings of each."""
    known = files.load(out / FILE)["sets"] if (out / FILE).exists() else {}
    for name, problems in sets.items():
        if name not in known:
            known[name] = from_handouts(out, problems)
        added = {q.id for q in problems.questions if known[name] and q.id not in known[name]}
        for cell in problems.cells:
            wordings = known[name].get(cell.id, [""] * (cell.id in added))
            known[name][cell.id] = sorted({*wordings, squeezed(copies.blank_source(cell))})
    files.save(out / FILE, {"sets": known})
    return known
