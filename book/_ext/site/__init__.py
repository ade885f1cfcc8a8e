"""The Sphinx extension: it gives each chapter its outputs, and each explorer its twin.

execution.py runs the chapters, twin.py and static/ are the sliders over frames, launch.py and
practice.py the downloads and their buttons, citations.py the style, and printing.py the PDF.
"""

import json
import re
import shutil
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging

from . import launch, printing, twin
from .execution import Store, code_cells, for_site

logger = logging.getLogger(__name__)


def configure(app: Sphinx, config: Config) -> None:
    config.html_static_path = [*config.html_static_path, str(Path(__file__).with_name("static"))]
    config.html_context.setdefault("default_mode", "auto")  # light or dark, as the reader's system


def run_chapters(app: Sphinx) -> None:
    root = Path(app.srcdir)
    store = Store(Path(app.doctreedir).parent / "executed", app.config.explorer_frames)
    listed = (page.removesuffix(".ipynb") for page in app.config.external_site_map)
    chapters = [page for page in listed if (root / f"{page}.ipynb").exists()]
    if failures := store.refresh(root, chapters):
        # A chapter's own traceback is the useful one, and Sphinx would bury it under another.
        raise SystemExit("\n".join(failures))

    def read(app: Sphinx, page: str, source: list[str]) -> None:
        if page in chapters:
            source[0] = with_outputs(app, store, page, source[0])

    app.connect("source-read", read)
    app.connect("env-get-outdated", lambda *_: chapters)


def with_outputs(app: Sphinx, store: Store, page: str, source: str) -> str:
    """The notebook's source, with the stored outputs in its cells."""
    notebook = for_site(source)
    stored = json.loads(store.outputs(page, notebook).read_text())
    up, services = "../" * page.count("/"), launch.services(app, page)
    for cell, outputs in zip(code_cells(notebook), stored):
        for data in (output.get("data", {}) for output in outputs):
            image = cell.metadata.get("mystnb", {}).get("image", {})
            if drawn := data.pop(twin.MIME, None):
                image = cell.metadata.setdefault("mystnb", {}).setdefault("image", {})
                alt = image.setdefault("alt", drawn["alt"])
                download = f"{up}_sources/{page}.ipynb"
                data["text/html"] = twin.markup(drawn, alt, f"{up}_frames", download, services)
                if app.builder.format == "latex":
                    printing.name_position(cell, drawn)
            hidden = {"remove-cell", "remove-output"} & {*cell.metadata.get("tags", ())}
            if "image/png" in data and not image.get("alt") and not hidden:
                logger.warning(
                    "The figure of the cell that starts %r has no mystnb.image.alt in its metadata",
                    cell.source[:50],
                    location=page,
                )
        cell.outputs = nbformat.from_dict(outputs)
    if app.builder.format == "latex":
        printing.fit_to_paper(notebook)
    else:
        shutil.copytree(store.frames(page), Path(app.outdir) / "_frames", dirs_exist_ok=True)
    return json.dumps(notebook)


def drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Jupyter Book adds Thebe's scripts even when it is off, and twice, which is an error."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body')}".lower()
    ]


def drop_font_preloads(app: Sphinx, failure: Exception | None) -> None:
    """From file:// a browser refuses these requests, though it loads the fonts for the CSS."""
    for file in Path(app.outdir).rglob("*.html"):
        page = re.sub(r'<link rel="preload" as="font"[^>]*>', "", file.read_text("utf-8"))
        file.write_text(page, "utf-8")


def setup(app: Sphinx) -> dict[str, Any]:
    for part in ("citations", "launch", "practice", "printing"):
        app.setup_extension(f"{__name__}.{part}")
    app.add_config_value("explorer_frames", 100, "env")
    app.connect("config-inited", configure)
    app.connect("builder-inited", run_chapters)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("build-finished", drop_font_preloads)
    app.add_css_file("book.css")
    app.add_js_file("twin.js", loading_method="defer")
    app.add_js_file("page.js", loading_method="defer")
    return {"parallel_read_safe": True}
