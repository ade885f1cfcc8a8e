"""Hold a notebook of the edition to its chapter's source, which the build runs with its checks."""

import json
import re

from _ext.edition.contents import Book, tags
from _ext.site import execution
from built_site import ROOT

PAGES = {page.file: page for page in Book(ROOT).notebooks}


def printed_on_the_site(page):
    """What a chapter prints. It is run here only if `make book` has no current outputs of it."""
    notebook = execution.for_site(page.path.read_text("utf-8"))
    store = execution.Store(ROOT / "_build/executed", execution.FRAMES)
    if not store.outputs(page.name, notebook).exists():
        store = execution.Store(ROOT / "_build/checked", 1)
        failures = store.refresh(ROOT, [page.name])
        assert not failures, failures[0]
    stored = json.loads(store.outputs(page.name, notebook).read_text())
    return "".join(
        output.get("text", "")
        for cell, outputs in zip(execution.code_cells(notebook), stored)
        if not {"remove-cell", "remove-output"} & tags(cell)
        for output in outputs
    )


def compare(file, notebook, outputs):
    """Check the outputs that a notebook's cells gave, which are listed by the cells' ids."""
    site = printed_on_the_site(PAGES[file])
    for before, cell in zip(notebook.cells, notebook.cells[1:]):
        shown = outputs.get(cell.id, ())
        if cell.source.startswith("> **Fig."):
            assert "image/png" in outputs[before.id][-1]["data"], cell.source
        assert shown or not cell.source.startswith("# @title Solve"), cell.source
        for output in shown:
            assert output.get("name") != "stderr", output["text"]
            for line in output.get("text", "").splitlines():
                assert line.strip() in site or re.search(r"in [\d.]+ s$", line), line
