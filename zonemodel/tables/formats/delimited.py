"""Delimited text: CSV, TSV and their like."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from zonemodel.errors import InputError
from zonemodel.tables.formats.decoding import decode
from zonemodel.tables.formats.grid import Grid, NumberedRow, make_grid
from zonemodel.tables.reading import Reading

# The first of equally good ones wins, so those that also occur inside cells, as in 1,5 and New York, come last.
_DELIMITERS = ("\t", ";", "|", ",", " ")

# Spaces split titles and names too, so they need a clear lead over the other delimiters. A rule of thumb.
_WEIGHT_OF_SPACES = 0.6

# The sample is split once for each delimiter. This much outweighs any title, and costs little in a large file.
_SAMPLE_CHARACTERS = 100_000

# Excel's way to declare the delimiter: a first line such as sep=;
_DECLARATION = re.compile(r'"?sep=(?P<delimiter>[^\n"])"?(?=\n)')


def could_be_text(data: bytes) -> bool:
    """Always true: text has no signature, and only decoding shows that a file is something else."""
    return True


def read_delimited(data: bytes, path: Path, reading: Reading, notes: list[str]) -> Grid:
    """The cells, split at the delimiter that the user names, or else the file declares, or else fits best."""
    if reading.sheet:
        raise InputError(f"{path} is not a workbook. Remove `sheet`.")
    text = decode(data, path, reading.encoding, notes)

    delimiter = reading.delimiter
    declaration = _DECLARATION.match(text)
    if declaration:
        text = text[declaration.end() :]  # its line end stays, so that the lines keep their numbers
        if delimiter is None:
            delimiter = declaration["delimiter"]

    try:
        if delimiter is None:
            delimiter = _likeliest_delimiter(text[:_SAMPLE_CHARACTERS])
        return make_grid(_split(text, delimiter), delimiter)
    except (csv.Error, ValueError, TypeError) as error:  # the last two are how `csv` refuses a delimiter
        raise InputError(f"{path} cannot be split into cells ({error}). Check its quotes and `delimiter`.") from None


def _split(text: str, delimiter: str) -> Iterator[NumberedRow]:
    if delimiter == " ":
        text = text.replace("\t", " ")  # columns that are aligned by eye mix both
    # Each line gets its end back, since a quoted cell may run over several.
    lines = (line + "\n" for line in text.split("\n"))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        yield reader.line_num, row


def _likeliest_delimiter(sample: str) -> str:
    return max(_DELIMITERS, key=lambda delimiter: _regularity(sample, delimiter))


def _regularity(sample: str, delimiter: str) -> float:
    """How many rows this delimiter splits into one and the same number of cells."""
    rows_by_width: Counter[int] = Counter()
    for _, row in _split(sample, delimiter):
        if len(row) > 1 and not row[0].startswith("#"):
            rows_by_width[len(row)] += 1

    regular_rows = max(rows_by_width.values(), default=0)
    if delimiter == " ":
        return regular_rows * _WEIGHT_OF_SPACES
    return regular_rows
