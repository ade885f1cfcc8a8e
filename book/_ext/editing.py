"""For authors. As JupyterLab's settings, it saves a chapter as the repository keeps it. As a
script, it prints a notebook as text for git to compare, and needs no package to do so.
"""

import json
import sys
from pathlib import Path
from typing import Any

FOLDED = {"hide-cell", "hide-input", "remove-cell", "remove-input"}


def tidy(notebook: Any) -> None:
    """Drop outputs and what else a session leaves, and fold the cells that the site folds."""
    notebook["metadata"] = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for cell in notebook["cells"]:
        metadata = cell["metadata"]
        for key in ("collapsed", "execution", "jupyter", "scrolled", "trusted"):
            metadata.pop(key, None)
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
            if FOLDED & {*metadata.get("tags", ())}:
                metadata["jupyter"] = {"source_hidden": True}


def before_saving(model: dict[str, Any], **_: Any) -> None:
    if model["type"] == "notebook":
        tidy(model["content"])


def as_text(source: bytes) -> bytes:
    """Each cell's kind, metadata and source. A file that is no notebook stays as it is."""
    try:
        cells = json.loads(source)["cells"]
    except (ValueError, KeyError, TypeError):  # in the middle of a merge, say
        return source
    lines = []
    for cell in cells:
        lines.append(f"# %% {cell['cell_type']}" + " with outputs" * bool(cell.get("outputs")))
        metadata = cell["metadata"].items()
        lines += [f"# {key}: {json.dumps(value, ensure_ascii=False)}" for key, value in metadata]
        lines += ["".join(cell["source"]), ""]
    return "\n".join(lines).encode()


if "get_config" in globals():  # Jupyter is reading this file
    globals()["get_config"]().ContentsManager.pre_save_hook = before_saving
elif __name__ == "__main__":
    sys.stdout.buffer.write(as_text(Path(sys.argv[1]).read_bytes()))
