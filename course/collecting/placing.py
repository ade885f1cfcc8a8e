"""Each file's owner and set, from the deliveries, the rosters and the rulings, and nothing else."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from posixpath import basename, commonpath, dirname
from urllib.parse import unquote

from .. import platforms
from ..files import digest
from ..platforms import CANVAS, MOODLE, Sender
from . import reading
from .delivery import Entry
from .owners import Directory
from .reading import Cells, Handout
from .whose import Ruling

NOTEBOOK, PICTURE, DAMAGED, OTHER = "notebook", "picture", "damaged", "other"
MUST_OPEN = re.compile(r"(?i)\.(ipynb(\W.*)?|zip)$")


@dataclass(eq=False)
class Upload:
    """A file as one delivery had it."""

    entry: Entry
    arrival: int  # the delivery's number
    sender: Sender
    named: set[str]  # the students whom the platform, or else its path, names
    cells: Cells
    code: str = ""  # its name in whose.csv, which is the same in every delivery
    ruling: Ruling = field(default_factory=Ruling)
    kind: str = OTHER
    work: str = ""  # a digest of what a notebook adds to its handout. Empty if it adds nothing
    owner: str = ""
    doubt: str = ""  # why it may not be its owner's, or has none
    maybe: set[str] = field(default_factory=set)  # whose else it may be, if not just anybody's
    set: str = ""

    @property
    def path(self) -> str:
        return self.entry.path

    @property
    def archive(self) -> str:
        """The zip file that it came in, if any."""
        return "".join(re.findall(r"(?i)^.*?\.zip/", self.path))

    @property
    def version(self) -> str:
        return self.work or self.entry.digest

    @property
    def own_name(self) -> str:
        """Its name as its student gave it."""
        name = basename(self.path)
        return platforms.PREFIX.sub("", name) if self.sender.platform else name

    def is_linked(self, cells: Cells) -> bool:
        # Canvas numbers a file that comes again under one name.
        names = self.own_name, re.sub(r"-\d+(?=\.\w+$)", "", self.own_name)
        link = re.compile(rf"(?i)(?<![\w:-])({'|'.join(map(re.escape, names))})")
        return any(link.search(unquote(cell["source"])) for cell in cells)


class Placer:
    def __init__(
        self, directory: Directory, handouts: dict[str, Handout], file: Callable[[str], Path]
    ) -> None:
        self.directory, self.handouts, self.file = directory, handouts, file
        # Most files come again in each download.
        self.notebook, self.work = cache(self.read_notebook), cache(self.digest_work)

    def read_notebook(self, name: str) -> tuple[Cells, str]:
        """The cells of a stored file and their set, or nothing if it is no notebook."""
        try:
            cells = reading.read(self.file(name).read_bytes()) if name else []
        except ValueError:
            cells = []
        return cells, reading.which_set(cells, self.handouts)

    def digest_work(self, name: str, set: str) -> str:
        own = filter(self.handouts[set].is_work, self.notebook(name)[0])
        work = [(cell["source"].split(), cell["pictures"]) for cell in own]
        return digest(work) if work else ""

    def sender(self, entry: Entry, listed: dict[str, list[Sender]]) -> tuple[Sender, set[str]]:
        """What a platform says of a file, and the students whom that or the path names."""
        if known := entry.earlier.get("sender"):
            return Sender(**known), {*entry.earlier["named"]}
        parts = tuple(entry.path.split("/"))
        # The outermost name is the platform's. Any inside it are the student's own choice.
        for place, part in enumerate(parts):
            if senders := listed.get(part) or [*filter(None, [platforms.sender(part)])]:
                sender, named = senders[0], set().union(*map(self.directory.by_sender, senders))
                if sender.platform == MOODLE and ".zip/" in "/".join([*parts[:place], ""]).lower():
                    # The zip has what was current when it was made, and is dated then.
                    sender = replace(sender, rank=entry.time)
                if sender.platform == CANVAS and sender.name and not named:
                    named = self.directory.by_path(parts)  # a person may have typed such a name
                return sender, named
        return Sender(), self.directory.by_path(parts)

    def upload(self, entry: Entry, arrival: int, listed: dict[str, list[Sender]]) -> Upload:
        upload = Upload(entry, arrival, *self.sender(entry, listed), self.notebook(entry.digest)[0])
        own = [(cell["source"], cell["pictures"]) for cell in upload.cells] or entry.digest
        account, name = upload.sender.account, basename(entry.path)
        place = [account, name] if account else re.sub(r"(?i)^[^/]*\.zip/", "", entry.path)
        upload.code = f"f{digest(place, own)[:9]}"  # the letter keeps it text in a spreadsheet
        return upload

    def classify(self, upload: Upload) -> None:
        """Give a file its kind, and its set if it tells that by itself."""
        # A note, or a platform's receipt, may mention any set.
        named = "" if upload.path.endswith(".txt") else platforms.set_named(upload.path)
        told = upload.ruling.set, self.notebook(upload.entry.digest)[1], named
        told_before = upload.entry.earlier.get("set")
        upload.set = next((name for name in (*told, told_before) if name in self.handouts), "")
        if upload.cells and upload.set:
            upload.kind, upload.work = NOTEBOOK, self.work(upload.entry.digest, upload.set)
        elif MUST_OPEN.search(upload.path) and not upload.cells:
            upload.kind = DAMAGED
        elif upload.entry.digest and reading.PICTURE.fullmatch(Path(upload.path).suffix):
            upload.kind = PICTURE

    def place_notebook(self, upload: Upload) -> None:
        """It is its owner's if all who are named, by its path and by its stamp, are one student."""
        stamp, named = reading.stamp(upload.cells), upload.named
        stamped = self.directory.by_key(stamp)
        if self.directory.namesakes(named):
            named = named & stamped or named
        if upload.ruling.owner:
            upload.owner = upload.ruling.owner
        elif len(named or stamped) != 1:
            upload.doubt, upload.maybe = "names no one student", named | stamped
        else:
            upload.owner = min(named or stamped)
            upload.maybe = stamped - named
            student, drawn = self.directory.students[upload.owner], reading.drawn(upload.cells)
            if stamp and stamped != {student.id}:
                upload.doubt = f"is filed under {student.id}, but is the handout of {stamp[:99]!r}"
            elif self.directory.stranger(upload.sender, student.id) and not self.known(upload):
                upload.doubt = f"is {student.id}'s handout, but was sent by {upload.sender.name!r}"
            elif drawn and (student.N, student.a) not in drawn:
                upload.doubt = f"has an N and a that this course did not give to {student.id}"

    def known(self, upload: Upload) -> bool:
        return len(self.directory.by_sender(upload.sender)) == 1

    def place_the_rest(self, uploads: list[Upload]) -> None:
        """A file that is no notebook goes with the notebooks that it came with."""
        notebooks = [upload for upload in uploads if upload.kind == NOTEBOOK and upload.owner]
        by_account = grouped(notebooks, lambda upload: upload.sender.account)
        by_folder = grouped(notebooks, lambda upload: dirname(upload.path))
        by_owner = grouped(notebooks, lambda upload: upload.owner)
        top = commonpath([dirname(upload.path) for upload in uploads])
        only_set = only(upload.set for upload in notebooks if upload.work)
        for upload in (upload for upload in uploads if upload.kind != NOTEBOOK):
            folder, account = dirname(upload.path), upload.sender.account
            near = by_account[account] if account else by_folder[folder]
            if not account and (folder == top or len({one.owner for one in near}) > 1):
                near = [
                    one for one in near if upload.kind == PICTURE and upload.is_linked(one.cells)
                ]
            owners = upload.named if len(upload.named) == 1 else (one.owner for one in near)
            upload.owner = upload.ruling.owner or only(owners)
            own = [one for one in by_owner[upload.owner] if one.work]
            linking = [one for one in own if upload.is_linked(one.cells)]
            upload.set = upload.set or only(one.set for one in linking or own) or only_set
            if not upload.owner:
                upload.doubt, upload.maybe = "names no one student", upload.named

    def delivery(self, entries: list[Entry], arrival: int) -> list[Upload]:
        listed: dict[str, list[Sender]] = {}
        for entry in entries:
            if basename(entry.path) == platforms.METADATA:
                listed |= platforms.gradescope(self.file(entry.digest).read_bytes())
        return [self.upload(entry, arrival, listed) for entry in entries]

    def place(self, deliveries: list[list[Entry]], rulings: dict[str, Ruling]) -> list[Upload]:
        """Every file that is or may be somebody's work, in order of arrival."""
        batches = [
            self.delivery(entries, arrival)
            for arrival, entries in enumerate(deliveries, 1)
            if not rulings.get(f"delivery-{arrival}", Ruling()).ignore
        ]
        ruled = {code: ruling for code, ruling in rulings.items() if ruling != Ruling()}
        for upload in (upload for batch in batches for upload in batch):
            if upload.entry.earlier.get("code") in ruled:
                ruled.setdefault(upload.code, ruled[upload.entry.earlier["code"]])
        found, sets = [], dict[str, str]()
        for batch in batches:
            for upload in batch:
                upload.ruling = ruled.get(upload.code, Ruling())
                self.classify(upload)
                if upload.kind == NOTEBOOK:
                    self.place_notebook(upload)
                else:  # it keeps its set when it comes again with another set's work
                    upload.set = upload.set or sets.get(upload.code, "")
            self.place_the_rest(batch)
            sets |= {upload.code: upload.set for upload in batch}
            found += wanted(batch)
        doubt_shared_handouts(found)
        return found


