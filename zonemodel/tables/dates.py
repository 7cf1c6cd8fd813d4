"""A column of dates, in the usual spellings."""

import re
import warnings
from collections.abc import Sequence
from datetime import datetime

from zonemodel.errors import quoted
from zonemodel.tables.table import Table

_COMPACT = re.compile(r"(?:19|20)[0-9]{2}[01][0-9][0-3][0-9]$")  # 20200331
_YEAR_FIRST = re.compile(r"[0-9]{4}[-/.年][0-9]{1,2}[-/.月][0-9]")  # 2020-03-31, 2020年3月31日
_YEAR_LAST = re.compile(  # 31.03.2020, 3/31/20
    r"(?P<first>[0-9]{1,2})[-/.] ?(?P<second>[0-9]{1,2})[-/.] ?(?:[0-9]{2}|[0-9]{4})(?![0-9])"
)
_WITH_MONTH_NAME = re.compile(  # a month and two numbers, as in 31 Mar 2020
    r"(?=.*(?<![a-z])(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sept?(?:ember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])).*\d\D+\d",
    re.IGNORECASE,
)
_SPELLINGS = (_COMPACT, _YEAR_FIRST, _YEAR_LAST, _WITH_MONTH_NAME)

# Even a date with weekday, time and time zone is shorter. The bound keeps the patterns quick on long cells.
_TOO_LONG_FOR_A_DATE = 60

_MONTHS = 12


def looks_like_date(cell: str) -> bool:
    """Whether the cell begins as a date does. dateutil alone would make a date of any small number."""
    if len(cell) >= _TOO_LONG_FOR_A_DATE:
        return False
    return any(spelling.match(cell) for spelling in _SPELLINGS)


def read_dates(table: Table, column: int, order: str | None) -> list[datetime]:
    """The dates. Without `order` ("dmy" or "mdy"), some day above 12 must show whether day or month comes first."""
    cells = table.text(column)
    day_first = _day_comes_first(table, cells, order)

    date_of = {}
    for cell in dict.fromkeys(cells):  # dates repeat for each place, and parsing is slow
        date = _parse(cell, day_first)
        if date is None:
            raise table.fault(cells.index(cell), f"{quoted(cell)} is not a date. Write it as 2020-03-31.")
        date_of[cell] = date
    return [date_of[cell] for cell in cells]


def _day_comes_first(table: Table, cells: Sequence[str], order: str | None) -> bool:
    """Whether 03/04/2020 is the third of April. It is an error if the cells contradict that, or leave it open."""
    day_first_rows = []
    month_first_rows = []
    rows_where_it_matters = []
    for row, cell in enumerate(cells):
        parts = _YEAR_LAST.match(cell)
        if parts is None:
            continue
        first = int(parts["first"])
        second = int(parts["second"])
        if first > _MONTHS:
            day_first_rows.append(row)
        if second > _MONTHS:
            month_first_rows.append(row)
        if first != second:
            rows_where_it_matters.append(row)

    if order is not None:
        day_first = order == "dmy"
    elif month_first_rows:
        day_first = False
    elif day_first_rows:
        day_first = True
    elif rows_where_it_matters:
        row = rows_where_it_matters[0]
        raise table.fault(row, f'{quoted(cells[row])} could have day or month first. Set `dates` to "dmy" or "mdy".')
    else:
        day_first = False  # either would do

    contradicting_rows = month_first_rows if day_first else day_first_rows
    if contradicting_rows:
        row = contradicting_rows[0]
        raise table.fault(row, f"{quoted(cells[row])} has day and month the other way round. Use one order.")
    return day_first


def _parse(cell: str, day_first: bool) -> datetime | None:
    """The cell's date, or None if it has none."""
    if not looks_like_date(cell):
        return None

    from dateutil import parser  # loaded here, since most scenarios have no dates

    # dateutil would apply `dayfirst` to 2020-03-04 too.
    has_day_first = day_first and _YEAR_LAST.match(cell) is not None
    western = re.sub("[年月]", "-", cell).rstrip("日")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about time zones, which are dropped
            return parser.parse(western, dayfirst=has_day_first, ignoretz=True)
    except (ValueError, ArithmeticError):
        return None
