"""Write files whole or not at all, and refuse those of another format."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

# The version of every file that the course tools keep, unless its module names a later one.
FORMAT = 1


class Refusal(Exception):
    """Something that the lecturer has to mend. The message says what, and how."""


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]


def encoded(content: str | bytes) -> bytes:
    return content.encode(errors="replace") if isinstance(content, str) else content


def write(path: Path, content: str | bytes) -> None:
    data = encoded(content)
    if path.is_file() and path.read_bytes() == data:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def check_format(found: object, where: object, latest: int = FORMAT) -> None:
    if str(found) not in map(str, range(1, latest + 1)):
        raise Refusal(
            f"{where} has format {found!r}, and this version of the book reads up to {latest}. "
            "Use the version that wrote it."
        )


def save(path: Path, data: dict[str, Any]) -> None:
    write(path, json.dumps({"format": FORMAT} | data, indent=1, ensure_ascii=False) + "\n")


def load(path: Path, latest: int = FORMAT) -> dict[str, Any]:
    try:
        data = json.loads(path.read_bytes())
        check_format(data["format"], path, latest)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise Refusal(f"{path} is damaged, or not ours. Restore it, or move it away.") from None
    return data
