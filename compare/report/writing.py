"""Renders a study and writes its folder."""

import base64
import io
import json
import shlex
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import tomli_w
from matplotlib.figure import Figure

from compare.report.digests import digest
from compare.report.parts import Picture
from compare.report.sections import sections
from compare.studies.study import Study
from zonemodel.errors import choice
from zonemodel.files import clear_leftovers, replacing, write_table, write_text
from zonemodel.scenario import describe
from zonemodel.version import __version__

FORMATS = ("png", "pdf", "svg")
SCENARIO_FILE = "scenario-as-run.toml"
_PYTHON_ONLY = ("agent", "ode")
_NO_FONT = (
    "No installed font has some characters of this scenario, so the figures that need them are SVG here and in the "
    "folder. For PNG and PDF, install Noto Sans CJK and delete matplotlib's font cache."
)
_templates = jinja2.Environment(
    loader=jinja2.PackageLoader("compare.report", "."), autoescape=True, undefined=jinja2.StrictUndefined
)


def check_formats(formats: Sequence[str]) -> list[str]:
    return [choice(name, FORMATS, "figure format") for name in ([formats] if isinstance(formats, str) else formats)]


def _render(study: Study, picture: Picture, formats: Sequence[str]) -> tuple[dict[str, bytes], str]:
    """The picture in each format, and the format to show: SVG, whose text the browser sets, if a glyph is missing."""
    columns = min(picture.columns, len(picture.panels))
    rows = -(-len(picture.panels) // columns)
    figure = Figure(figsize=(picture.size[0] * columns, picture.size[1] * rows), layout="constrained")
    for index, panel in enumerate(picture.panels):
        panel(study, figure.add_subplot(rows, columns, index + 1))
    files, shown = {}, "png"
    for name in ["png", *formats, "svg"]:
        if name not in files and (name in formats or name == shown):
            buffer = io.BytesIO()
            with (
                warnings.catch_warnings(record=True) as caught,
                matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "epicross"}),
            ):
                warnings.simplefilter("always")
                figure.savefig(buffer, format=name, dpi=150)
            files[name] = buffer.getvalue()
            shown = "svg" if any("missing from" in str(warning.message) for warning in caught) else shown
    return files, shown


def _command(study: Study) -> str:
    words = ["epicross", study.command, SCENARIO_FILE, "--out", "again"]
    for key, value in study.settings.items():
        flag = "--read" if key == "reading" else "--" + key.replace("_", "-")
        if isinstance(value, Mapping):
            words += [word for name, item in value.items() for word in (flag, f"{name}={item}")]
        elif value is not None and value is not False and key not in _PYTHON_ONLY:
            words += (
                [flag]
                if value is True
                else [flag, ",".join(map(str, value)) if isinstance(value, list) else str(value)]
            )
    return shlex.join(words)


def _page(study: Study, template: str, formats: Sequence[str]) -> tuple[str, dict[str, bytes]]:
    parts, files = sections(study), dict[str, bytes]()
    images: dict[str, Any] = {}
    notes = [*study.scenario.notices, *study.notes]
    for picture in (picture for section in parts for picture in section.pictures):
        rendered, shown = _render(study, picture, formats)
        files |= {f"{picture.name}.{name}": data for name, data in rendered.items() if name in (*formats, "svg")}
        source = f"data:image/{shown.replace('svg', 'svg+xml')};base64,{base64.b64encode(rendered[shown]).decode()}"
        images[picture.name] = {
            "source": source,
            "width": round(96 * picture.size[0] * min(picture.columns, len(picture.panels))),
        }
        notes += [_NO_FONT] * (shown == "svg" and _NO_FONT not in notes)
    scenario = study.scenario
    page = _templates.get_template(template).render(
        study=study,
        title=scenario.title or "epicross report",
        subtitle=describe(scenario),
        digest=digest(study),
        notes=notes,
        sections=parts,
        images=images,
        command=_command(study),
        in_python=[f"{key}={study.settings[key]}" for key in _PYTHON_ONLY if study.settings.get(key)],
        parameters={
            k: f"{v[0]:g}" if (v == v[0]).all() else f"{v.min():g} to {v.max():g} by zone"
            for k, v in scenario.parameters.items()
        },
        version=__version__,
    )
    return page, files


def fragment(study: Study) -> str:
    """For a notebook."""
    return _page(study, "findings.html", ())[0]


def save(study: Study, folder: Path, formats: Sequence[str]) -> Path:
    """The numbers go first, so that a fault in a figure cannot lose them. Each file is replaced atomically."""
    formats = check_formats(formats)
    clear_leftovers(folder)
    write_text(folder / "summary.json", json.dumps(study.summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n")
    write_text(folder / SCENARIO_FILE, tomli_w.dumps(study.scenario.to_dict()))
    for name, table in study.tables.items():
        write_table(folder / f"{name}.csv", table)
    page, files = _page(study, "report.html", formats)
    for name, data in files.items():
        with replacing(folder / name) as temporary:
            temporary.write_bytes(data)
    write_text(folder / "report.html", page)
    return folder / "report.html"
