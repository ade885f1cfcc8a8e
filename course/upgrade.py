"""Turn a class's folder of format 1 into facts. Its own files stay where they are."""

import json
import shutil
from collections import Counter, defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import Any

from . import files, platforms
from .collecting.delivery import Entry
from .collecting.reading import Cells
from .handouts import roster
from .handouts.issued import Wordings, squeezed
from .records import Records
from .sets import copies, instances
from .sets.source import Set, role


def class_list(out: Path, course: dict[str, Any]) -> roster.Roster:
    known = files.load(out / "roster.json") if (out / "roster.json").exists() else {}
    platform, headings, rows = known.get("platform", ""), known.get("headings", []), []
    for line, one in enumerate(course["students"], 2):
        roster.check_id(one["id"], str(out / "course.json"))
        if not instances.suitable(one["N"], one["a"]):
            raise ValueError
        own = known.get("columns", {}).get(one["id"], {})
        # A worksheet's maximum was not kept, so only its participant's number is of use.
        participant = (
            {"Identifier": own.pop("Identifier")} if "Last modified (grade)" in own else {}
        )
        own.pop("Last modified (grade)", None)
        ids = roster.identifiers(own, platform if platform == platforms.CANVAS else "")
        ids |= roster.identifiers(participant, platforms.MOODLE) if participant else {}
        columns = {heading: own.get(heading, "") for heading in headings if heading in own}
        columns = columns or {"id": one["id"], "name": one["name"]}
        instance = one["N"], one["a"]
        rows.append(roster.Row(line, one["id"], one["name"], ids, columns, one["id"], instance))
    platform = platform if platform in platforms.HEADING_ENDS else ""
    stated = {heading: platforms.MAXIMUM_IN_HEADING.search(heading) for heading in headings}
    maxima = {heading: found and platforms.number(found[1]) for heading, found in stated.items()}
    return roster.Roster("roster.json", rows, platform, maxima)


def wordings(out: Path, problems: Set) -> Wordings:
    """Those that the folder kept, or else what most of its handouts say."""
    if (path := out / "records/issued.json").exists():
        return dict(files.load(path)["sets"].get(problems.name, {}))
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for path in out.glob(f"handouts/*/{problems.name}.ipynb"):
        try:
            for cell in json.loads(path.read_bytes())["cells"]:
                counts[cell["id"]]["".join(cell["source"])] += 1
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


def notebook(cells: Cells) -> bytes:
    """The records kept each cell's label, type, source and pictures."""
    rebuilt = [
        {"id": cell["label"], "cell_type": cell["type"], "source": cell["source"]}
        | {"attachments": {n: {kind: data} for n, (kind, data) in enumerate(cell["pictures"])}}
        for cell in cells
    ]
    return json.dumps({"cells": rebuilt}).encode()


def kept_files(path: Path) -> list[dict[str, Any]]:
    """Format 2 kept every file. Format 1 kept one submission, and not where or when it came."""
    data = files.load(path, 2)
    if data["format"] == 2:
        return list(data["files"])
    student, name, notes = path.parent.name, path.stem, data["notes"]
    one = {"path": f"{student}/{name}.ipynb", "set": name, "cells": data["cells"], "fault": ""}
    if data["cells"]:
        one["remarks"] = [note for note in notes if not note.startswith("This is the handout of")]
    else:
        one["fault"] = " ".join(notes).rpartition("cannot be read: ")[2].rstrip(".")
    return [one | {"time": path.stat().st_mtime if data["cells"] else 0, "arrival": 0}]


def entry(records: Records, old: dict[str, Any]) -> Entry:
    content = files.digest(old["fault"], [(c["source"], c["pictures"]) for c in old["cells"]])
    code = f"f{files.digest(old['path'], content[:16])[:9]}"  # as whose.csv has it
    earlier = {"code": code, "set": old["set"], "remarks": old.get("remarks", [])}
    if old.get("account") and not any(map(platforms.sender, old["path"].split("/"))):
        sender = {"platform": platforms.GRADESCOPE, "account": old["account"], "rank": old["time"]}
        earlier |= {"sender": sender, "named": old["named"]}
    digest = records.keep(notebook(old["cells"])) if old["cells"] else ""
    return Entry(old["path"], old["time"], digest, old["fault"], earlier)


def convert(out: Path, course: dict[str, Any], sets: dict[str, Set]) -> Records:
    shutil.rmtree(out / "records/facts", ignore_errors=True)  # of an attempt that was stopped
    records = Records(out / "records")
    records.add("course", {"seed": course["seed"]})
    records.add("roster", {"file": "", "roster": asdict(class_list(out, course))})
    records.add("issued", {name: wordings(out, problems) for name, problems in sets.items()})
    deliveries = defaultdict(list)
    for path in sorted([*out.glob("records/*/set*.json"), *out.glob("records/unplaced.json")]):
        for old in kept_files(path):
            deliveries[old["arrival"], old.get("origin", "")].append(asdict(entry(records, old)))
    for (_, origin), entries in sorted(deliveries.items()):
        records.add("delivery", {"origin": origin, "files": entries})
    for copy in out.glob("records/.*.csv"):  # by which a table is known not to have been typed in
        records.keep(copy.read_bytes())
    return records
