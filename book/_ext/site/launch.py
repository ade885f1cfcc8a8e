"""Each chapter's download, and its buttons for Binder and Colab."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from sphinx.application import Sphinx
from sphinx.config import Config

from ..edition import address
from .execution import code_cells

# The workflow publishes the site to this branch, where Colab finds the downloads.
SITE_BRANCH = "gh-pages"
ICONS = {"Binder": "_static/images/logo_binder.svg", "Colab": "_static/images/logo_colab.png"}
COLAB_CELL = """\
# In Colab this cell installs shorlib. Elsewhere it does nothing.
import subprocess
import sys

if "google.colab" in sys.modules:
    packages = {packages!r}
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", *packages], check=True)"""


def locate(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    try:
        found = address.find(options.get("repository_url") or "", Path(app.srcdir))
    except ValueError as error:
        raise SystemExit(str(error)) from None
    config.book_address = found
    if found:
        options.update(repository_url=found.url, use_repository_button=True)


def services(config: Config, page: str) -> dict[str, str]:
    """The URL at which each service opens a chapter. There are none without an address."""
    if not (home := config.book_address):
        return {}
    file = quote(f"{page}.ipynb")
    return {
        "Binder": f"https://mybinder.org/v2/gh/{home.name}/{home.ref}?urlpath=lab/tree/{file}",
        "Colab": f"https://colab.research.google.com/github/{home.name}/blob/{SITE_BRANCH}"
        f"/_sources/{file}",
    }


def add_buttons(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """The theme's own button would send Colab to the source, which cannot install shorlib."""
    buttons = [
        {"type": "link", "text": name, "tooltip": f"Run on {name}", "icon": ICONS[name], "url": url}
        for name, url in services(app.config, page).items()
    ]
    if buttons and context.get("page_source_suffix") == ".ipynb":
        group = {"type": "group", "tooltip": "Run this chapter", "icon": "fas fa-rocket"}
        context["header_buttons"].insert(0, group | {"buttons": buttons, "label": "launch-buttons"})


def prepare(file: Path, home: address.Address | None) -> None:
    """Make a notebook fit to hand out: no outputs, and a first cell for Colab."""
    notebook = nbformat.read(file, 4)
    notebook.metadata.pop("widgets", None)
    for cell in code_cells(notebook):
        cell.update(outputs=[], execution_count=None)
    if home:
        packages = [f"git+{home.url}@{home.ref}"]
        if any("from qiskit" in cell.source for cell in code_cells(notebook)):
            packages.append("qiskit")
        cell = nbformat.v4.new_code_cell(COLAB_CELL.format(packages=packages))
        notebook.cells.insert(0, cell | {"id": "colab-setup"})
        if notebook.nbformat_minor < 5:  # which has no ids
            del notebook.cells[0]["id"]
    nbformat.write(nbformat.from_dict(notebook), file)


def prepare_downloads(app: Sphinx, failure: Exception | None) -> None:
    if not failure:
        for file in Path(app.outdir).glob("_sources/**/*.ipynb"):
            prepare(file, app.config.book_address)


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("book_address", None, "", types=[address.Address])
    app.connect("config-inited", locate)
    app.connect("html-page-context", add_buttons, priority=600)
    app.connect("build-finished", prepare_downloads)
    return {"parallel_read_safe": True}
