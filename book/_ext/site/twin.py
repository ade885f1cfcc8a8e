"""An explorer's twin as HTML. It is the default frame until static/twin.js adds the sliders."""

import json
from html import escape
from typing import Any

MIME = "application/x-twin+json"


def markup(
    twin: dict[str, Any],
    alt: str,
    folder: str,
    notebook: str,
    services: dict[str, str],
    pages: dict[str, str],
) -> str:
    """The HTML for what frames.record returned, given the URLs of its frames and its notebook.

    `services` has the name and URL of each service that runs the notebook, and `pages` the URLs
    of the laboratory and of the page on running, if the book has them.
    """
    links = [f'<a href="{escape(url)}">{name}</a>' for name, url in services.items()]
    elsewhere = f", or on {' or '.join(links)}" if links else ""
    library = "<code>shorlib</code>"
    if "running" in pages:
        library = f'<a href="{pages["running"]}#the-notebooks">{library}</a>'
    start, (width, height) = twin["frames"][twin["start"]], twin["size"]
    data = {key: twin[key] for key in ("names", "labels", "frames", "start")} | {"folder": folder}
    script = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return f"""<div class="twin" data-laboratory="{pages.get("laboratory", "")}">
<script type="application/json">{script}</script>
<div class="twin-controls"></div>
<div class="twin-buttons"></div>
<p class="twin-summary" aria-live="polite">{escape(start["summary"])}</p>
<img src="{folder}/{start["file"]}" alt="{escape(alt)}" width="{width}" height="{height}">
<p class="twin-note">These pictures were drawn in advance. To try any other value, run
<a href="{escape(notebook)}" download>this page's notebook</a> in JupyterLab, once you have
installed {library}{elsewhere}.</p>
</div>"""
