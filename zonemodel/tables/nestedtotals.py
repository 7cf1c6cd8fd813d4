"""Rows of a zones table that add up other rows without saying so, such as states among their counties."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from zonemodel.errors import listing
from zonemodel.tables.codednames import code_of
from zonemodel.tables.table import Table

# Rules of thumb. Published totals miss their parts by rounding, and a sum that fits by chance covers few of the rows.
_ROUNDING = 0.002
_LEAST_SHARE_COVERED = 0.5

_AFTER_ANY_TEXT = chr(0x10FFFF)
_ANY_LENGTH = 0


def drop_nested_totals(table: Table, ids: Sequence[str], population: np.ndarray) -> np.ndarray:
    """Leave out the rows whose code and population both show them to be totals, and return which rows were kept.

    A column of levels, such as "Region" and "District", does as well as the codes. Where only the numbers suggest it,
    the rows stay and are named in a note.
    """
    is_total, is_part = _totals_by_code(list(map(code_of, ids)), population)
    names = list(compress(ids, is_total))
    if names and is_part.sum() >= _LEAST_SHARE_COVERED * np.count_nonzero(~is_total):
        table.notes.append(
            f"{len(names):,} row(s) left out as totals of the zones under their codes ({listing(names)})"
        )
        table.keep((~is_total).tolist())
        return ~is_total

    is_total = _heads_of_blocks(population)
    levels = _column_of_levels(table, is_total)
    if levels is not None and not _may_add_up_by_chance(population[~is_total]):
        totals = list(compress(ids, is_total))
        table.notes.append(
            f"{len(totals):,} row(s) left out as totals of the zones below them, of another {table.title(levels)} "
            f"({listing(totals)})"
        )
        table.keep((~is_total).tolist())
        return ~is_total

    names = names or [ids[row] for row in _totals_by_position(population)]
    if names:
        table.notes.append(f"{listing(names)} each equal a sum of other rows: remove them if they are totals")
    return np.ones(len(ids), dtype=bool)


def _totals_by_code(ids: Sequence[str], population: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By row, whether it is a total, and whether it is a zone within one."""
    is_total = np.zeros(len(ids), dtype=bool)
    is_part = np.zeros(len(ids), dtype=bool)
    if _only_count(ids):
        return is_total, is_part

    people = population.tolist()
    found_more = True
    while found_more:  # a country adds up only once its states are out
        found_more = False
        remaining = np.flatnonzero(~is_total).tolist()
        index = _CodeIndex(ids, remaining)
        for row in remaining:
            for parts in index.families(row):
                # A lone part of the same size shows nothing, unless the table is known to have totals.
                if len(parts) < 2 and not is_total.any():
                    continue
                parts = [part for part in parts if not is_total[part]]
                miss = abs(sum(people[part] for part in parts) - people[row])
                if people[row] > 0 and miss <= _ROUNDING * people[row]:
                    is_total[row] = True
                    is_part[parts] = True
                    found_more = True
                    break
    return is_total, is_part & ~is_total


def _only_count(ids: Sequence[str]) -> bool:
    """Whether the ids number the zones from 0 or 1, so that 10 is no parent of 11 and 12."""
    numbers = {name.lstrip("0") for name in ids} - {""}
    return numbers == {str(number) for number in range(1, len(numbers) + 1)}


class _CodeIndex:
    """Finds the rows whose codes begin alike."""

    def __init__(self, ids: Sequence[str], rows: Sequence[int]) -> None:
        self.ids = ids
        self.rows: dict[int, list[int]] = defaultdict(list)  # by the length of the code, in the codes' order
        for row in sorted(rows, key=ids.__getitem__):
            self.rows[len(ids[row])].append(row)
            self.rows[_ANY_LENGTH].append(row)
        self.codes = {length: [ids[row] for row in group] for length, group in self.rows.items()}

    def families(self, row: int) -> Iterator[list[int]]:
        """Each set of rows that the code could stand for: DE1 for DE11 and DE12, and 91000 for 91001 and 91003."""
        code = self.ids[row]
        stem = code.rstrip("0")
        searches = [(code, _ANY_LENGTH)]
        if stem:
            searches += [(code[:end], len(code)) for end in range(len(stem), len(code))]
        else:
            searches.append(("", _ANY_LENGTH))
        for start, length in searches:
            first = bisect_left(self.codes[length], start)
            end = bisect_left(self.codes[length], start + _AFTER_ANY_TEXT, first)
            if end - first > 1:
                yield [other for other in self.rows[length][first:end] if other != row]


def _heads_of_blocks(population: np.ndarray) -> np.ndarray:
    """By row, whether it is exactly the sum of the zones or blocks right below it, to any depth."""
    is_total = np.zeros(len(population), dtype=bool)
    # From the last row up. For each block that has no head yet, its first row, and the people from there to the end.
    first_rows: list[int] = []
    people_below = [0]
    for row in reversed(range(len(population))):
        people = int(population[row])
        rest = people_below[-1] - people
        start = bisect_left(people_below, rest)
        parts = first_rows[start:]
        if people > 0 and people_below[start] == rest and (len(parts) > 1 or is_total[parts[0]]):
            is_total[row] = True
            del first_rows[start:], people_below[start + 1 :]
        first_rows.append(row)
        people_below.append(people_below[-1] + people)
    return is_total


def _may_add_up_by_chance(people: np.ndarray) -> bool:
    """Made-up zones have round or equal sizes, so that a city of 50,000 may well precede towns of 30,000 and 20,000."""
    return not (people % 10).any() or 2 * len(np.unique(people)) <= len(people)


def _column_of_levels(table: Table, is_total: np.ndarray) -> int | None:
    """One of a few words, in which no total has the same as a zone."""
    if is_total.sum() < 2:
        return None
    for column in range(table.width):
        cells = table.text(column)
        of_totals = set(compress(cells, is_total))
        of_zones = set(compress(cells, ~is_total))
        if 2 * len(of_zones) <= np.count_nonzero(~is_total) and of_totals.isdisjoint(of_zones):
            return column
    return None


def _totals_by_position(population: np.ndarray) -> list[int]:
    """The rows that equal the sum of two or more rows right below, or else right above, if such blocks are the rule."""
    rows = np.arange(len(population))
    for order in (rows, rows[::-1]):
        running = np.cumsum(population[order])
        target = running + population[order]
        last = np.minimum(np.searchsorted(running, target), len(rows) - 1)
        heads = np.flatnonzero((running[last] == target) & (last >= rows + 2))
        covered = np.zeros(len(rows), dtype=bool)
        for head in heads:
            covered[head : last[head] + 1] = True
        if len(heads) > 1 and covered.mean() > 1 - _LEAST_SHARE_COVERED / 2:
            return sorted(order[heads].tolist())
    return []
