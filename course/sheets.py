"""Read tables as spreadsheets save them, and write CSV files in which text stays text."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from . import files
from .files import Refusal

LARGEST = 50 * 2**20  # bytes
BOM = "\ufeff"  # without which Excel garbles accents


@dataclass(frozen=True)
class Sheet:
    text: str
    delimiter: str
    headings: list[str]  # as they are written
    header: list[str]  # as plain() spells them
    rows: list[tuple[int, list[str]]]  # each with its line, and no shorter than the header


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


def decode(path: Path, workbook: bool) -> str:
    if path.stat().st_size > LARGEST:
        raise Refusal(f"{path} is larger than {LARGEST >> 20} MB, which no class list is.")
    raw = path.read_bytes()
    if raw.startswith(b"PK\x03\x04") and workbook:
        return from_workbook(path, raw)
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise Refusal(f"{path} is a workbook. Save it as CSV, and give that file.")
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ["utf-16"] if wide else ["utf-8-sig", "cp1252"]:
        try:
            if "\0" not in (text := raw.decode(encoding)):
                return text.rstrip("\x1a")
        except UnicodeError:
            continue
    raise Refusal(f"The encoding of {path} is not known. Save it as CSV in UTF-8.")


def read(
    path: Path, is_header: Callable[[list[str]], bool], wanted: str, *, workbook: bool = False
) -> Sheet:
    """The rows below the first that looks like the header, whatever separates the columns."""
    text, found = decode(path, workbook), []
    for delimiter in ",;\t|":
        stream = io.StringIO(text, newline="")
        reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, row) for row in reader]
        except csv.Error as error:
            raise Refusal(f"{path}, line {reader.line_num}: {error}.") from None
        for place, (_, row) in enumerate(rows):
            if is_header(header := [plain(cell) for cell in row]):
                body = [
                    (line, [*map(tidy, cells)] + [""] * (len(row) - len(cells)))
                    for line, cells in rows[place + 1 :]
                    if any(map(tidy, cells)) and cells != row
                ]
                found.append(Sheet(text, delimiter, [*map(tidy, row)], header, body))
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
        return f"'{value}" if formula and value != "-" else value  # which is Moodle's "never"

    stream = io.StringIO()
    # Quoted text stays in one cell even where a spreadsheet expects another delimiter.
    writer = csv.writer(stream, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(inert, row) for row in rows)
    return stream.getvalue()


def write(path: Path, text: str) -> None:
    files.write(path, BOM + text)


def extend(path: Path, header: list[str], rows: list[dict[str, object]]) -> None:
    """Add rows to a file that the lecturer fills in, in the layout that it has by now."""
    if not path.exists():
        write(path, lines([header]))
    if rows:
        sheet = read(path, lambda found: "format" in found, "the column format")
        rows = [{plain(heading): value for heading, value in row.items()} for row in rows]
        cells = [[row.get(heading, "") for heading in sheet.header] for row in rows]
        ending = "" if sheet.text.endswith(("\n", "\r")) else "\r\n"
        write(path, sheet.text + ending + lines(cells, sheet.delimiter))
