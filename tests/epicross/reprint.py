"""Runs the manual's commands, and renews the output and the pictures that it quotes.

    python -m tests.epicross.reprint                              every page
    python -m tests.epicross.reprint README.md docs/tutorial.md   these pages
    python -m tests.epicross.reprint --example cholera hiv        these entries of the gallery

Read the pages afterwards: their own words are not renewed. The picture of a report needs Chromium and the dev extra.
"""

import argparse
import shlex
import tempfile
import textwrap
from pathlib import Path

from PIL import Image

from tests.epicross.conftest import launch_chromium
from tests.epicross.printed import GALLERY, PAGES, drawings, quotations
from tests.released.programs import assert_page_runs, output_of_command

_LINE_WIDTH = 96  # characters that a block of text shows on the site and on a code host, without scrolling
_FIGURE_WIDTH = 520  # pixels
_REPORT_WIDTH = 960


def renew(page, examples, folder):
    """With `examples`, only the commands on those are run."""
    text = page.read_text(encoding="utf-8")
    if examples:
        commands = [each.command for each in quotations(text) if shlex.split(each.command)[2] in examples]
        printed = {line: output_of_command(line, folder) for line in commands}
    else:
        printed = assert_page_runs(page, folder)

    text = page.read_text(encoding="utf-8")  # it may have been edited in those minutes
    for drawing in drawings(text):
        if drawing.command in printed:
            save_picture(folder / drawing.source, page.parent / drawing.target)
    for quotation in reversed(quotations(text)):  # from the end, so that the positions of the others hold
        if quotation.command in printed:
            output = quotation.taken_from(printed[quotation.command], folder)
            text = text[: quotation.start] + wrapped(output) + text[quotation.end :]
    page.write_text(text, encoding="utf-8")


def wrapped(output):
    lines = [textwrap.fill(line, _LINE_WIDTH, break_on_hyphens=False) for line in output.splitlines()]
    return "\n".join(lines) + "\n"


def save_picture(source, target):
    if source.suffix == ".html":
        picture = Image.open(photograph(source)).convert("RGB")
    else:
        picture = Image.open(source).convert("RGB")
        picture.thumbnail((_FIGURE_WIDTH, picture.height), Image.Resampling.LANCZOS)
    picture.quantize(dither=Image.Dither.NONE).save(target, optimize=True)  # a palette takes fewer bytes


def photograph(report):
    """The report as a browser shows it, down to the end of its first figure."""
    from playwright.sync_api import sync_playwright

    path = report.with_suffix(".png")
    with sync_playwright() as driver:
        tab = launch_chromium(driver).new_page(viewport={"width": _REPORT_WIDTH, "height": 800})
        tab.goto(report.as_uri())
        figure = tab.locator("img").first.bounding_box()
        top = {"x": 0, "y": 0, "width": _REPORT_WIDTH, "height": figure["y"] + figure["height"]}
        tab.screenshot(path=path, clip=top, full_page=True)
    return path


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("pages", nargs="*", type=Path, default=PAGES)
    choice.add_argument("--example", nargs="+", default=[])
    options = parser.parse_args()
    pages = [GALLERY] if options.example else options.pages
    for page in pages:
        if quotations(page.read_text(encoding="utf-8")):
            print(f"Renewing {page}", flush=True)  # noqa: T201
            with tempfile.TemporaryDirectory() as folder:
                renew(page, options.example, Path(folder))


if __name__ == "__main__":
    main()
