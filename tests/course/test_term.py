"""A whole term, played at random, beside a plain model of what each student last handed in."""

import os
import re
import tempfile
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import pytest
from classroom import SETS, Course, marks, rows, students, without_kernels, work, zipped
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from course import commands, files
from course.__main__ import main
from course.handouts import issued
from course.records import Records

PEOPLE = {"s001": "Sample One", "s002": "Sample Two", "s003": "Late Comer"}
PROOF = {"set1": "set1-q7", "set2": "set2-q4"}
ROUTES = {
    "moodle": "{name}_{number}_assignsubmission_file/work.ipynb",
    "canvas": "{squeezed}_{number}_{time}_work.ipynb",
    "blackboard": "Set_{id}_attempt_2026-10-02-11-{minute:02}-{second:02}_work.ipynb",
    "mail": "{id}/work.ipynb",
}
some = st.integers(0, 99)


@dataclass(frozen=True)
class Work:
    time: int
    student: str
    set: str
    route: str
    points: int
    proof: int  # which says what it is worth


@contextmanager
def killed_at(write):
    real, writes = files.write, count()

    def dying(*arguments):
        if next(writes) == write:
            raise KeyboardInterrupt
        real(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "write", dying)
        try:
            yield
        except SystemExit as stop:
            assert "Stopped" in str(stop)


