"""Numbers as people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

SUPPRESSED = re.compile(r"-9{3,}(?:[.,]0+)?|\*+|\.+|…|:|[-–—]+|x|n/?a|#n/a|null|\(?[dsnx]\)|<\s*\d+|", re.IGNORECASE)
_GROUPING = re.compile(r"(?<=\d)[ '’_](?=\d{3}(?!\d))")
_SHAPE = re.compile(r"[-+]?(?=[.,]?[0-9])[0-9.,]+(?:e[-+]?[0-9]+)?%?")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_VALID = {
    mark: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{2,3}})*[{group}][0-9]{{3}})(?:[{mark}][0-9]*)?"
    )
    for mark, group in (".,", ",.")
}


def _tidy(cell: str) -> str:
    if cell.isascii() and cell.isdigit():
        return cell
    cell = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-").replace(" %", "%")
    return _GROUPING.sub("", cell).lower()


def looks_numeric(cell: str) -> bool:
    return bool(_SHAPE.fullmatch(_tidy(cell)))


def reads_either_way(cell: str) -> bool:
    """Whether the cell's one mark could be a decimal mark or a thousands separator, as in 1.234."""
    return bool(_EITHER.fullmatch(cell))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks: set[str] = set()
    for cell in cells:
        if "." in cell or "," in cell:
            fits = [mark for mark in ".," if to_number(cell, mark) is not None]
            if len(fits) == 1:
                marks.update(fits)
    return marks


def to_number(cell: str, decimal: str) -> float | None:
    """The cell's finite value with this decimal mark, or None."""
    text = _tidy(cell)
    if not _SHAPE.fullmatch(text):
        return None
    digits, _, exponent = text.removesuffix("%").partition("e")
    if exponent and digits.count(".") + digits.count(",") == 1:
        digits = digits.replace(",", ".")
    elif _VALID[decimal].fullmatch(digits):
        digits = digits.replace("," if decimal == "." else ".", "").replace(",", ".")
    else:
        return None
    value = float(f"{digits}e{exponent or 0}") / (100 if text.endswith("%") else 1)
    return value if math.isfinite(value) else None