def wanted(batch: list[Upload]) -> list[Upload]:
    """Less what is ignored, and less the notes and receipts of those who sent anything better."""
    better = {(upload.owner, upload.set) for upload in batch if upload.kind != OTHER}
    better |= {(owner, "") for owner, _ in better}

    def counts(upload: Upload) -> bool:
        sent = upload.owner or upload.sender.platform
        return upload.kind != OTHER or bool(sent and (upload.owner, upload.set) not in better)

    return [upload for upload in batch if counts(upload) and not upload.ruling.ignore]


def doubt_shared_handouts(uploads: list[Upload]) -> None:
    """Where only the stamp names a sender, two senders of one handout cannot be told apart."""
    sent = [upload for upload in uploads if upload.work and upload.sender.platform]
    for group in grouped(sent, lambda one: f"{one.owner} {one.set} {one.sender.platform}").values():
        if len({upload.sender.account for upload in group}) > 1:
            for upload in group:
                if not (upload.doubt or upload.ruling.owner or len(upload.named) == 1):
                    upload.doubt = f"is {upload.owner}'s handout, which somebody else sent too"
                    upload.maybe = set()


def grouped(uploads: Iterable[Upload], key: Callable[[Upload], str]) -> dict[str, list[Upload]]:
    found = defaultdict(list)
    for upload in uploads:
        found[key(upload)].append(upload)
    return found


def only(values: Iterable[str]) -> str:
    """The one value that they all have, or nothing."""
    different = {*values}
    return different.pop() if len(different) == 1 else ""
