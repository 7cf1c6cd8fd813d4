"""A column of dates, in the usual spellings."""

import re
import warnings
from datetime import datetime

from dateutil import parser

from zonemodel.errors import quoted
from zonemodel.tables.table import Table

_NUMERIC = re.compile(r"([0-9]{1,2})[-/.] ?([0-9]{1,2})[-/.] ?(?:[0-9]{2}|[0-9]{4})(?![0-9])")
_COMPACT = re.compile(r"(?:19|20)[0-9]{2}[01][0-9][0-3][0-9]")
_DATE = re.compile(
    rf"{_COMPACT.pattern}$|[0-9]{{4}}[-/.年][0-9]{{1,2}}[-/.月][0-9]|{_NUMERIC.pattern}|(?=.*[a-zA-Z]{{3}}).*\d\D+\d"
)


def looks_like_date(cell: str) -> bool:
    return len(cell) < 60 and bool(_DATE.match(cell))


def read_dates(table: Table, column: int, order: str | None) -> list[datetime]:
    """The dates. Without `order` ("dmy" or "mdy"), some day above 12 must show which comes first."""
    cells = table.text(column)
    pairs = [(row, int(m[1]), int(m[2])) for row, cell in enumerate(cells) if (m := _NUMERIC.match(cell))]
    day_first, month_first = any(a > 12 for _, a, _ in pairs), any(b > 12 for _, _, b in pairs)
    if (day_first and (month_first or order == "mdy")) or (month_first and order == "dmy"):
        row = next(row for row, first, second in pairs if (second if order == "dmy" else first) > 12)
        raise table.fault(row, f"{quoted(cells[row])} has day and month the other way round. Use one order.")
    unclear = next((row for row, first, second in pairs if first != second), None)
    if unclear is not None and not (order or day_first or month_first):
        raise table.fault(
            unclear, f'{quoted(cells[unclear])} could have day or month first. Set `dates` to "dmy" or "mdy".'
        )
    dates = []
    for row, cell in enumerate(cells):
        swap = bool(_NUMERIC.match(cell)) and (day_first or order == "dmy")
        try:
            if not looks_like_date(cell):
                raise ValueError(cell)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about time zones, which are dropped
                dates.append(parser.parse(re.sub("[年月]", "-", cell).rstrip("日"), dayfirst=swap, ignoretz=True))
        except (ValueError, ArithmeticError):
            raise table.fault(row, f"{quoted(cell)} is not a date. Write it as 2020-03-31.") from None
    return dates
