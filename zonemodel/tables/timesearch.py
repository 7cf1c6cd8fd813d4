"""Working out which column holds the time."""

from zonemodel.tables.columnsearch import find_column, leading_column
from zonemodel.tables.dates import looks_like_date
from zonemodel.tables.headings import fits
from zonemodel.tables.table import Table
from zonemodel.tables.weeks import looks_like_week

DATE_HEADING = "date|datum|fecha|data"
YEAR_HEADING = "(?:iso|epi|mmwr)?(?:year|yr)|jahr|meldejahr|ano|anno|annee"
MONTH_HEADING = "month|monat|mes|mese|mois"
DAY_HEADING = "days?|dayof(?:month|year)|tag|dia|giorno|jour"
_TIME_HEADING = "times?|timestamp|days?|(?:report|reported|onset|specimen)date"
_WEEK_HEADING = (
    "(?:year)?(?:iso|epi|mmwr|calendar|bi)?(?:year)?(?:weeks?|wk)(?:no|num|number)?|fortnights?|semana|(?:melde)?woche"
)
_PERIOD_HEADING = "(?:week|period)?(?:start|end|begin)(?:n?ing)?(?:date)?"
_STEP_HEADING = "step|timestep|tick"

# From the surest to the vaguest. A solver's steps need not be days, so they come last.
TIME_HEADINGS = (DATE_HEADING, _TIME_HEADING, "t", DAY_HEADING, _WEEK_HEADING, _STEP_HEADING)

_KEY = "`time`"


def find_time_column(table: Table) -> int:
    """The column of full dates, or else the one with the surest heading, or else the first."""
    dated = _column_of_dates(table)
    if dated is not None:
        return dated
    column = find_column(table, TIME_HEADINGS, _KEY)
    if column is None:
        column = leading_column(table)
        _note_guess(table, column)
    elif fits(table.headings[column], _STEP_HEADING):
        table.notes.append(f"each {table.title(column)} was taken as a day (if that is wrong, add a column 'time')")
    return column


def _column_of_dates(table: Table) -> int | None:
    """One whose dates vary: a single date throughout is that of the file, not of its rows."""
    found = []
    for column, cell in enumerate(table.rows[0]):
        is_dated = looks_like_date(cell) or looks_like_week(cell)
        if is_dated and any(row[column] != cell for row in table.rows):
            found.append(column)
    if not found:
        return None
    found.sort(key=lambda column: looks_like_week(table.rows[0][column]))  # a date says more than its week

    for pattern in (DATE_HEADING, _TIME_HEADING, DAY_HEADING):
        fitting = [column for column in found if table.header and fits(table.header[column], pattern)]
        if len(fitting) == 1:
            return fitting[0]
    # A model's own clock beats dates under an unusual heading, which may be those on which it was run.
    if any(fits(heading, "times?|t") for heading in table.headings):
        return None
    # The period that a count covers says more than the day on which it was published.
    found.sort(key=lambda column: not (table.header and fits(table.header[column], _PERIOD_HEADING)))
    if len(found) > 1 or any(fits(heading, DAY_HEADING) for heading in table.headings):
        _note_guess(table, found[0])
    return found[0]


def _note_guess(table: Table, column: int) -> None:
    table.notes.append(f"{table.title(column)} was taken as the time (if that is wrong, set {_KEY})")
