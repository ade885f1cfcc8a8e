"""The index for static/searchtools.js: each section's prose."""

import json
from pathlib import Path

from sphinx.application import Sphinx

from .built import NOT_PROSE, articles, plain


def write_index(app: Sphinx) -> None:
    pages = []
    for file, article in articles(app).items():
        passages = [
            {
                "anchor": f"#{section['id']}" if place else "",
                "heading": plain(heading),
                "text": plain(section, f"{NOT_PROSE}, section section, h1, h2, h3, h4"),
            }
            for place, section in enumerate(article.select("section[id]"))
            if (heading := section.select_one("h1, h2, h3, h4"))
        ]
        title, passages[0]["heading"] = passages[0]["heading"], ""
        url = file.relative_to(app.outdir).as_posix()
        # A chapter teaches what an appendix only lists.
        weight = 2 if title[0].isdigit() else 1
        pages.append({"url": url, "title": title, "weight": weight, "passages": passages})
    index = f"Search.setIndex({json.dumps(pages, separators=(',', ':'))})"
    (Path(app.outdir) / "searchindex.js").write_text(index, "utf-8")
