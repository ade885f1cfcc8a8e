"""Time the course's commands beside an earlier commit's: python benchmarks/marking.py [COMMIT]

Each marks 100 solved notebooks, fifty of each set. Then today's code matches 1000 to their owners.
"""

import csv
import io
import json
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from course import collecting  # noqa: E402
from course.handouts import issued, register, roster  # noqa: E402
from course.sets import checking, copies  # noqa: E402

STUDENTS = 50


def timed(tree: Path, *arguments: object) -> float:
    start, command = time.perf_counter(), [sys.executable, "-m", "course", *map(str, arguments)]
    subprocess.run(command, cwd=tree, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def solve(tree: Path, handout: Path) -> None:
    notebook = json.loads(handout.read_bytes())
    solved = json.loads((tree / "course" / handout.name).read_bytes())
    for cell, answer in zip(notebook["cells"], solved["cells"]):
        if cell["metadata"].get("nbgrader", {}).get("solution"):
            cell["source"] = answer["source"]
    handout.write_text(json.dumps(notebook))


def week(tree: Path, folder: Path) -> list[float]:
    """The seconds for handing out, for marking, and for marking again."""
    listed, out = folder / "roster.csv", folder / "class"
    folder.mkdir()
    listed.write_text("id\n" + "".join(f"s{n + 1:03}\n" for n in range(STUDENTS)))
    seconds = [timed(tree, "handouts", listed, out)]
    for handout in out.glob("handouts/*/*.ipynb"):
        solve(tree, handout)
    seconds += [timed(tree, "marks", out / "handouts", out) for _ in range(2)]
    with (out / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        full = sum(row["automatic"] == "30" for row in csv.DictReader(file))
    if full != 2 * STUDENTS:
        sys.exit(f"Only {full} of the solved notebooks earned every automatic point.")
    return seconds


def matching(folder: Path) -> float:
    """The seconds for reading a zip of 1000 notebooks, placing each, and storing it."""
    names = roster.Roster([roster.Row(f"s{n:04}", f"Student {n}") for n in range(1000)])
    students, sets = register.enrol(register.Register("shor"), names).students, checking.sets()
    with zipfile.ZipFile(folder / "download.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for n, student in enumerate(students):
            notebook = copies.blank(sets["set1"], student.values)
            notebook["cells"].append({"cell_type": "code", "source": "print(N)"})  # some work
            name = f"{student.name}_{n}_assignsubmission_file/a.ipynb"
            archive.writestr(name, json.dumps(notebook))
    wordings = issued.update(folder / "class", sets)
    handouts = {name: collecting.Handout(sets[name], wordings[name]) for name in sets}
    start = time.perf_counter()
    found, _ = collecting.collect(folder / "download.zip", folder / "class", students, handouts)
    if sum(bool(verdict.file and not verdict.hold) for verdict in found.values()) != len(students):
        sys.exit("Not every notebook was matched.")
    return time.perf_counter() - start


def main(commit: str = "2292aca") -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tree = subprocess.check_output(
            ["git", "archive", "--format=zip", commit, "course"], cwd=ROOT
        )
        zipfile.ZipFile(io.BytesIO(tree)).extractall(folder / "tree")
        then, now = week(folder / "tree", folder / "then"), week(ROOT, folder / "now")
        tasks = [f"Handouts for {STUDENTS}", f"Marking {2 * STUDENTS}", "Marking them again"]
        for task, old, new in zip(tasks, then, now):
            print(f"{task}: {new:.0f} s, against {old:.0f} s at {commit} ({old / new:.1f}x)")
        print(f"Matching 1000: {matching(folder):.1f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
