"""What MkDocs needs beyond the pages, which are written to be read in the repository too.

The README becomes the first page, the API reference is listed from the package's public names, and a page that would
load anything from another host fails the build.
"""

import inspect
import logging
import re
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import epicross
from compare.studies.base import Study
from deterministic.analysis.analyze import Analysis

_ROOT = Path(__file__).parents[2]
_LOG = logging.getLogger("mkdocs.hooks.epicross")  # under `mkdocs`, a warning fails a strict build

_NAMED_FENCE = re.compile(r"^```(\w+) (\S+)$", re.MULTILINE)
_ANSWER = re.compile(r"(?<=<!-- printed: answer -->\n```text\n).*?(?=\n```)", re.DOTALL)
_FROM_ANOTHER_HOST = re.compile(r"""<(?:script|link|img|iframe)\b[^>]*\b(?:src|href)=["']?((?:https?:)?//[^"' >]+)""")

# A class shows all its members without an underscore, unless some are for the package's own use.
_STUDY_MEMBERS = ["answer", "tables", "summary", "save"]
_MESA_MODEL_MEMBERS = ["step", "run_for", "run_until", "count", "schedule_event"]
_LAST_PUBLIC_OF_ANALYSIS = "to_dict"  # after it come the steps on the way, which the studies use


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the README, whose links start from the repository's root, and the file that it links to there."""
    readme = (_ROOT / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    files.append(File.generated(config, "CITATION.cff", abs_src_path=str(_ROOT / "CITATION.cff")))
    return files


def on_page_markdown(markdown: str, page: Page, **_context: object) -> str:
    """Show the name of a file above its content, let answers wrap to the window, and fill the API reference."""
    markdown = _ANSWER.sub(lambda answer: answer[0].replace("\n", " "), markdown)
    markdown = _NAMED_FENCE.sub(r'```\1 title="\2"', markdown)
    if page.file.src_uri == "reference.md":
        return f"{markdown}\n{_reference()}"
    return markdown


def on_post_page(output: str, page: Page, **_context: object) -> str:
    for address in _FROM_ANOTHER_HOST.findall(output):
        _LOG.warning("%s loads %s, but the site must work without a network.", page.file.src_uri, address)
    return output


def _reference() -> str:
    """An entry for mkdocstrings for each public name, and for each class that a public function returns."""
    functions = []
    classes = []
    for name in epicross.__all__:
        value = getattr(epicross, name)
        if inspect.isfunction(value):
            functions.append(_entry(f"epicross.{name}"))
        elif name == "MesaModel":
            classes.append(_entry(f"epicross.{name}", members=_MESA_MODEL_MEMBERS, inherited_members=True))
        elif inspect.isclass(value):
            classes.append(_entry(f"epicross.{name}"))
    figures = ["Each draws one of the reports' figures, and returns the matplotlib axes that it drew on.\n\n"]
    for name in epicross.plots.__all__:
        figures.append(_entry(f"epicross.plots.{name}", show_docstring_returns=False))
    sections = {"Functions": functions, "Classes": classes, "Results": _results(), "`epicross.plots`": figures}
    return "\n".join(f"## {title}\n\n{''.join(entries)}" for title, entries in sections.items())


def _results() -> list[str]:
    """Users get these from functions and never make them, so their constructors are left out."""
    names = [name for name in vars(Analysis) if not name.startswith("_")]
    members = {Analysis: names[: names.index(_LAST_PUBLIC_OF_ANALYSIS) + 1], Study: _STUDY_MEMBERS}
    for path in sorted(_ROOT.glob("compare/studies/*/study.py")):
        module = import_module(f"compare.studies.{path.parent.name}.study")
        for _, kind in inspect.getmembers(module, inspect.isclass):
            if kind.__module__ == module.__name__:
                members[kind] = []
    entries = []
    for kind, shown in members.items():
        entries.append(_entry(f"{kind.__module__}.{kind.__name__}", members=shown, merge_init_into_class=False))
    return entries


def _entry(path: str, **options: object) -> str:
    """Python's form of lists, texts and truth values is valid YAML."""
    lines = [f"::: {path}"]
    if options:
        lines.append(f"    options: {options}")
    return "\n".join(lines) + "\n\n"
