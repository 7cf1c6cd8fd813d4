"""Cells that hold both a code and a name, such as "0101: Alder", and matching them to zones that have either."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from zonemodel.zones import NOT_FOUND, ZoneIds, unless_shared

_CODE = r"(?P<code>[A-Za-z]{0,4}\d[\w.]{0,20})"
_NAME = r"(?P<name>[^\W\d].{0,200}?)"
_FORMS = (
    re.compile(rf"{_CODE}(?:\s*:\s*|\s[-–]\s){_NAME}"),
    re.compile(rf"{_NAME}\s?[(\[]{_CODE}[)\]]"),
    re.compile(rf"(?P<code>[A-Z]?\d{{4,20}})\s{_NAME}"),  # fewer digits may be a part of the name
    re.compile(r"(?P<name>\d{3}\w{4}US)(?P<code>\d+)"),  # the US Census Bureau's GEO_ID: a level, then the FIPS code
)
_WITH_EXPONENT = re.compile(r"\d\.\d+[eE]\+\d\d")
_POINT_ZERO = re.compile(r"(?<=\d)\.0+$")
_NO_CELL = "\0"  # text with a zero byte is refused, so this matches nothing


@dataclass(frozen=True)
class _CodedName:
    code: str
    name: str


def _split(cell: str) -> _CodedName | None:
    for form in _FORMS:
        found = form.fullmatch(cell)
        if found:
            return _CodedName(found["code"], found["name"])
    return None


def code_of(cell: str) -> str:
    """The cell without a name beside its code, and with a whole number in plain digits, however it was saved."""
    coded = _split(cell)
    code = unicodedata.normalize("NFKC", coded.code if coded else cell)
    if _WITH_EXPONENT.fullmatch(code) and float(code).is_integer():
        return str(int(float(code)))
    return _POINT_ZERO.sub("", code)


class CodedIds(ZoneIds):
    """Also finds a zone by the code or the name alone, where the zones' ids or a table's `cells` have both.

    A name that goes with two codes finds nothing, since the same name is often given to two places.
    """

    def __init__(self, names: Sequence[str], cells: Iterable[str]) -> None:
        super().__init__(names)
        of_zones = [_split(name) for name in names]
        self._by_code = unless_shared([coded.code if coded else _NO_CELL for coded in of_zones])
        self._by_name = unless_shared([coded.name if coded else _NO_CELL for coded in of_zones])
        self._codes_of_name: dict[str, set[str]] = defaultdict(set)
        for coded in filter(None, map(_split, cells)):
            self._codes_of_name[coded.name].add(coded.code)

    def find(self, name: str) -> int:
        """The zone's index, or `NOT_FOUND`."""
        zone = super().find(name)
        if zone != NOT_FOUND:
            return zone
        coded = _split(name)
        if coded is None:
            return self._find_part(name)

        zone = self._find_code(coded.code)
        if zone != NOT_FOUND or len(self._codes_of_name[coded.name]) > 1:
            return zone
        return super().find(coded.name)

    def _find_code(self, code: str) -> int:
        zone = super().find(code)
        if zone != NOT_FOUND:
            return zone
        return self._by_code.find(code)

    def _find_part(self, cell: str) -> int:
        """For a cell that is a code alone, or a name alone."""
        codes = self._codes_of_name[cell]
        if len(codes) > 1:
            return NOT_FOUND
        if codes:
            return self._find_code(next(iter(codes)))
        zone = self._by_code.find(cell)
        if zone != NOT_FOUND:
            return zone
        return self._by_name.find(cell)
