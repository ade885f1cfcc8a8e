"""An explorer's twin as HTML. It is the default frame until static/twin.js adds the sliders."""

import json
from html import escape
from typing import Any

MIME = "application/x-twin+json"


def markup(
    twin: dict[str, Any], alt: str, folder: str, notebook: str, services: dict[str, str]
) -> str:
    """The HTML for what frames.record returned, given the URLs of its frames and its notebook.

    `services` has the name and URL of each service that runs the notebook.
    """
    links = [f'<a href="{escape(url)}">{name}</a>' for name, url in services.items()]
    elsewhere = f", or on {' or '.join(links)}" if links else ""
    start, (width, height) = twin["frames"][twin["start"]], twin["size"]
    data = {key: twin[key] for key in ("names", "labels", "frames", "start")} | {"folder": folder}
    script = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return f"""<div class="twin">
<script type="application/json">{script}</script>
<div class="twin-controls"></div>
<p class="twin-summary" aria-live="polite">{escape(start["summary"])}</p>
<img src="{folder}/{start["file"]}" alt="{escape(alt)}" width="{width}" height="{height}">
<p class="twin-note">These pictures were drawn in advance. To try any other value, run
<a href="{escape(notebook)}" download>this page's notebook</a> in JupyterLab{elsewhere}.</p>
</div>"""
