"""Where the built book is, for the tests that read it. BOOK names another book's folder."""

import os
from pathlib import Path

ROOT = Path(__file__).parents[2]
BOOK = Path(os.getenv("BOOK", ROOT)).resolve()
SITE = BOOK / "_build" / "html"


def files(pattern):
    found = sorted(file.relative_to(SITE).as_posix() for file in SITE.glob(pattern))
    assert found, f"{SITE} has no {pattern}. Run make book first."
    return found


def pages():
    """The book's own pages, without the search page and the redirect."""
    return [page for page in files("*/**/*.html") if not page.startswith("_")]


def downloads():
    return files("_sources/**/*.ipynb")
