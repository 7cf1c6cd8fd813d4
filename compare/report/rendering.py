"""From a page to HTML and figure files, in memory."""

import base64
import io
import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import jinja2
import matplotlib
import numpy as np
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from compare.report.parts import Page, Picture
from zonemodel.scenario import Scenario, describe
from zonemodel.version import __version__

_MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml"}
_PIXELS_AN_INCH = 96  # as CSS defines it
_NO_FONT = (
    "No installed font has some characters of this scenario, so the figures that need them are SVG here and in the "
    "folder. For PNG and PDF, install Noto Sans CJK and delete matplotlib's font cache."
)
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("compare.report", "."), autoescape=True, undefined=jinja2.StrictUndefined
)


def _prose(text: str) -> Markup:
    """The text as HTML, with what stands between backticks set as code. It may hold users' names, so it is escaped."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


_TEMPLATES.filters["prose"] = _prose


@dataclass(frozen=True)
class Rendered:
    """A page's HTML, and its figure files by name."""

    html: str
    files: dict[str, bytes]


@dataclass(frozen=True)
class _Image:
    """A picture in each format that is needed. The page shows one of them."""

    by_format: dict[str, bytes]
    shown: str
    width: int

    @property
    def source(self) -> str:
        encoded = base64.b64encode(self.by_format[self.shown]).decode()
        return f"data:{_MEDIA_TYPES[self.shown]};base64,{encoded}"


def whole_page(page: Page, formats: Sequence[str]) -> Rendered:
    return _render(page, "report.html", formats)


def fragment(page: Page) -> str:
    """The findings alone, for a notebook."""
    return _render(page, "findings.html", ()).html


def _render(page: Page, template: str, formats: Sequence[str]) -> Rendered:
    images = {picture.name: _draw(picture, formats) for section in page.sections for picture in section.pictures}
    files = {}
    for name, image in images.items():
        for suffix, data in image.by_format.items():
            if suffix in formats or suffix == "svg":
                files[f"{name}.{suffix}"] = data
    notes = list(page.notes)
    if any(image.shown == "svg" for image in images.values()):
        notes.append(_NO_FONT)
    html = _TEMPLATES.get_template(template).render(
        page=page,
        title=page.scenario.title or "epicross report",
        subtitle=describe(page.scenario),
        notes=notes,
        images=images,
        parameters=_parameters(page.scenario),
        version=__version__,
    )
    return Rendered(html, files)


def _parameters(scenario: Scenario) -> dict[str, str]:
    shown = {name: _range_of(values, "zone") for name, values in scenario.parameters.items()}
    if scenario.strata is not None:
        shown |= {name: _range_of(values, "stratum") for name, values in scenario.strata.parameters.items()}
    return shown


def _range_of(values: np.ndarray, by: str) -> str:
    if values.min() == values.max():
        return f"{values[0]:g}"
    return f"{values.min():g} to {values.max():g} by {by}"


def _draw(picture: Picture, formats: Sequence[str]) -> _Image:
    """The page shows a PNG or, if a font lacks a character, an SVG, whose text the browser sets."""
    columns = min(picture.columns, len(picture.panels))
    rows = math.ceil(len(picture.panels) / columns)
    width, height = picture.size
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    for number, panel in enumerate(picture.panels, start=1):
        panel(figure.add_subplot(rows, columns, number))

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        by_format = {suffix: _saved(figure, suffix) for suffix in dict.fromkeys(["png", *formats])}
        lacks_a_glyph = any("missing from" in str(warning.message) for warning in caught)
        if lacks_a_glyph and "svg" not in by_format:
            by_format["svg"] = _saved(figure, "svg")
    return _Image(by_format, "svg" if lacks_a_glyph else "png", round(_PIXELS_AN_INCH * width * columns))


def _saved(figure: Figure, suffix: str) -> bytes:
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "epicross"}):  # text as text, and fixed ids
        figure.savefig(buffer, format=suffix, dpi=150)
    return buffer.getvalue()
