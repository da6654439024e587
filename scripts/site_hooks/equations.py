"""A MkDocs hook that turns LaTeX into MathML, which browsers draw without a script or a downloaded font."""

import html
import re

from latex2mathml.converter import convert
from mkdocs.plugins import event_priority, get_plugin_logger

EQUATION = re.compile(r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>', re.DOTALL)


def mathml(latex, display):
    markup = convert(latex, display=display)
    # The converter passes a command that it does not know through as text.
    if "\\" in markup:
        get_plugin_logger("equations").warning(f"an unknown command in {latex}")
    return markup


def rendered(match):
    latex = html.unescape(match[2]).strip()
    if match[1] == "span":
        return mathml(latex, "inline")
    # Equations that share a line are set apart, so that a narrow screen can put one under the other.
    parts = "".join(mathml(part, "block") for part in latex.split(r"\qquad"))
    return f'<div class="equation" data-search-exclude>{parts}</div>'


def on_page_markdown(markdown, **_):
    """The pages use `math` fences, because repository browsers drop backslashes between dollar signs."""
    return re.sub(r"^```math\n(.*?)^```", r"$$\n\1$$", markdown, flags=re.DOTALL | re.MULTILINE)


@event_priority(100)
def on_page_content(content, **_):
    return EQUATION.sub(rendered, content)
