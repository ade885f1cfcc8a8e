"""whose.csv: the lecturer's word on files that the tools could not place. Rows are only added."""

from pathlib import Path

from .. import sheets
from ..files import FORMAT, Refusal, check_format
from .owners import Directory
from .records import File

FILE = "whose.csv"
HEADER = ["format", "code", "file", "path_says", "notebook_says", "owner"]
IGNORE = "ignore"


def read(out: Path, directory: Directory) -> dict[str, str]:
    """By a file's code: its owner's id, IGNORE, or nothing yet."""
    if not (path := out / FILE).exists():
        return {}
    needed, found = {"format", "code", "owner"}, dict[str, str]()
    sheet = sheets.read(path, needed.issubset, "the columns format, code and owner")
    for line, values in sheet.rows:
        row, where = dict(zip(sheet.header, values)), f"{path}, line {line}"
        check_format(row["format"] or FORMAT, where)
        owners = {IGNORE} if row["owner"].lower() == IGNORE else directory.by_key(row["owner"])
        if row["owner"] and len(owners) != 1:
            raise Refusal(f"{where}: {row['owner']!r} is neither a student's id nor {IGNORE}.")
        if found.get(row["code"]) and owners - {found[row["code"]]}:
            raise Refusal(f"{where}: an earlier row gives this file another owner. Keep one.")
        found[row["code"]] = min(owners, default=found.get(row["code"], ""))
    return found


def extend(out: Path, listed: dict[str, str], doubtful: list[File]) -> None:
    new = {file.code: file for file in doubtful if file.code not in listed}
    rows = [(FORMAT, f.code, f.path, " or ".join(f.named), f.stamp[:100]) for f in new.values()]
    if rows:
        sheets.extend(out / FILE, HEADER, [dict(zip(HEADER, row)) for row in rows])
