"""Citations and references as Markdown, in the site's style."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pybtex.backends.markdown import Backend
from pybtex.database.input.bibtex import Parser
from pybtex.richtext import Text
from pybtex.style.formatting.plain import Style

from .myst import SourceError

STYLE = Style()


class Sources:
    def __init__(self, files: list[Path]) -> None:
        self.entries = Parser(encoding="utf-8").parse_files(map(str, files)).entries

    def entry(self, key: str) -> Any:
        if key not in self.entries:
            raise SourceError(f"The bibliography has no entry {key!r}.")
        return self.entries[key]

    def cite(self, keys: Iterable[str], *, textual: bool) -> str:
        """Shor (1997) if textual, and otherwise (Shor, 1997)."""
        links = []
        for entry in map(self.entry, keys):
            first, *others = (
                str(Text.from_latex(" ".join(person.prelast_names + person.last_names)))
                for person in entry.persons["author"]
            )
            who = f"{first} *et al.*" if len(others) > 1 else " and ".join([first, *others])
            year, doi = entry.fields["year"], entry.fields.get("doi")
            url = entry.fields.get("url") or (f"https://doi.org/{doi}" if doi else "#References")
            links.append(f"[{who} ({year})]({url})" if textual else f"[{who}, {year}]({url})")
        return "; ".join(links) if textual else f"({'; '.join(links)})"

    def listing(self, keys: Iterable[str]) -> str:
        entries = STYLE.format_entries([self.entry(key) for key in sorted(keys)])
        lines = (f"- {' '.join(entry.text.render(Backend()).split())}" for entry in entries)
        # pybtex escapes every sign, and to MathJax an escaped bracket would open a formula.
        return re.sub(r"\\([.()-])", r"\1", "\n".join(lines))
