"""Every wording in which a cell has gone out, so that a lecturer's edit is not taken for work."""

from ..records import Records
from ..sets import copies
from ..sets.source import Set

Wordings = dict[str, list[str]]  # by the cell's id. An empty one: the set went out without it


def squeezed(source: str) -> str:
    return " ".join(source.split())


def known(records: Records, name: str) -> Wordings:
    found: Wordings = {}
    for issue in records.of("issued"):
        for id, sources in issue.get(name, {}).items():
            found.setdefault(id, []).extend(sources)
    return found


def update(records: Records, problems: Set) -> Wordings:
    """Add a set as it is now, and return all its wordings."""
    before, new = known(records, problems.name), {}
    for cell in problems.cells:
        if (source := squeezed(copies.blank_source(cell))) not in before.get(cell.id, ()):
            new[cell.id] = [source]
    for question in problems.questions:
        if before and question.id not in before:
            new[question.id].append("")
    if new:
        records.add("issued", {problems.name: new})
    return known(records, problems.name)
