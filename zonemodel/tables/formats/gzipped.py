"""gzip, a wrapper around a file of any format."""

import gzip
import zlib
from io import BufferedReader
from pathlib import Path

from zonemodel.errors import InputError

_SIGNATURE = b"\x1f\x8b"


def is_gzip(file: BufferedReader) -> bool:
    """Whether the file begins as gzip does. Peeking leaves it unread, so a pipe works too."""
    return file.peek(len(_SIGNATURE)).startswith(_SIGNATURE)


def unpack_gzip(file: BufferedReader, path: Path, most_bytes: int) -> bytes:
    """The wrapped file, up to `most_bytes` of it."""
    try:
        return gzip.GzipFile(fileobj=file).read(most_bytes)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path} is a damaged gzip file. Pack or download it again.") from None
