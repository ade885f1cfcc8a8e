"""Write the edition into a folder, and lose nothing that its reader has done there.

Each notebook carries a stamp of its name and cells as they were written. A file is ours to replace
only while it still matches its stamp.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

import nbformat

from .contents import Book
from .notebook import convert

FOLDER = "notebooks"  # beside _toc.yml


def stamp(name: str, notebook: Any) -> dict[str, Any]:
    # Not the metadata, which JupyterLab rewrites on opening a notebook or unfolding a cell.
    cells = [
        [cell["cell_type"], "".join(cell["source"]), cell.get("outputs"), cell.get("attachments")]
        for cell in notebook["cells"]
    ]
    cells = [[part or None for part in cell] for cell in cells]
    digest = hashlib.sha256(json.dumps(cells).encode()).hexdigest()
    return {"format": 1, "file": name, "cells": digest}


def inspect(file: Path) -> tuple[Any, bool]:
    """The stamp in a file, if it has one, and whether the file still matches it."""
    try:
        notebook = json.loads(file.read_bytes())
        written = notebook["metadata"]["edition"]
        return written, written == stamp(file.name, notebook)
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None, False


def write(book: Book, folder: Path) -> list[str]:
    """Bring the folder up to date, and return a line about each notebook that was kept instead."""
    edition = {page.file: convert(book, page) for page in book.notebooks}
    folder.mkdir(parents=True, exist_ok=True)
    kept = []
    for name, notebook in edition.items():
        file, notebook.metadata.edition = folder / name, stamp(name, notebook)
        written, untouched = inspect(file)
        text = nbformat.writes(notebook) + "\n"
        if file.exists() and not untouched:
            current = written == notebook.metadata.edition
            advice = "" if current else " The book has a newer one: rename yours to get it."
            kept.append(f"Kept {file}, which you have changed or run.{advice}")
        elif not file.exists() or file.read_text("utf-8") != text:
            draft = folder / f".{name}.part"
            draft.write_text(text, "utf-8")
            draft.replace(file)
    for file in sorted(folder.glob("*.ipynb")):
        written, untouched = inspect(file)
        if file.name in edition or not isinstance(written, dict):
            continue
        if untouched:  # a chapter that has gone, or has a new number
            file.unlink()
        elif written.get("file") == file.name:
            kept.append(f"Kept {file}, which you have changed or run. The book no longer has it.")
    return kept
