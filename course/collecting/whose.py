"""whose.csv: the lecturer's word on files that the tools could not place. Rows are only added."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from .. import sheets
from ..files import FORMAT, Refusal, check_format
from .owners import Directory

FILE = "whose.csv"
HEADER = ["format", "code", "file", "path_says", "notebook_says", "owner"]
IGNORE, AS_SENT = "ignore", "as-sent"


@dataclass(frozen=True)
class Ruling:
    """The column `owner`: ignore, or an id, which a set's name or as-sent may follow."""

    owner: str = ""
    set: str = ""
    as_sent: bool = False  # mark it on the instance that is in it
    ignore: bool = False


def ruling(text: str, directory: Directory, sets: Collection[str], where: str) -> Ruling:
    if text.lower() in ("", IGNORE):
        return Ruling(ignore=bool(text))
    id, *more = text.lower().split()
    if len(owners := directory.by_key(id)) != 1 or {*more} - {*sets, AS_SENT}:
        raise Refusal(f"{where}: {text!r} is neither a student's id nor {IGNORE}.")
    return Ruling(min(owners), min({*more} - {AS_SENT}, default=""), AS_SENT in more)


def read(path: Path, directory: Directory, sets: Collection[str]) -> dict[str, Ruling]:
    """By a file's code. An empty ruling is a row that is still to be filled in."""
    if not path.exists():
        return {}
    needed, found = {"format", "code", "owner"}, dict[str, Ruling]()
    wanted = "the columns format, code and owner"
    sheet = sheets.read(path, lambda header, _: needed <= {*header}, wanted)
    for line, values in sheet.rows:
        row, where = dict(zip(sheet.header, values)), f"{path}, line {line}"
        check_format(row["format"] or FORMAT, where)
        code = row["code"].lower()
        said = {found.get(code, Ruling()), ruling(row["owner"], directory, sets, where)} - {
            Ruling()
        }
        if len(said) > 1:
            raise Refusal(f"{where}: an earlier row gives this file another owner. Keep one.")
        found[code] = said.pop() if said else Ruling()
    return found
