"""Read tables as spreadsheets save them, and write CSV files in which text stays text."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import chardet

from . import files
from .files import Refusal

LARGEST = 50 * 2**20  # bytes
BOM = "\ufeff"  # without which Excel garbles accents


# Whether a row is the header, given its headings as `plain` spells them and the row below.
IsHeader = Callable[[list[str], list[str]], bool]


@dataclass(frozen=True)
class Sheet:
    raw: bytes
    text: str
    encoding: str
    delimiter: str
    headings: list[str]  # as they are written
    header: list[str]  # as plain() spells them
    rows: list[tuple[int, list[str]]]  # each with its line, and no shorter than the header

    def doubts(self, path: Path) -> list[str]:
        """A file does not say which code page it has, so the lecturer is shown how it was read."""
        cells = [cell for _, row in self.rows for cell in row if not cell.isascii()]
        if self.encoding.lower().startswith("utf") or not cells:
            return []
        return [
            f"{path} is not Unicode, and was read as {self.encoding}: {cells[-1][:60]!r}. "
            "If that is garbled, save it as CSV UTF-8 and run this again."
        ]


def plain(heading: str) -> str:
    """A heading without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading).casefold()))


def tidy(cell: str) -> str:
    cell = re.sub("[\ufeff\u200b]", "", unicodedata.normalize("NFC", cell))
    # ="007" is how an export protects leading zeros.
    return re.sub(r'^="([^"]*)"$', r"\1", " ".join(cell.split()))


def from_workbook(path: Path, raw: bytes) -> str:
    """The first visible sheet of an .xlsx file that has anything on it, as CSV."""
    import openpyxl

    def shown(cell: Any) -> str:
        value = int(cell.value) if type(cell.value) is float and cell.value % 1 == 0 else cell.value
        padded = type(value) is int and re.fullmatch("0+", cell.number_format)
        return "" if value is None else str(value).zfill(len(padded[0]) if padded else 0)

    try:
        if sum(part.file_size for part in ZipFile(io.BytesIO(raw)).infolist()) > LARGEST:
            raise Refusal(f"{path} unpacks to over {LARGEST >> 20} MB. Save its list as CSV.")
        with warnings.catch_warnings(action="ignore"):  # about styles
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
            sheet.reset_dimensions()  # which some exports get wrong
            if any(map(any, rows := [[*map(shown, row)] for row in sheet.iter_rows()])):
                csv.writer(stream := io.StringIO()).writerows(rows)
                return stream.getvalue()
    except (BadZipFile, KeyError, ValueError, OSError, SyntaxError):
        raise Refusal(f"{path} is a workbook that cannot be read. Save it as CSV.") from None
    return ""


def decode(path: Path, raw: bytes, workbook: bool) -> tuple[str, str]:
    """A file's text and its encoding."""
    if raw.startswith(b"PK\x03\x04") and workbook:
        return from_workbook(path, raw), "utf-8"
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise Refusal(f"{path} is a workbook. Save it as CSV, and give that file.")
    # The cells of plain ASCII say nothing of the code page, and would drown the few that do.
    telling = b" ".join(cell for cell in re.split(rb"[,;\t\n]", raw) if not cell.isascii())
    encoding = chardet.detect(telling, prefer_superset=True, empty_input_encoding="ascii")
    try:
        return raw.decode(name := str(encoding["encoding"])).rstrip("\x1a"), name
    except (UnicodeError, LookupError):
        raise Refusal(f"The encoding of {path} is not known. Save it as CSV UTF-8.") from None


def read(path: Path, is_header: IsHeader, wanted: str, *, workbook: bool = False) -> Sheet:
    """The rows below the first that looks like the header, whatever separates the columns."""
    if path.stat().st_size > LARGEST:
        raise Refusal(f"{path} is larger than {LARGEST >> 20} MB, which no class list is.")
    raw, found = path.read_bytes(), []
    text, encoding = decode(path, raw, workbook)
    for delimiter in ",;\t|":
        stream = io.StringIO(text, newline="")
        reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [*map(tidy, row)]) for row in reader]
        except csv.Error as error:
            raise Refusal(f"{path}, line {reader.line_num}: {error}.") from None
        rows = [(line, row) for line, row in rows if any(row)]
        for place, ((_, row), (_, below)) in enumerate(pairwise([*rows, (0, [])])):
            if is_header(header := [*map(plain, row)], below):
                body = [
                    (line, cells + [""] * (len(row) - len(cells)))
                    for line, cells in rows[place + 1 :]
                    if cells != row
                ]
                found.append(Sheet(raw, text, encoding, delimiter, row, header, body))
                break
    if not found:
        raise Refusal(f"{path} has no header row with {wanted}.")
    sheet = max(found, key=lambda sheet: len(sheet.header))
    for line, row in sheet.rows:
        if any(row[len(sheet.header) :]):
            raise Refusal(
                f"{path}, line {line}, has more columns than the header. "
                f'Put "quotes" round any value that contains {sheet.delimiter!r}.'
            )
    check_quotes(path, sheet)
    return sheet


def check_quotes(path: Path, sheet: Sheet) -> None:
    """A quote that is never closed swallows the rows below it, a last one added here included."""
    stream = io.StringIO(f"{sheet.text}\nend", newline="")
    *_, last = csv.reader(stream, delimiter=sheet.delimiter, skipinitialspace=True)
    if last != ["end"]:
        raise Refusal(f"{path} has a quote that is never closed, before {last[-1][:20]!r}.")


def lines(rows: Iterable[Sequence[object]], delimiter: str = ",") -> str:
    def inert(value: object) -> object:
        formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{value}" if formula else value

    stream = io.StringIO()
    # Quoted text stays in one cell even where a spreadsheet expects another delimiter.
    writer = csv.writer(stream, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(inert, row) for row in rows)
    return stream.getvalue()


def extend(path: Path, header: list[str], rows: list[dict[str, object]]) -> None:
    """Add rows to a file that the lecturer fills in, in the layout and encoding that it has."""
    if not path.exists():
        files.write(path, BOM + lines([header]))
    if rows:
        sheet = read(path, lambda found, _: "format" in found, "the column format")
        rows = [{plain(heading): value for heading, value in row.items()} for row in rows]
        cells = [[row.get(heading, "") for heading in sheet.header] for row in rows]
        ending = "" if sheet.text.endswith(("\n", "\r")) else "\r\n"
        text = sheet.text + ending + lines(cells, sheet.delimiter)
        files.write(path, text.encode(sheet.encoding, "replace"))
