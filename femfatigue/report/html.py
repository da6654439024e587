"""A report as one self-contained HTML file."""

import base64
from datetime import date
from functools import partial

import jinja2

from femfatigue.drawing.scenes import CannotRender
from femfatigue.report.document import Document, Picture, named_pictures
from femfatigue.version import __version__


def _embedded(document: Document, picture: Picture) -> dict[str, str]:
    try:
        return {"uri": "data:image/png;base64," + base64.b64encode(document.png(picture)).decode()}
    except CannotRender as reason:
        return {"missing": str(reason)}


def render_html(document: Document) -> str:
    """The verdict and its warnings first, then the numbered sections."""
    return _render("report.html", document)


def render_summary(document: Document) -> str:
    """The verdict, the warnings and the summary's tables, as a part of a notebook's page."""
    return _render("notebook.html", document)


def _render(template: str, document: Document) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("femfatigue.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(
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