class Term(RuleBasedStateMachine):
    @initialize(route=st.sampled_from([*ROUTES]), ordinary=st.booleans())
    def begin(self, route, ordinary):
        """In an ordinary term all work comes by one route, and e-mails are marked in order."""
        self.route, self.ordinary, self.clock = route, ordinary, count(1)
        self.temporary = tempfile.TemporaryDirectory()
        self.course = Course(Path(self.temporary.name), dict([*PEOPLE.items()][:2]))
        self.out, self.facts = self.course.out, {}
        issued.update(Records(self.out / "records"), SETS["set1"])
        self.handed_in, self.downloads, self.received = [], [], set()
        self.given, self.read = set(), []

    def teardown(self):
        if hasattr(self, "temporary"):
            self.temporary.cleanup()

    def download(self, route, name):
        """What a platform has for a set. Only Blackboard keeps every attempt."""
        there = [one for one in self.handed_in if (one.route, one.set) == (route, name)]
        there = there if route == "blackboard" else [*{one.student: one for one in there}.values()]
        contents, by_id = {}, {student.id: student for student in students(self.out)}
        for one in there:
            who = {"id": one.student, "name": PEOPLE[one.student], "time": one.time}
            who |= {"squeezed": who["name"].replace(" ", ""), "number": name[3] + one.student[1:]}
            path = ROUTES[route].format(**who, minute=one.time // 60, second=one.time % 60)
            contents[path] = work(by_id[one.student], one.points, name, f"Worth {one.proof}.")
        now = next(self.clock)
        path = self.course.folder / f"{now}.zip"
        path.write_bytes(zipped(contents, 1_790_000_000 + 3600 * now))
        self.downloads.append((path, there))

    def deliver(self, which):
        self.received.update(self.downloads[which][1])
        main(["marks", str(self.downloads[which][0]), str(self.out)])

    @rule(
        who=some,
        name=st.sampled_from(["set1", "set1", "set2"]),
        route=st.sampled_from([*ROUTES]),
        points=st.sampled_from([4, 30]),
        proof=st.integers(0, 2),
        at_once=st.booleans(),
    )
    def hand_in(self, who, name, route, points, proof, at_once):
        enrolled, route = students(self.out), self.route if self.ordinary else route
        student, time = enrolled[who % len(enrolled)].id, next(self.clock)
        if route == "mail" and self.ordinary:  # old work that comes back by e-mail is held
            points = 100 * points + time
        self.handed_in.append(Work(time, student, name, route, points, proof))
        self.download(route, name)
        if at_once or (self.ordinary and route == "mail"):
            self.deliver(-1)
            self.check()

    @precondition(lambda self: self.downloads)
    @rule(which=some, write=st.none() | st.integers(0, 20))
    def mark(self, which, write):
        if write is not None:
            with killed_at(write):
                self.deliver(which % len(self.downloads))
        self.deliver(which % len(self.downloads))
        self.check()

    @precondition(lambda self: len(self.downloads) > 1)
    @rule(which=some)
    def mark_twice_at_once(self, which):
        path, contents = self.downloads[which % len(self.downloads)]
        first = commands.mark(path, self.out)
        next(first)  # which has the folder, until its last line has been read
        second = threading.Thread(target=self.deliver, args=[-1])
        second.start()
        second.join(0.1)
        assert second.is_alive()
        self.received.update(contents)
        assert [*first]
        second.join()
        self.check()

    @precondition(lambda self: self.received)
    @rule(at_once=st.booleans())
    def read_the_proofs(self, at_once):
        """The marks may be typed only after more work has come."""
        for name, question in PROOF.items():
            for page in self.out.glob(f"to-mark/{question}.html"):
                pattern = r'(?s)<h2 id="(\w+)">.*?Row <code>(.*?)</code>.*?Worth (\d)'
                self.read += [(name, *found) for found in re.findall(pattern, page.read_text())]
        if at_once:
            self.type_the_marks()

    @precondition(lambda self: self.read)
    @rule()
    def type_the_marks(self):
        for name, student, row, worth in self.read:
            self.course.give(student, row, worth)
            self.given.add((student, name, int(worth)))
        self.read = []
        delivered = (n for n, (_, own) in enumerate(self.downloads) if {*own} <= self.received)
        self.deliver(next(delivered))
        self.check()

    @rule(renumbered=st.booleans())
    def change_the_roster(self, renumbered):
        names = [*PEOPLE.values()]
        listed = zip(PEOPLE, names[-1:] + names[:-1] if renumbered else names)
        path = self.course.folder / "class.csv"
        path.write_text("id,name\n" + "".join(f"{id},{name}\n" for id, name in [*listed][::-1]))
        if renumbered:
            with pytest.raises(SystemExit, match="does not agree"):
                main(["handouts", str(path), str(self.out)])
        else:
            main(["handouts", str(path), str(self.out)])

    @rule()
    def mend_a_set(self):
        text = SETS["set1"].path.read_text("utf-8")
        mended = text.replace("Prove that", f"Show ({next(self.clock) % 2}) that")
        files.write(self.out / "sets/set1.ipynb", mended)

    def check(self):
        latest = {
            (one.student, one.set): one for one in sorted(self.received, key=lambda w: w.time)
        }
        found = marks(self.out)
        assert latest.keys() <= found.keys()
        for whose, row in found.items():
            if not (one := latest.get(whose)):
                assert (row["status"], row["total"]) == ("missing", "")
                continue
            right = str((4 if str(one.points).startswith("4") else 30) + one.proof)
            assert row["total"] in ("", right) and row["status"] != "missing"
            if self.ordinary:
                marked = (*whose, one.proof) in self.given
                assert row["status"] == ("marked" if marked else "to mark by hand")
        for name in SETS:
            totals = {
                id: row["total"] for (id, s), row in found.items() if s == name and row["total"]
            }
            books = [rows(path) for path in self.out.glob(f"gradebook-{name}.csv")]
            assert {r["id"]: r[f"Set {name[3]}"] for book in books for r in book} == totals

    @invariant()
    def no_fact_is_lost_or_changed(self):
        stored = [*self.out.glob("records/facts/*"), *self.out.glob("records/files/*")]
        now = {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in stored}
        assert self.facts.items() <= now.items()
        self.facts = now


def test_a_term(monkeypatch):
    without_kernels(monkeypatch)
    monkeypatch.setattr(os, "fsync", lambda _: None)
    terms = int(os.getenv("TERMS", "12"))
    quiet = {"deadline": None, "suppress_health_check": [*HealthCheck], "database": None}
    options = settings(
        max_examples=terms,
        stateful_step_count=16,
        derandomize=True,
        phases=[Phase.generate],
        **quiet,
    )
    run_state_machine_as_test(Term, settings=options)
