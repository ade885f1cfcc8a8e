"""One set's settled totals, as the platform's import wants them. Nobody else has a row."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from .. import platforms, sheets
from ..handouts.roster import Roster
from ..marking.decision import Paper
from ..platforms import BRIGHTSPACE, CANVAS, MOODLE
from ..sets.source import Set
from .tables import number


def participant(paper: Paper) -> str:
    """The number under which Moodle delivered this work, if it did."""
    notebook = paper.choice.notebook
    return notebook.sender.account if notebook and notebook.sender.platform == MOODLE else ""


def worksheet(rosters: list[Roster], name: str, papers: list[Paper]) -> Roster | None:
    """A Moodle worksheet is for one assignment: that of most of the work that bears its numbers."""
    sent = [(participant(paper), paper.problems.name) for paper in papers if participant(paper)]
    senders = sum(other == name for _, other in sent)
    for roster in (roster for roster in reversed(rosters) if roster.platform == MOODLE):
        numbers = {row.ids[MOODLE] for row in roster.rows}
        votes = Counter(other for number, other in sent if number in numbers)
        if 2 * votes[name] > votes.total() and 2 * votes[name] >= senders:
            return roster
        if not (senders or votes) and platforms.set_named(roster.file) == name:
            return roster
    return None


class Gradebook:
    """Where a set's totals go: the roster's columns for each student, and the column to fill."""

    def __init__(self, rosters: list[Roster], problems: Set, every: list[Paper]) -> None:
        self.problems = problems
        self.papers = papers = [paper for paper in every if paper.problems is problems]
        self.file, title = f"gradebook-{self.problems.name}.csv", f"Set {self.problems.name[3:]}"
        self.on_moodle = any(map(participant, papers)) or any(r.platform == MOODLE for r in rosters)
        others = [roster for roster in rosters if roster.platform != MOODLE]
        self.sheet = worksheet(rosters, problems.name, every)
        self.platform = next((r.platform for r in reversed(others) if r.platform), "")
        self.rosters = [roster for roster in others if roster.platform == self.platform]
        self.heading = f"{title} Points Grade" if self.platform == BRIGHTSPACE else title
        self.maximum: float | None = None
        self.exists = False  # whether the platform has that column already
        self.last = {"End-of-Line Indicator": "#"} if self.platform == BRIGHTSPACE else {}
        end = platforms.HEADING_ENDS.get(self.platform, r"( \(Real\))?")
        known = re.compile(rf"(?i)(Assignment: )?(Problem )?Set ?{self.problems.name[3:]}{end}")
        for roster in self.rosters:
            for heading in filter(known.fullmatch, roster.maxima):
                self.heading, self.maximum, self.exists = heading, roster.maxima[heading], True
        if self.sheet:
            self.platform, self.rosters, self.heading = MOODLE, [self.sheet], self.sheet.grade[0]
            self.maximum = self.sheet.maxima[self.heading]
            # Moodle skips a grade that has changed since this time, as any that was imported has.
            self.last = {self.sheet.grade[1]: "now"}

    @cached_property
    def people(self) -> dict[str, dict[str, str]]:
        """Each student's identifying columns."""
        senders = {participant(paper): paper.student.id for paper in self.papers}
        found: dict[str, dict[str, str]] = {}
        for row in (row for roster in self.rosters for row in roster.rows):
            student = row.student or senders.get(row.ids[MOODLE], "")
            found[student] = found.get(student, {}) | row.columns
        return found

    def headings(self) -> list[str]:
        headings = [*self.rosters[-1].rows[0].columns]
        if self.platform == BRIGHTSPACE:
            return [text for text in headings if sheets.plain(text) in ("orgdefinedid", "username")]
        return headings

    def listed(self) -> list[Paper]:
        """Those with a row. There are none while Canvas has a maximum that we do not know."""
        if self.platform == CANVAS and self.exists and not self.maximum:
            return []
        return [p for p in self.papers if p.total is not None and p.student.id in self.people]

    def text(self) -> str | None:
        if not (settled := self.listed()):
            return None
        kept, maximum = self.headings(), self.maximum or self.problems.points
        rows: list[list[Any]] = [[*kept, self.heading, *self.last]]
        if self.platform == CANVAS:
            rows.append(["    Points Possible", *[""] * (len(kept) - 1), str(number(maximum))])
        for paper in settled:
            who = [self.people[paper.student.id].get(heading, "") for heading in kept]
            if not any(who):  # from an earlier roster, with other columns
                who[0] = paper.student.id
            scaled = round(paper.so_far * maximum / self.problems.points, 2)
            rows.append([*who, str(number(scaled)), *self.last.values()])  # Blackboard wants quotes
        bom = "" if self.platform in (CANVAS, BRIGHTSPACE) else sheets.BOM
        return bom + sheets.lines(rows)

    def remarks(self) -> Iterator[str]:
        name, points, listed = self.problems.name, self.problems.points, self.listed()
        settled = [paper.student.id for paper in self.papers if paper.total is not None]
        again = "give it to `make handouts` as ROSTER, and mark again."
        if listed:
            scale = f"out of {points:g}"
            if self.maximum and self.maximum != points:
                scale = f"scaled from {points:g} to the platform's maximum of {self.maximum:g}"
            yield f"Totals in {self.file}: {len(listed)}, {scale}, under {self.heading!r}."
        if settled and self.on_moodle and not self.sheet:
            yield f"For Moodle, download the grading worksheet of {name} as {name}.csv, {again}"
        elif settled and self.platform and not self.maximum:
            yield (
                f"No roster says what {self.platform} has as the maximum of Set {name[3:]}. "
                f"Call its assignment that, export the gradebook, {again}"
            )
        if self.rosters and (left := [id for id in settled if id not in self.people]):
            yield f"Not in {self.file}, since the export lacks them: {', '.join(left)}."
