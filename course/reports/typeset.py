"""Markdown as HTML that can load nothing and run nothing. Maths becomes MathML, so no script."""

import html
import re
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

LONGEST, LONGEST_FORMULA = 50_000, 3000  # characters; more is shown as it was typed
TAGS = re.compile(
    "math|m(i|n|o|row|text|space|frac|sqrt|root|style|padded|phantom|enclose|table|tr|td"
    "|sub|sup|subsup|under|over|underover)"
)
ATTRIBUTES = {
    *("display", "displaystyle", "scriptlevel", "mathvariant", "stretchy", "fence", "form"),
    *("accent", "largeop", "movablelimits", "linethickness", "columnalign"),
}
SIZES = {"width", "lspace", "rspace", "minsize", "maxsize"}  # kept only if they are small
# What MathJax knows, and students use, but the converter does not.
BRACED = r"\{((?:[^{}]|\{[^{}]*\})*)\}"
REWRITES = [
    (rf"\\ket{BRACED}", r"|{\1}\\rangle "),
    (rf"\\bra{BRACED}", r"\\langle{\1}|"),
    (rf"\\braket{BRACED}{BRACED}", r"\\langle{\1}|{\2}\\rangle "),
    (rf"\\braket{BRACED}", r"\\langle{\1}\\rangle "),
    (r"\\begin\{(aligned|align\*?|eqnarray\*?|split)\}", r"\\begin{array}{rll}"),
    (r"\\end\{(aligned|align\*?|eqnarray\*?|split)\}", r"\\end{array}"),
    (r"\\[Bb]igg?[lr]?(?![a-z])", ""),  # which browsers size unevenly
    (r"\\(begin|end)\{equation\*?\}|\\nonumber|\\notag", ""),
]


def rebuilt(node: Element, beside_table: bool = False) -> str:
    """A MathML tree with only the tags and attributes that lay maths out."""
    tag = node.tag if TAGS.fullmatch(node.tag) else "mrow"
    attributes = {
        name: value
        for name, value in node.attrib.items()
        if name in ATTRIBUTES or (name in SIZES and re.fullmatch(r"[0-3](\.\d+)?(em)?", value))
    }
    if tag in ("mi", "mo") and re.fullmatch("[a-z]{2,}", node.text or ""):
        attributes["class"] = "operator"  # such as ln, which needs a space after it
    # In TeX a bracket grows only round a matrix, or when it is asked to.
    bracket = tag == "mo" and html.unescape(node.text or "") in tuple("()[]{}|‖⟨⟩⌈⌉⌊⌋/")
    if bracket and not beside_table and not {"fence", "minsize", "accent"} & {*attributes}:
        attributes |= {"stretchy": "false", "lspace": "0", "rspace": "0"}
    shown = "".join(f' {name}="{html.escape(value)}"' for name, value in attributes.items())
    inside = html.escape(html.unescape(node.text or ""))
    inside += "".join(rebuilt(child, node.find("mtable") is not None) for child in node)
    return f"<{tag}{shown}>{inside}</{tag}>"


def maths(tex: str, options: dict[str, Any] | None = None) -> str:
    display = "inline" if options and not options["display_mode"] else "block"
    # A definition could expand without end.
    if len(tex) <= LONGEST_FORMULA and not re.search(r"\\(def|let|(re)?new[a-z]+)\b", tex):
        known = tex
        for pattern, replacement in REWRITES:
            known = re.sub(pattern, replacement, known)
        try:
            return rebuilt(convert_to_element(known, display=display))
        except Exception:  # the converter's errors have no class in common
            pass
    return f"<code>{html.escape(tex)}</code>"


def image(renderer: Any, tokens: Any, place: int, *_: Any) -> str:
    """A cell's pictures are shown below it. The text keeps only one that a lecturer pasted in."""
    source, words = tokens[place].attrs["src"], html.escape(tokens[place].content)
    if re.fullmatch(r"data:image/(png|jpeg|gif);base64,[\w+/=]*", source):
        return f'<img src="{source}" alt="{words}">'
    return f"[picture: {words or html.escape(source[:100])}]"


MARKDOWN = (
    MarkdownIt("commonmark", {"html": False})
    .enable("table")
    .disable(["link", "autolink", "reference"])
)
MARKDOWN.use(dollarmath_plugin, allow_labels=False, double_inline=True, renderer=maths)
MARKDOWN.use(amsmath_plugin, renderer=maths)
MARKDOWN.add_render_rule("image", image)


@lru_cache(maxsize=256)
def typeset(text: str) -> Markup:
    if len(re.sub(r"base64,[\w+/=]*", "", text)) > LONGEST:
        return Markup("<pre>{}</pre>").format(text)
    return Markup(MARKDOWN.render(text))
