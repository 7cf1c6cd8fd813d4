"""A scenario from a TOML file."""

import re
import tomllib
from os import PathLike
from pathlib import Path
from typing import Any

from zonemodel.errors import InputError
from zonemodel.scenario.evolving import evolve
from zonemodel.scenario.interface import Scenario, announce_notices, from_dict
from zonemodel.tables.formats.content import read_bytes
from zonemodel.tables.formats.decoding import decode

# Two causes of invalid TOML that its parser's message does not reveal.
_BACKSLASH_IN_QUOTES = re.compile(r'"[^"\n]*\\')  # a Windows path, whose \ starts an escape
_FROM_WORD_PROCESSOR = re.compile("[\u201c\u201d\u2018\u2019\xa0]")  # curly quotes, and the no-break space


def load(path: str | PathLike[str]) -> Scenario:
    """The scenario in a TOML file. The paths inside are relative to it, and its name is the default title."""
    path = Path(path)
    encoding_notes: list[str] = []
    text = decode(read_bytes(path), path, None, encoding_notes)
    written = {"title": path.stem} | _parse(text, path)
    try:
        scenario = from_dict(written, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if encoding_notes:
        guesses = [_notice_of_encoding(note, path) for note in encoding_notes]
        scenario = evolve(scenario, notices=(*guesses, *scenario.notices))
    announce_notices(scenario)
    return scenario


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        remedy = "Correct that line; text needs quotes."
        if _BACKSLASH_IN_QUOTES.search(text):
            remedy += " Write paths with /, not \\."
        if _FROM_WORD_PROCESSOR.search(text):
            remedy += " Curly quotes and no-break spaces must be plain ones."
        raise InputError(f"{path} is not valid TOML: {error}. {remedy}") from None


def _notice_of_encoding(note: str, path: Path) -> str:
    """The note was worded for a table. A scenario has no key for its own encoding, so its remedy is another."""
    note = note.replace("set `encoding`", "save it as UTF-8")
    return f"{path.name} {note}."
