"""A report as one self-contained HTML file."""

import base64
from datetime import date
from functools import cache, partial
from typing import Any

from femfatigue.drawing.scenes import CannotRender
from femfatigue.report.document import Document, Picture, named_pictures
from femfatigue.report.second_core import drawing_ahead
from femfatigue.version import __version__


def _embedded(document: Document, picture: Picture) -> dict[str, str]:
    try:
        return {"uri": "data:image/png;base64," + base64.b64encode(document.png(picture)).decode()}
    except CannotRender as reason:
        return {"missing": str(reason)}


def render_html(document: Document) -> str:
    """The verdict and its warnings first, then the numbered sections."""
    with drawing_ahead(document):
        template = _template("report.html")
    return _render(template, document)


def render_summary(document: Document) -> str:
    """The verdict, the warnings and the summary's tables, as a part of a notebook's page."""
    return _render(_template("notebook.html"), document)


@cache
def _template(name: str) -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("femfatigue.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(name)


def _render(template: Any, document: Document) -> str:
    page: str = template.render(
        summary=document.summary,
        sections=document.chapters,
        passed=document.passed,
        warnings=document.warnings,
        heading=document.heading,
        version=__version__,
        today=date.today().isoformat(),
        kind=lambda block: type(block).__name__,
        names={picture: name for name, picture in named_pictures(document.chapters).items()},
        embedded=partial(_embedded, document),
    )
    return page
