"""Whom a file's path names."""

import re
from collections import defaultdict
from collections.abc import Iterator

from ..handouts.register import Student
from ..platforms import MOODLE, Sender
from ..sets.instances import key
from ..sheets import plain

DIGITS = 6  # a shorter number in a name may be a course's code, a year or a copy's count
LONGEST = 12  # words in one id or name
ENDINGS = re.compile(r"(?i)(\.(ipynb|zip|txt|json|pdf|html?|py|docx?|jpe?g|png|heic))+$")


def spellings(name: str) -> set[str]:
    """A name's letters, for each place at which given and family names may have been swapped."""
    words = name.replace(",", " ").split()
    return {plain("".join(words[i:] + words[:i])) for i in range(len(words))} - {""}


class Directory:
    """The students, by everything that the rosters know them by."""

    def __init__(self, students: dict[str, Student]) -> None:
        self.students, self.ids = students, {key(id): id for id in students}
        self.keys: dict[tuple[str, str], set[str]] = defaultdict(set)
        self.names: dict[str, set[str]] = defaultdict(set)
        for student in students.values():
            for kind, value in student.ids:
                self.keys[kind, value].add(student.id)
                if kind != MOODLE:  # which is a number for one assignment
                    self.keys["", value].add(student.id)
            for spelling in spellings(student.name):
                self.names[spelling].add(student.id)

    def by_key(self, value: str, kind: str = "") -> set[str]:
        if not kind and value and key(value) in self.ids:
            return {self.ids[key(value)]}
        return self.keys.get((kind, key(value)), set()) if value else set()

    def by_name(self, name: str) -> set[str]:
        return self.names.get(plain(name), set())

    def by_sender(self, sender: Sender) -> set[str]:
        found = (self.by_key(value, kind) for kind, value in sender.keys)
        return next(filter(None, found), self.by_name(sender.name))

    def stranger(self, sender: Sender, id: str) -> bool:
        """Whether a platform gives a name that has nothing in common with a student's."""
        words = [*map(plain, self.students[id].name.split())]
        alike = (word in plain(sender.name) for word in [*words, plain(id)] if len(word) > 1)
        return bool(sender.name and words) and not any(alike)

    def by_path(self, parts: tuple[str, ...]) -> set[str]:
        """For a path that a person made: those whom its outermost telling part is called after.

        An inner part can only choose among those, since a file keeps its name when it is passed on.
        """
        found: set[str] = set()
        for named in map(self.by_part, parts):
            found = found & named or found or named
        return found

    def by_part(self, part: str) -> set[str]:
        stem = ENDINGS.sub("", part)
        whole = stem, re.sub(r"(?i)^set\d+[ _-]+|[ _-]+set\d+( ?\(\d+\))?$", "", stem)
        if found := set().union(*(self.by_key(text) or self.by_name(text) for text in whole)):
            return found
        hits = [(a, b, ids) for a, b in spans(stem) if (ids := self.by_words(stem[a:b]))]
        # "ann.lee" names one student, even if another is "lee".
        for a, b, ids in hits:
            if not any(c <= a and b <= d and d - c > b - a for c, d, _ in hits):
                found |= ids
        return found

    def namesakes(self, ids: set[str]) -> bool:
        return any(same.issuperset(ids) for same in self.names.values())

    def by_words(self, text: str) -> set[str]:
        telling = len(text) >= (DIGITS if text.isdigit() else 3)
        several = re.search(r"[\W_]", text)
        return (telling and self.by_key(text)) or (several and self.by_name(text)) or set()


def spans(text: str) -> Iterator[tuple[int, int]]:
    """Where each run of whole words begins and ends."""
    words = [word.span() for word in re.finditer(r"[^\W_]+", text)]
    for i, (start, _) in enumerate(words):
        yield from ((start, end) for _, end in words[i : i + LONGEST])
