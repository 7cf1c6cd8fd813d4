"""From a file to its bytes and its text, within the size limit."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

from zonemodel import limits
from zonemodel.errors import InputError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950", "cp1252"]


def too_large(name: object) -> InputError:
    return InputError(f"{name} holds more than {limits.FILE_BYTES // 10**6} MB. Keep only the rows and columns needed.")


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is gzip."""
    try:
        with path.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.GzipFile(fileobj=file) if packed else file).read(limits.FILE_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path} is a damaged gzip file. Pack or download it again.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}. Check the path.") from None
    if len(data) > limits.FILE_BYTES:
        raise too_large(path)
    return data


def decode(data: bytes, name: object, encoding: str | None, notes: list[str]) -> str:
    """The text, with plain line ends. A code page has to be guessed, and `notes` then says which was taken."""
    encoding = encoding or next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if not encoding and data[:2000].count(0) > len(data[:2000]) / 5:
        encoding = "utf-16-le" if data[1:2000:2].count(0) > data[:2000:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{name}: unknown encoding {quoted(encoding)}. Use one such as utf-8 or cp1252.") from None
    except ValueError:
        if encoding:
            raise InputError(f"{name} is not valid {encoding}. Save it as UTF-8, or correct `encoding`.") from None
        text = _guess(data, name, notes)
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as CSV or xlsx.")
    return text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _guess(data: bytes, name: object, notes: list[str]) -> str:
    from charset_normalizer import from_bytes

    lenient = data.decode(errors="replace")
    if len(re.findall("[^\x00-\x7f\ufffd]", lenient)) > 3 * lenient.count("\ufffd"):
        line = lenient.count("\n", 0, lenient.index("\ufffd")) + 1
        raise InputError(f"{name} is UTF-8 but for a stray byte on line {line}. Retype that line, or set `encoding`.")
    encoding = "cp1252"
    if re.search(rb"[\x80-\xff]{4}", data):  # Latin scripts have their accents singly, too few to tell pages apart
        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", data[:1_000_000]))
        best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
        encoding = best.encoding if best else encoding
    try:
        text = data.decode(encoding)
    except ValueError:
        raise InputError(f"{name} is not UTF-8. Save it as UTF-8, or name its code page with `encoding`.") from None
    sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    reads = f", which gives {quoted(sample.group())}" if sample else ""
    notes.append(f"is not UTF-8 and was read as {encoding}{reads} (if that is wrong, set `encoding`)")
    return text
